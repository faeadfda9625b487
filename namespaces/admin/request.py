"""The admin pages on which an expert reviews one request, and a registrar withholds its text.

Here `req` is the request for a namespace, and `request` is the HTTP request.

The review page has one form, with a note and a button for each move. A move is a comment, an
expert's own position (a Stance, such as approve or object), or one of the DECISIONS. Each button's
value is an Action. Stance and Action are both strings, and each Stance has an equal Action.

A request's `page_key` is a short summary of its round and state. The form's hidden field `seen`
holds the key from when the page was shown. `workflow.require` refuses a move if the key has changed
since then, or if this person may not make the move.
"""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path

from namespaces import workflow
from namespaces.models import Action, Comment, Request, Stance
from namespaces.presenting.requests.left_open import left_open
from namespaces.takedown.withholding import why_not_withhold, withhold_comment, withhold_round
from namespaces.workflow.requests.long_moves import is_long_to_register, register_later
from namespaces.workflow.requests.page_keys import is_of_earlier_round
from namespaces.workflow.requests.readiness import lasting_obstacle, why_not_reopen
from registry.accounts.current_user import signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form

from .forms import ReviewForm, WithholdForm
from .review_context import review_context
from .review_queue import ReviewQueueAdmin

DECISIONS: dict[Action, Callable[..., object]] = {
    Action.REGISTER: workflow.register,
    Action.REJECT: workflow.reject,
    Action.REOPEN: workflow.reopen,
}


