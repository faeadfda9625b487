"""Submit or register a revision as a job, since its rules must be tried on many names."""

from django.urls import reverse

from namespaces.long_work import Result, refusable_task
from namespaces.models import Request, State
from namespaces.names.rekeying.rule_changes import is_long_to_try
from namespaces.refusals import Stale
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue

from .decisions import register
from .publishing import accepted_rules
from .submission import submit

SUBMITTED = "Submitted. You will get e-mail about each step."


def is_long_to_register(request: Request) -> bool:
    namespace = request.revises
    return namespace is not None and is_long_to_try(
        namespace, accepted_rules(request.round, namespace)
    )


def submit_later(request: Request, by: Account, note: str) -> Job:
    edition, back = request.draft.edition, reverse("edit-request", args=[request.pk])
    given = {"number": request.pk, "by": by.pk, "note": note, "edition": edition, "back": back}
    return queue(submit_revision, by, f"submit {request.pk} {edition} by {by.pk}", **given)


def register_later(request: Request, by: Account, note: str, seen: str) -> Job:
    back = reverse("admin:namespaces_request_change", args=[request.pk])
    given = {"number": request.pk, "by": by.pk, "note": note, "seen": seen, "back": back}
    return queue(register_revision, by, f"register {request.pk} by {by.pk}", **given)


@refusable_task("submit_revision", "Submitting a revision")
def submit_revision(
    progress: Progress, number: int, by: int, note: str, edition: int, back: str
) -> Result:
    request = Request.objects.filter(pk=number, draft__edition=edition).first()
    if request is None:
        raise Stale("The draft has changed since you sent it, so it was not submitted.")
    submit(request, Account.objects.get(pk=by), note, progress)
    return {"page": request.get_absolute_url(), "messages": [["success", SUBMITTED]]}


@refusable_task("register_revision", "Registering a revision")
def register_revision(
    progress: Progress, number: int, by: int, note: str, seen: str, back: str
) -> Result:
    request = Request.objects.get(pk=number)
    if request.state != State.REGISTERED:  # It may be, if this job was killed as it ended.
        register(request, Account.objects.get(pk=by), note, seen=seen, progress=progress)
    news = f"“{request.nid}” is published at version {request.round.version}."
    return {"page": back, "messages": [["success", news]]}
