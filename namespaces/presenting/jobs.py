"""Answer a request that has started a job."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from registry.jobs.models import Job


def outcome_or_progress(request: HttpRequest, job: Job) -> HttpResponse:
    """Redirect to the page that a finished job names, with its messages, or to its progress."""
    if "page" not in job.result:
        return redirect(job)
    for level, text in job.result.get("messages", []):
        messages.add_message(request, messages.DEFAULT_LEVELS[level.upper()], text)
    return redirect(job.result["page"])