@admin.register(Request)
class RequestAdmin(ReviewQueueAdmin):
    """Adds the pages for one request to the list that ReviewQueueAdmin shows."""

    def get_urls(self) -> list[URLPattern]:
        review = keeps_unsent_form(self.admin_site.admin_view(self.review))
        withhold = self.admin_site.admin_view(self.withhold)
        return [
            path("<int:object_id>/change/", review, name="namespaces_request_change"),
            path("<int:object_id>/withhold/<what>/<int:pk>/", withhold, name="withhold"),
            self.list_route(),
        ]

    def found(self, request: HttpRequest, object_id: int) -> Request:
        rows = Request.objects.public().select_related("latest_round", "owner")
        req = rows.filter(pk=object_id).first()
        if req is None:
            raise Http404("There is no such request.")
        return req

    def review(self, request: HttpRequest, object_id: int) -> HttpResponse:
        """Show the review page, or act on the button that was pressed there."""
        req = self.found(request, object_id)
        if request.method != "POST":
            return self.review_page(request, req, take_unsent_form(request))
        if "back" in request.POST:  # The expert has turned back from the confirmation page.
            return self.review_page(request, req, request.POST)
        form = ReviewForm(request.POST)
        if not form.is_valid():
            return self.review_page(request, req, form=form)
        try:
            return self.act(request, req, form)
        except workflow.Refused as refusal:
            req.refresh_from_db()
            form = ReviewForm(request.POST.copy())
            # The page will now show the request as it stands, so a second press is not stale.
            form.data["seen"] = req.page_key  # type: ignore[index]
            form.add_error(
                "note" if isinstance(refusal, workflow.NoteNeeded) else None, str(refusal)
            )
            return self.review_page(request, req, request.POST, form)

    def act(self, request: HttpRequest, req: Request, form: ReviewForm) -> HttpResponse:
        """Carry out the move whose button was pressed, or first ask for its confirmation."""
        account = signed_in(request)
        pressed = request.POST.get("action", "")
        note = form.cleaned_data["note"]
        seen = form.cleaned_data["seen"]
        about = form.cleaned_data["about"]  # the template's fields that the note is about
        if pressed == Stance.RECUSE and "confirm" not in request.POST:
            workflow.require(account, Action.RECUSE, req, seen)
            return self.confirmation(request, req, Action.RECUSE, form, reasons=[])
        if pressed in Stance.values:
            workflow.take_position(req, account, Stance(pressed), note, fields=about, seen=seen)
        elif pressed == Action.COMMENT:
            # A comment is refused as outdated only if a new round has been submitted meanwhile.
            if is_of_earlier_round(seen, req):
                workflow.require(account, Action.COMMENT, req, seen)
            workflow.comment(req, account, note, about)
        elif pressed not in DECISIONS:
            raise workflow.Refused("Press one of the buttons.")
        else:
            next_page = self.decide(request, req, Action(pressed), form)
            if next_page is not None:
                return next_page
        messages.success(request, f"You {Action(pressed).label}.")  # A label is in the past tense.
        return redirect(request.path)

    def decide(
        self, request: HttpRequest, req: Request, action: Action, form: ReviewForm
    ) -> HttpResponse | None:
        """Register, reject or reopen a request, and return None once that is done.

        If the expert has not confirmed yet, return the page that asks them to. If registering takes
        so long that it runs as a job, return a redirect to the job's page.
        """
        account = signed_in(request)
        note = form.cleaned_data["note"]
        seen = form.cleaned_data["seen"]
        workflow.require(account, action, req, seen)
        if action == Action.REGISTER and (obstacle := workflow.why_not_ready(req)):
            raise workflow.Refused(obstacle)
        if action == Action.REOPEN and (obstacle := why_not_reopen(req)):
            raise workflow.Refused(obstacle)
        reasons = workflow.reasons_needed(req, action)  # what the note must explain, if anything
        if "confirm" not in request.POST:
            return self.confirmation(request, req, action, form, reasons)
        if reasons and not note:
            form.add_error("note", "Write a note. This decision needs a written reason.")
            return self.confirmation(request, req, action, form, reasons)
        if action == Action.REGISTER and is_long_to_register(req):
            return redirect(register_later(req, account, note, seen or req.page_key))
        DECISIONS[action](req, account, note, seen=seen)
        return None

    def confirmation(
        self,
        request: HttpRequest,
        req: Request,
        action: Action,
        form: ReviewForm,
        reasons: list[str],
    ) -> HttpResponse:
        verb = "Recuse yourself from" if action == Action.RECUSE else action.capitalize()
        context = {"req": req, "form": form, "action": action.value, "reasons": reasons}
        if action == Action.REOPEN:
            context["obstacle"] = lasting_obstacle(req)
        if action == Action.REGISTER:
            context["left_open"] = left_open(req)  # such as objections and unanswered questions
        return self.page(
            request, "confirm", title=f"{verb} request {req.pk}: {req.subject}?", **context
        )

    def review_page(
        self,
        request: HttpRequest,
        req: Request,
        typed: QueryDict | None = None,
        form: ReviewForm | None = None,
    ) -> HttpResponse:
        """Render the review page, with a note that was `typed` before, or a `form` with errors."""
        context = review_context(request, req, typed, form)
        return self.page(request, "request", title=str(req), **context)

    def withhold(self, request: HttpRequest, object_id: int, what: str, pk: int) -> HttpResponse:
        """Ask for a reason, and hide a round or a comment. For a round, `pk` is its number."""
        account = signed_in(request)
        req = self.found(request, object_id)
        if not account.is_registrar:
            raise PermissionDenied("Only a registrar can withhold text.")
        target: Any
        hide: Any
        if what == "round":
            target = get_object_or_404(req.rounds, number=pk)
            hide = withhold_round
        elif what == "comment":
            target = get_object_or_404(Comment, round__request=req, pk=pk)
            hide = withhold_comment
        else:
            raise Http404("Only a round or a comment can be withheld.")
        form = WithholdForm(request.POST or None)
        if form.is_valid():
            try:
                hide(target, account, form.cleaned_data["note"])
            except workflow.Refused as refusal:
                form.add_error("note", str(refusal))
            else:
                messages.success(request, f"The {what} is withheld.")
                return redirect("admin:namespaces_request_change", req.pk)
        title = f"Withhold this {what}?"
        obstacle = why_not_withhold(target) if what == "round" else ""
        context = {"req": req, "target": target, "form": form, "obstacle": obstacle}
        return self.page(request, "withhold", title=title, **context)
