"""The page that shows a draft's warnings, asks for a cover note, and submits the draft.

The form sends back two things that it showed: the draft's `edition`, which counts its saves, and
the keys of its warnings. So nobody submits a text, or a warning, that they have not seen.

In these views `request` is the HTTP request, and `req` the request for a namespace.
"""

from collections.abc import Sequence

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from namespaces import workflow
from namespaces.models import Action, Draft, Request
from namespaces.presenting.requests.changed_fields import changed_fields
from namespaces.workflow.events import checked_note
from namespaces.workflow.requests.findings import draft_findings, is_long_to_check
from namespaces.workflow.requests.long_moves import SUBMITTED, submit_later, warnings_of_job
from namespaces.workflow.requests.seen_warnings import UnseenWarnings, warning_keys
from registry.accounts.current_user import signed_in
from registry.forms.sent_once import as_outcome
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.http.throttle import Throttled, throttle, with_throttle_status
from urnkit.urn import Finding

from .forms import cover_note_field
from .offers import open_offers


class CoverNoteForm(forms.Form):
    cover_note = cover_note_field()


@keeps_unsent_form
@login_required
def submit(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what a new round would change, and submit the draft as it is saved."""
    account = signed_in(request)
    req = Request.objects.written_by(account).filter(pk=pk).first()
    if req is None:
        raise Http404("You have no draft with that number.")
    if request.method != "POST":
        if not workflow.can(account, Action.SUBMIT, req):
            messages.info(request, "This request is closed, so it can have no new round.")
            return redirect(req)
        kept = take_unsent_form(request)  # a form that was posted after the session had expired
        return _page(request, req, CoverNoteForm(kept) if kept else None)
    form = CoverNoteForm(request.POST)
    if not form.is_valid():
        return _page(request, req, form)
    try:
        is_back = "back" in request.POST
        note = form.cleaned_data["cover_note"]
        # The "back" button returns to the draft without submitting it, but still saves the note.
        changes_something = not is_back or note != req.draft.cover_note
        is_outdated = request.POST.get("edition") != str(req.draft.edition)
        if changes_something and is_outdated:
            raise workflow.Stale(
                "The draft has been saved since you opened this page, so nothing was done. "
                "Read it as it stands now, then try again."
            )
        _save_note(request, req.draft, note)
        return redirect("edit-request", pk) if is_back else submit_or_confirm(request, req.draft)
    except (workflow.Refused, Throttled) as refusal:
        return with_throttle_status(_page(request, req, form, refusal), refusal)


def submit_or_confirm(request: HttpRequest, draft: Draft) -> HttpResponse:
    """Submit a draft that was just saved or read, or first ask its author to confirm.

    The author has to confirm if the draft has any of these:

    - warnings that their page did not show,
    - "offers", which are texts from an uploaded document that they have yet to accept or decline,
    - fields that are unchanged although an expert asked for a change.

    The page that asks is marked with `as_outcome`. So if the same form is sent again, it gets that
    page again and does not save twice. Refused and Throttled are left for the caller to show.
    """
    account = signed_in(request)
    req = draft.request
    workflow.require(account, Action.SUBMIT, req)
    is_in_doubt = bool(open_offers(draft) or workflow.asked_but_unchanged(req, draft))
    if is_in_doubt and "confirm" not in request.POST:
        return as_outcome(_page(request, req))
    throttle(request, "submit")
    earlier_round_id = req.latest_round_id
    note = checked_note(draft.cover_note)
    seen = request.POST.get("seen_warnings", "").split()
    if is_long_to_check(draft):
        return redirect(submit_later(draft, account, note, seen))
    try:
        submitted = workflow.submit(req, account, note, edition=draft.edition, seen_warnings=seen)
    except UnseenWarnings as unseen:
        return as_outcome(_page(request, req, findings=unseen.findings))
    if submitted.pk != earlier_round_id:
        messages.success(request, SUBMITTED)
    else:
        messages.info(
            request,
            f"Nothing has changed since round {submitted.number}, so that round stands "
            "and no new one was made. Change the template to start another."
            + (" Your note is in the discussion." if note else ""),
        )
    return redirect(req)


def _save_note(request: HttpRequest, draft: Draft, note: str) -> None:
    if note != draft.cover_note:
        draft.cover_note = note
        workflow.save_draft(draft, signed_in(request), edition=draft.edition)


def _page(
    request: HttpRequest,
    req: Request,
    form: CoverNoteForm | None = None,
    refusal: Exception | None = None,
    findings: Sequence[Finding] = (),
) -> HttpResponse:
    """Render the page. It always lists the draft's warnings, but errors only under a refusal."""
    draft = Draft.objects.get(request=req)
    before = req.latest_round
    refusal_findings = getattr(refusal, "findings", ())
    refusal_errors = [finding for finding in refusal_findings if finding.is_error]
    # Check the draft now only if no findings are at hand.
    findings = findings or refusal_findings or _findings_now(request, draft)
    warnings = [finding for finding in findings if not finding.is_error]
    context = {
        "req": req,
        "draft": draft,
        "form": form or CoverNoteForm(initial={"cover_note": draft.cover_note}),
        "refusal": refusal,
        "offers": open_offers(draft),
        "findings": refusal_errors,
        "warnings": warnings,
        "seen_warnings": warning_keys(warnings),
        "changes": changed_fields(before, draft) if before and not before.withheld else None,
    }
    return render(request, "drafts/submit.html", context)


def _findings_now(request: HttpRequest, draft: Draft) -> list[Finding]:
    account = signed_in(request)
    try:
        throttle(request, "lint")
    except Throttled:
        return []  # No warning then counts as seen, so pressing Submit will show them.
    if not is_long_to_check(draft):
        return draft_findings(draft, account)
    # Trying the new rules on all the recorded names takes a background job. Use the warnings of
    # the last such job, or else check the draft without the names.
    return warnings_of_job(draft, account) or draft_findings(draft)
