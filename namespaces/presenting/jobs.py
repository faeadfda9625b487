"""Choose the page that a person sees after they have started a job."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from registry.jobs.models import Job


def outcome_or_progress(request: HttpRequest, job: Job) -> HttpResponse:
    """Redirect to the job's outcome if it has one, and otherwise to the page of its progress.

    The result of a finished job has the address of its outcome under "page". It may also have
    "messages" to show there, each as a level, such as "success", and a text.
    """
    if "page" not in job.result:
        return redirect(job)
    for level, text in job.result.get("messages", []):
        messages.add_message(request, messages.DEFAULT_LEVELS[level.upper()], text)
    return redirect(job.result["page"])
