"""Answer a request that has started a job."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from registry.jobs.models import Job


def outcome_or_progress(request: HttpRequest, job: Job) -> HttpResponse:
    """Lead to the page that a job has named as its result, or else to the job's own."""
    if "page" not in job.result:
        return redirect(job)
    for level, text in job.result.get("messages", []):
        messages.add_message(request, messages.DEFAULT_LEVELS[level.upper()], text)
    return redirect(job.result["page"])
