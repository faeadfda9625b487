"""The page of one thread, and the views that start a thread, add to it or apply its suggestion.

A thread is a comment on a request, with its replies. It may suggest a new wording, which an author
can apply to the draft. The forms for these views also appear on a request's page, in admin and in a
draft. A hidden field, `origin`, says which page to return to.
"""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from namespaces import workflow
from namespaces.models import Action, Comment, Request
from namespaces.models.comment import TOPICS
from namespaces.presenting.discussion.forms import ReplyForm, ThreadForm
from namespaces.presenting.discussion.threads import (
    compare_with,
    load_threads,
    note_what_the_draft_has,
    thread_starts,
)
from namespaces.presenting.discussion.topics import controls
from namespaces.presenting.paging_by_size import event_key
from namespaces.workflow.discussion.quotations import main_text
from registry.accounts.current_user import account_of, signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.http.throttle import Throttled, throttle, with_throttle_status

from .drafts import editing
from .requests import public_request


@keeps_unsent_form
@login_required
def new(request: HttpRequest, pk: int) -> HttpResponse:
    """Start a thread on a field. A form that is refused is shown again, under that field's text."""
    req = public_request(pk)
    # A form that was sent after the session had ended is kept, and shown again after signing in.
    data = request.POST.copy() if request.method == "POST" else take_unsent_form(request)
    form = ThreadForm(data) if data else ThreadForm.asked_for(request.GET, req.round)
    if form is None or form.topic not in TOPICS:
        return redirect(req)
    problem = None
    if request.method == "POST" and form.is_valid():
        try:
            throttle(request, "comment")
            return _redirect_to_origin(request, _start_thread(request, req, form))
        except (workflow.Refused, Throttled) as refusal:
            problem = refusal
            form.add_error(None, str(refusal))
            # The page now shows the latest round's text, so the next try refers to that round.
            form.data["round"] = req.round.number  # type: ignore[index]
    context = {
        "req": req,
        "form": form,
        "label": TOPICS[form.topic],
        "text": "" if req.round.withheld else main_text(req.round, form.topic),
        "origin": data.get("origin") if data else "request",
    }
    return _with_status(render(request, "discussion/new_thread.html", context), problem)


@keeps_unsent_form
def thread(request: HttpRequest, pk: int, key: int) -> HttpResponse:
    """Show one thread, or act on its form. `key` is the primary key of its first comment."""
    req = public_request(pk)
    comment = _first_comment(req, key)
    if request.method != "POST":
        return _show(request, req, comment, ReplyForm(take_unsent_form(request)))
    form = ReplyForm(request.POST)
    problem = None
    if form.is_valid():
        try:
            return _act(request, comment, form)
        except (workflow.Refused, Throttled) as refusal:
            problem = refusal
            form.add_error(None, str(refusal))
    return _with_status(_show(request, req, comment, form), problem)


@keeps_unsent_form
@login_required
def apply_in_draft(request: HttpRequest, pk: int, key: int) -> HttpResponse:
    """Apply a suggestion from the draft's page.

    The button sends the whole draft form. That is saved first, so that nothing typed is lost.
    """
    comment = _first_comment(public_request(pk), key)
    response = editing.edit(request, pk)
    # That view redirects after a successful save, and shows the form again after a failed one.
    was_saved = request.method == "POST" and response.status_code == 302
    if not was_saved:
        return response
    try:
        _apply(request, comment)
    except workflow.Refused as refusal:
        messages.error(request, str(refusal))
        return response
    return redirect(f"{reverse('edit-request', args=[pk])}#thread-{key}")


def _start_thread(request: HttpRequest, req: Request, form: ThreadForm) -> Comment:
    account = signed_in(request)
    typed = form.cleaned_data
    if not form.is_suggestion:
        return workflow.comment(req, account, typed["remark"], [typed["on"]], quote=typed["quote"])
    return workflow.suggest(
        req,
        account,
        typed["on"],
        typed["wording"],
        quote=typed["quote"],
        note=typed["remark"],
        round_seen=typed["round"],
    )


def _act(request: HttpRequest, comment: Comment, form: ReplyForm) -> HttpResponse:
    account = signed_in(request)
    action = request.POST.get("action", "reply")
    text = form.cleaned_data["reply"]
    # Only an action with text counts against the rate limit for comments.
    throttle(request, "comment" if text else "submit")
    if action == Action.RESOLVE:
        workflow.resolve_thread(comment, account, text)
    elif action == Action.UNRESOLVE:
        workflow.reopen_thread(comment, account, text)
    elif action == Action.APPLY:
        _apply(request, comment)
        if text:
            workflow.reply(comment, account, text)
    else:
        workflow.reply(comment, account, text)
    return _redirect_to_origin(request, comment)


def _apply(request: HttpRequest, comment: Comment) -> None:
    if workflow.apply_suggestion(comment, signed_in(request)):
        messages.success(
            request, "The wording is in your draft. Submit the draft when it is ready."
        )
    else:
        messages.info(request, "Your draft already has that wording.")


def _redirect_to_origin(request: HttpRequest, comment: Comment) -> HttpResponse:
    """Return to the thread, on the page from which the form was sent."""
    pages = {"admin": "admin:namespaces_request_change", "request": "request"}
    if page := pages.get(request.POST.get("origin", "")):
        return redirect(f"{reverse(page, args=[comment.round.request_id])}#thread-{comment.pk}")
    return redirect(comment)


def _show(request: HttpRequest, req: Request, comment: Comment, form: ReplyForm) -> HttpResponse:
    account = account_of(request)
    req.refresh_from_db()
    before = event_key(request.GET.get("before", ""))  # set on older pages of a long thread
    threads, _ = load_threads(thread_starts(req).filter(comment=comment), before)
    (shown,) = threads
    compare_with([shown], req.round)  # This notes on the thread what the latest round has changed.
    actions = [move.action for move in workflow.available_moves(req, account)]
    if Action.APPLY in actions:
        note_what_the_draft_has([shown], req)
    context: dict[str, Any] = {
        "req": req,
        "round": req.round,
        "thread": shown,
        "form": form,
        "is_earlier": before is not None,
        "origin": request.POST.get("origin", ""),
        "can_withhold": account is not None and account.is_registrar,
    }
    return render(request, "discussion/thread.html", context | controls(actions))


def _with_status(response: HttpResponse, problem: Exception | None) -> HttpResponse:
    """Give the response the HTTP status that suits the refusal, if there was one."""
    if isinstance(problem, workflow.NotAllowed):
        response.status_code = 403
    return with_throttle_status(response, problem) if problem else response


def _first_comment(req: Request, key: int) -> Comment:
    if event := thread_starts(req).filter(comment__pk=key).select_related("comment").first():
        assert event.comment is not None
        return event.comment
    raise Http404("The request has no such thread.")
