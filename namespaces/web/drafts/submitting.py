"""Submit a draft with its cover note, after a word on what was asked for and is unchanged."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from namespaces import workflow
from namespaces.models import Action, Draft, Request
from namespaces.presenting.requests.changed_fields import changed_fields
from namespaces.presenting.requests.cover_note import cover_note, keep_cover_note
from namespaces.workflow.events import checked_note
from namespaces.workflow.requests.findings import is_long_to_check
from namespaces.workflow.requests.long_moves import SUBMITTED, submit_later
from registry.accounts.current_user import signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.http.throttle import Throttled, throttle, with_throttle_status

from .offers import open_offers


@keeps_unsent_form
@login_required
def submit(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what a new round would change, and submit the draft as it is saved."""
    req = Request.objects.written_by(signed_in(request)).filter(pk=pk).first()
    if req is None:
        raise Http404("You have no draft with that number.")
    if request.method != "POST":
        if kept := take_unsent_form(request):
            keep_cover_note(request, req, kept.get("cover_note"))
        if not workflow.can(signed_in(request), Action.SUBMIT, req):
            messages.info(request, "This request is closed, so it can have no new round.")
            return redirect(req)
        return _page(request, req)
    if "back" in request.POST:
        keep_cover_note(request, req)
        return redirect("edit-request", pk)
    try:
        if request.POST.get("edition") != str(req.draft.edition):
            raise workflow.Stale(
                "The draft has been saved since you opened this page, so it was not submitted. "
                "Read it as it stands now, then try again."
            )
        return submit_or_confirm(request, req)
    except (workflow.Refused, Throttled) as refusal:
        return with_throttle_status(_page(request, req, refusal), refusal)


def submit_or_confirm(request: HttpRequest, req: Request) -> HttpResponse:
    """Submit the saved draft, or first ask if it leaves unchanged what the experts asked for.

    Raises Refused or Throttled, for the caller to show in its own form.
    """
    account = signed_in(request)
    keep_cover_note(request, req)
    workflow.require(account, Action.SUBMIT, req)
    is_in_doubt = open_offers(req.draft) or workflow.asked_but_unchanged(req, req.draft)
    if is_in_doubt and "confirm" not in request.POST:
        return _page(request, req)
    throttle(request, "submit")
    earlier, note = req.latest_round_id, cover_note(request, req)
    if is_long_to_check(draft := Draft.objects.get(request=req)):
        job = submit_later(draft.request, account, checked_note(note))
        keep_cover_note(request, req, "")
        return redirect(job)
    submitted = workflow.submit(req, account, note)
    keep_cover_note(request, req, "")
    if submitted.pk != earlier:
        messages.success(request, SUBMITTED)
    else:
        messages.info(
            request,
            f"Nothing has changed since round {submitted.number}, so that round stands "
            "and no new one was made. Change the template to start another."
            + (" Your note is in the discussion." if note.strip() else ""),
        )
    return redirect(req)


def _page(request: HttpRequest, req: Request, refusal: Exception | None = None) -> HttpResponse:
    draft = Draft.objects.get(request=req)
    before = req.latest_round
    context = {
        "req": req,
        "draft": draft,
        "refusal": refusal,
        "offers": open_offers(draft),
        "findings": [each for each in getattr(refusal, "findings", ()) if each.is_error],
        "changes": changed_fields(before, draft) if before and not before.withheld else None,
    }
    return render(request, "drafts/submit.html", context)
