"""The public pages of requests: the list, each request with its rounds, and their downloads.

On a request's page, anyone who is signed in can comment, and the registrant can withdraw. The
experts' buttons are in admin. In these views `request` is the HTTP request, and `req` the request
for a namespace.

A form's `seen` field sends back `req.page_key`, a summary of the request's state, so that an action
from an outdated page is refused. A round is `withheld` if a registrar has taken its text down.
"""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from namespaces import workflow
from namespaces.models import Action, Request, Round, Stance, State
from namespaces.presenting.discussion.forms import CommentForm
from namespaces.presenting.forms import NoteForm
from namespaces.presenting.requests.changed_fields import changed_fields
from namespaces.presenting.requests.round_context import round_context, timeline
from namespaces.presenting.view_shortcuts import chosen_pair, in_turn_if_large, page_of, text_file
from namespaces.workflow.requests.unsubmitted_edits import unsubmitted_edits
from registry.accounts.current_user import account_of, signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.http.throttle import Throttled, throttle, with_throttle_status
from urnkit.registration import write_template

# The actions that a registrant takes on this page. Asking for completion ends the review on the
# fast track, which standards bodies use.
REGISTRANT_MOVES = {
    Action.ASK_COMPLETION.value: workflow.ask_completion,
    Action.WITHDRAW.value: workflow.withdraw,
}


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    only_open = request.GET.get("show") == "open"
    rows = Request.objects.open() if only_open else Request.objects.public()
    context = {"page": page_of(request, rows.listed(), 50), "only_open": only_open}
    return render(request, "requests/index.html", context)


@keeps_unsent_form
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    account = account_of(request)
    if account and Request.objects.written_by(account).filter(pk=pk, state=State.DRAFT).exists():
        return redirect("edit-request", pk)
    req = public_request(pk)
    if request.method != "POST":
        kept = take_unsent_form(request)  # a form that was posted after the session had expired
        if kept and kept.get("action") in REGISTRANT_MOVES:
            context = {"req": req, "form": NoteForm(kept), "action": kept["action"]}
            return render(request, "requests/confirm.html", context)
        return _show(request, req, req.round, CommentForm(kept))
    if request.POST.get("action") in REGISTRANT_MOVES:
        return _move(request, req)
    return _post_comment(request, req)


def _post_comment(request: HttpRequest, req: Request) -> HttpResponse:
    form = CommentForm(request.POST)
    try:
        if form.is_valid():
            throttle(request, "comment")
            field = form.cleaned_data["field"]
            about = [field] if field else []
            made = workflow.comment(req, signed_in(request), form.cleaned_data["text"], about)
            return redirect(f"{req.get_absolute_url()}#thread-{made.pk}")
    except (workflow.Refused, Throttled) as refusal:
        form.add_error("text", str(refusal))
        return with_throttle_status(_show(request, req, req.round, form), refusal)
    return _show(request, req, req.round, form)


@require_safe
def one_round(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    req = public_request(pk)
    return _show(request, req, _round(req, number), CommentForm())


@require_safe
def compare_rounds(request: HttpRequest, pk: int) -> HttpResponse:
    req = public_request(pk)
    numbers = list(req.rounds.filter(withheld=False).values_list("number", flat=True))
    a, b = chosen_pair(request, numbers, "round")
    old, new = _round(req, a), _round(req, b)
    if old.withheld or new.withheld:
        raise Http404("A registrar has withheld one of these rounds.")
    with in_turn_if_large(new):
        context = {"subject": req, "unit": "round", "numbers": numbers, "a": a, "b": b}
        return render(request, "compare.html", context | {"changes": changed_fields(old, new)})


@require_safe
def download_round(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    shown = _round(public_request(pk), number)
    if shown.withheld:
        raise Http404("A registrar has withheld this round.")
    return text_file(_as_text(shown), f"request-{pk}-round-{number}")


@require_safe
def report(request: HttpRequest, pk: int) -> HttpResponse:
    """Download the report that the experts send to the approving body (RFC 8141 §6.2, step 4)."""
    req = public_request(pk)
    issued = req.events.filter(action=Action.REPORT).last()
    if issued is None or issued.round is None or issued.round.withheld:
        raise Http404("This request has no experts’ report.")
    # Read the experts' positions from the events before the report. The Position rows would not do,
    # because an approval is deleted when its author stops being an expert.
    taken = req.events.filter(round=issued.round, action__in=Stance.values, pk__lt=issued.pk)
    context = {
        "req": req,
        "positions": {
            each.actor: Stance(each.action).label for each in taken.select_related("actor")
        },
        "issued": issued,
        "round": issued.round,
        **timeline(req, before=issued.pk),
        "template": _as_text(issued.round),
    }
    return text_file(render_to_string("requests/report.txt", context), f"request-{pk}-report")


def _as_text(shown: Round) -> str:
    return write_template(shown.template, shown.title, shown.proposed_rules)


def _move(request: HttpRequest, req: Request) -> HttpResponse:
    """Carry out one of REGISTRANT_MOVES. A withdrawal is final, so first ask for confirmation."""
    account = signed_in(request)
    action = Action(request.POST["action"])
    form = NoteForm(request.POST)
    status = 200
    if form.is_valid():
        note = form.cleaned_data["note"]
        seen = form.cleaned_data["seen"]
        try:
            workflow.require(account, action, req, seen)
            if action != Action.WITHDRAW or "confirm" in request.POST:
                REGISTRANT_MOVES[action](req, account, note, seen=seen)
                messages.success(request, f"You {action.label}.")
                return redirect(req)
        except workflow.Refused as refusal:
            req.refresh_from_db()
            # Give the form the current key, so that a second try is not refused as outdated.
            form = NoteForm({"note": note, "seen": req.page_key})
            form.add_error(None, str(refusal))
            status = 403 if isinstance(refusal, workflow.NotAllowed) else 200
    context = {"req": req, "form": form, "action": action.value}
    return render(request, "requests/confirm.html", context, status=status)


def _show(request: HttpRequest, req: Request, shown: Round, form: CommentForm) -> HttpResponse:
    account = account_of(request)
    moves = {move.action.value: move for move in workflow.available_moves(req, account)}
    context: dict[str, Any] = {
        "moves": moves,
        "comment_form": form,
        "origin": "request",  # The forms in the threads return to this page.
    }
    if account and not req.is_open:
        is_author = Request.objects.written_by(account).filter(pk=req.pk).exists()
        context["has_unsubmitted_edits"] = is_author and bool(unsubmitted_edits(req.draft))
    if moves.keys() & REGISTRANT_MOVES:
        context["note_form"] = NoteForm(initial={"seen": req.page_key})
    if Action.ASK_COMPLETION in moves:
        context["completion_reasons"] = workflow.reasons_needed(req, Action.ASK_COMPLETION)
        context["obstacle"] = workflow.why_not_ready(req)
    actions = [move.action for move in moves.values()]
    with in_turn_if_large(shown):  # To save memory, large templates are rendered one at a time.
        context = round_context(req, shown, request.GET, actions, account) | context
        return render(request, "requests/detail.html", context)


def public_request(pk: int) -> Request:
    found = Request.objects.public().select_related("latest_round", "owner", "revises", "body")
    if req := found.filter(pk=pk).first():
        return req
    raise Http404("No submitted request has that number.")


def _round(req: Request, number: int) -> Round:
    if found := req.rounds.filter(number=number).first():
        return found
    raise Http404("The request has no such round.")
