"""Submit or register a revision as a background job, when its rules must be tried on many names.

`submit_later` queues a job that runs the task `submit_revision`. In the same way, `register_later`
queues `register_revision`.

In both tasks, `number` is the request's primary key, and `by` is the account's. `back` is the URL
of the form, to which the job's page links if the task is refused. A task returns the `page` to show
next, and any `messages` to show on it.
"""

from django.urls import reverse

from namespaces.long_work import Result, refusable_task
from namespaces.models import Draft, Request, State
from namespaces.names.rekeying.rule_changes import is_long_to_try
from namespaces.refusals import Stale
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue
from urnkit.urn import Finding

from .decisions import register
from .publishing import accepted_rules
from .seen_warnings import UnseenWarnings
from .submission import submit

SUBMITTED = "Submitted. You will get e-mail about each step."


def submit_later(draft: Draft, by: Account, note: str, seen_warnings: list[str]) -> Job:
    arguments = {
        "number": draft.pk,  # A draft has the same primary key as its request.
        "by": by.pk,
        "note": note,
        "edition": draft.edition,  # how many times the draft has been saved
        "back": reverse("edit-request", args=[draft.pk]),
        "seen": seen_warnings,
    }
    return queue(submit_revision, by, _submit_job_key(draft, by), **arguments)


def _submit_job_key(draft: Draft, by: Account) -> str:
    """Return the text that identifies the job. It changes each time that the draft is saved."""
    return f"submit {draft.pk} {draft.edition} by {by.pk}"


@refusable_task("submit_revision", "Submitting a revision")
def submit_revision(
    progress: Progress,
    number: int,
    by: int,
    note: str,
    edition: int,
    back: str,
    seen: list[str] | None = None,
) -> Result:
    """Submit the draft, unless it has changed or has warnings that its author has not seen.

    `seen` holds the keys of the warnings that the author's page showed.
    """
    request = Request.objects.filter(pk=number, draft__edition=edition).first()
    if request is None:
        raise Stale("The draft has changed since you sent it, so it was not submitted.")
    account = Account.objects.get(pk=by)
    try:
        submit(request, account, note, progress, edition=edition, seen_warnings=seen)
    except UnseenWarnings as unseen:
        warnings = [finding.as_dict() for finding in unseen.findings]
        return {"page": reverse("submit-request", args=[number]), "warnings": warnings}
    return {"page": request.get_absolute_url(), "messages": [["success", SUBMITTED]]}


def warnings_of_job(draft: Draft, by: Account) -> list[Finding]:
    """Return the warnings that stopped this person's last job from submitting the draft.

    Return an empty list if the draft has been saved again since.
    """
    job = by.jobs.filter(key=_submit_job_key(draft, by), finished__isnull=False).last()
    return [Finding(**each) for each in job.result.get("warnings", ())] if job else []


def is_long_to_register(request: Request) -> bool:
    """Return whether registering this request takes long enough to need a job."""
    namespace = request.revises
    if namespace is None:  # A new namespace has no names yet.
        return False
    return is_long_to_try(namespace, accepted_rules(request.round, namespace))


def register_later(request: Request, by: Account, note: str, seen: str) -> Job:
    back = reverse("admin:namespaces_request_change", args=[request.pk])
    arguments = {"number": request.pk, "by": by.pk, "note": note, "seen": seen, "back": back}
    return queue(register_revision, by, f"register {request.pk} by {by.pk}", **arguments)


@refusable_task("register_revision", "Registering a revision")
def register_revision(
    progress: Progress, number: int, by: int, note: str, seen: str, back: str
) -> Result:
    """Register the request, unless it has changed since the person's page was shown.

    Here `seen` is the request's `page_key`, a summary of its state, as that page showed it.
    """
    request = Request.objects.get(pk=number)
    # A job that is killed runs again, and its first run may already have registered the request.
    if request.state != State.REGISTERED:
        register(request, Account.objects.get(pk=by), note, seen=seen, progress=progress)
    news = f"“{request.nid}” is published at version {request.round.version}."
    return {"page": back, "messages": [["success", news]]}
