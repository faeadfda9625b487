"""The page on which a person waits for their background job. It reloads until the job ends."""

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from namespaces.presenting.jobs import outcome_or_progress
from registry.accounts.current_user import signed_in
from registry.jobs import process

REFRESH_SECONDS = 2


@require_safe
@never_cache
@login_required
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    job = signed_in(request).jobs.filter(pk=pk).first()
    if job is None:
        raise Http404("You have no job with that number. One that has ended is kept for a day.")
    if "page" in job.result:  # The job has ended, and names the page to redirect to.
        return outcome_or_progress(request, job)
    # If the job fails, the page shows the `note` that the person typed, so that it is not lost,
    # and links to `back`, the URL from which they came.
    details = job.arguments | job.result
    context = {"job": job, "note": details.get("note"), "back": details.get("back")}
    response = render(request, "job.html", context | {"has_runner": process.is_running()})
    if not job.finished:
        response["Refresh"] = REFRESH_SECONDS
    return response
