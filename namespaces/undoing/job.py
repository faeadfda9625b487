"""Undo a batch in a background job, for a page or the API.

The job undoes the batch only in the names under one branch, which the person must maintain.
"""

from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, NameBatch
from namespaces.names.history import optional_reason
from namespaces.refusals import NotAllowed, Stale
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, start

from .undo_batch import undo


def start_undo(batch: NameBatch, branch: Branch, by: Actor, reason: str, back: str = "") -> Job:
    """Start the job that undoes a batch in the names under a branch, for a person or a token."""
    by.require_maintains(branch)
    assert by.account is not None
    if not branch.prefix.startswith(by.limit):
        raise NotAllowed(f"This token is limited to {by.limit}")
    return start(
        undo_in_branch,
        by.account,
        f"undo {batch.pk} {branch.pk} {by.account.pk}",  # a key that prevents a duplicate job
        batch=batch.pk,
        branch=branch.pk,
        account=by.account.pk,
        token=by.token,
        reason=optional_reason(reason),
        back=back,
    )


@refusable_task("undo_in_branch", "Undoing a batch")
def undo_in_branch(
    progress: Progress,
    batch: int,
    branch: int,
    account: int,
    reason: str,
    back: str,
    token: int | None = None,
) -> Result:
    """Run the job that `start_undo` stored. `back` is the page to return to afterwards."""
    prefix = Branch.objects.get(pk=branch).prefix
    by = Actor(Account.objects.get(pk=account), limit=prefix, token=token)
    to_undo = NameBatch.objects.get(pk=batch)

    def require_maintains() -> None:
        by.require_maintains(Branch.objects.get(pk=branch))

    report = undo(to_undo, by, reason, progress, require=require_maintains)
    if not (report.undone or report.also or report.left_count):
        raise Stale("Nothing is left to undo: all that it changed has its old value again.")
    assert progress.job is not None
    level = "warning" if report.left_count else "success"
    return {
        "page": f"{back}?job={progress.job.pk}" if report.left_count else back,
        "messages": [[level, report.summary(to_undo)]],
        "undo": {"undone": report.undone, "left": report.left, "left_count": report.left_count},
    }
