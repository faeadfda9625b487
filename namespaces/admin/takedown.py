"""The page on which a registrar redacts a passage.

It takes two steps. The first POST starts a job that searches for the passage, and the page lists
the places found. That list is the "preview". It also has "look-alikes", which are near matches such
as "Rd" for "Road". The second POST takes down the places and look-alikes that are ticked.
"""

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from namespaces.long_work import raise_any_refusal
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.refusals import NoteNeeded, Refused
from namespaces.takedown.passages.finding import read_passage
from namespaces.takedown.preview import confirm_preview, search_task
from namespaces.takedown.redaction import GONE, NOTHING
from namespaces.takedown.reports import MOST_ON_A_PAGE, TakedownReport, report_of
from registry.accounts.current_user import signed_in
from registry.jobs.models import Job
from registry.jobs.running import start

from .forms import RedactForm


def redact(request: HttpRequest) -> HttpResponse:
    """Show every place that holds a passage, and take those down once that is confirmed."""
    if not signed_in(request).is_registrar:
        raise PermissionDenied("Only a registrar can redact a passage.")
    if request.method != "POST":
        return _show(request)
    form = RedactForm(request.POST)
    if not form.is_valid():
        return _page(request, form)
    if "confirm" not in request.POST:
        return _search(request, form)

    words = form.cleaned_data["passage"]
    reason = form.cleaned_data["note"]
    search_job = _own_job(request, request.POST.get("preview", ""))
    report = report_of(search_job) if search_job else None  # the places that the search found
    # Search again if the preview is no longer kept, or if the passage has been edited since.
    if not search_job or not report or report.words != words:
        return _search(request, form)
    places = _ticked(request, "place")
    look_alikes = _ticked(request, "look_alike")
    try:
        takedown_job = confirm_preview(search_job, report, reason, places, look_alikes)
    except Refused as refusal:
        form.add_error("note" if isinstance(refusal, NoteNeeded) else "passage", str(refusal))
        return _page(request, form, search_job)
    return outcome_or_progress(request, takedown_job)


def _show(request: HttpRequest) -> HttpResponse:
    """Show the empty form, or the result of the search that `?job=` names."""
    if "job" not in request.GET:
        return _page(request, RedactForm())
    job = _own_job(request, request.GET["job"])
    report = report_of(job) if job else None
    if report is None:
        raise Http404("That search is no longer kept. Search for the passage again.")
    form = RedactForm(initial={"passage": report.words, "note": report.reason})
    return _page(request, form, job)


def _search(request: HttpRequest, form: RedactForm) -> HttpResponse:
    """Start the search. Show its result if it ends at once, and otherwise its progress."""
    account = signed_in(request)
    words = form.cleaned_data["passage"]
    reason = form.cleaned_data["note"]
    try:
        read_passage(words)  # This refuses an unusable passage before a job is started.
        job = start(
            search_task, account, by=account.pk, words=words, reason=reason, back=request.path
        )
        raise_any_refusal(job)
    except Refused as refusal:
        form.add_error("passage", str(refusal))
        return _page(request, form)
    if not job.finished or job.error:
        return outcome_or_progress(request, job)
    return _page(request, form, job, just_searched=True)


def _page(
    request: HttpRequest, form: RedactForm, job: Job | None = None, *, just_searched: bool = False
) -> HttpResponse:
    """Render the form, and the list of the places that `job` has found."""
    report: TakedownReport | None = report_of(job) if job else None
    # A tick is an index into the list, so ticks are kept only when the same list is shown again.
    # Otherwise every place starts ticked, and every look-alike starts unticked.
    keeps_ticks = request.method == "POST" and not just_searched
    context = admin.site.each_context(request) | {
        "title": "Redact a passage",
        "form": form,
        "job": job,
        "report": report,
        "ticked_places": _ticked(request, "place") if keeps_ticks else range(MOST_ON_A_PAGE),
        "ticked_look_alikes": _ticked(request, "look_alike") if keeps_ticks else set(),
        # The registrar has confirmed, but the search had to run again, so nothing is taken down.
        "was_not_confirmed": just_searched and "confirm" in request.POST,
        "nothing": NOTHING,  # the message for a search that has found nothing
        "gone": GONE,  # the message for a takedown that has left nothing behind
    }
    return render(request, "takedown/redact.html", context)


def _own_job(request: HttpRequest, number: str) -> Job | None:
    """Return the signed-in person's job with this number, if there is one."""
    if not number.isdecimal():
        return None
    return signed_in(request).jobs.filter(pk=number[:18]).first()  # More digits could overflow.


def _ticked(request: HttpRequest, name: str) -> set[int]:
    """Return the numbers of the ticked checkboxes with this name."""
    # Each value is cut to nine digits, since `int` raises an error for a huge number.
    return {int(each[:9]) for each in request.POST.getlist(name) if each.isdecimal()}
