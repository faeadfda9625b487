"""Start a move, which replaces one beginning of URLs by another in all names under a branch.

A maintainer does this when a repository moves, say from http://old.example.org/ to
https://example.org/repo/. A depositor can move its own URLs too. A move is a job, which writes one
batch that can be undone. A preview is the same job with nothing stored.

This module checks the request and starts the job. `mover` does the work.
"""

import hashlib
from typing import Any

from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, NameBatch
from namespaces.names.history import optional_reason, require_reason
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.problems import BadRow
from namespaces.names.writing.steps import in_steps
from namespaces.names.writing.values import read_addresses
from namespaces.refusals import Busy, NotAllowed, Refused
from namespaces.rights import OPERATOR, Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, start

from .mover import Mover

MOST_JOBS_PER_ACCOUNT = 50  # unfinished jobs


def read_move(old: str, new: str) -> AddressMove:
    """Return the move in its normal form, or refuse it."""
    move = AddressMove(_read_beginning(old, "old"), _read_beginning(new, "new")).with_even_slashes()
    if move.old == move.new:
        raise Refused("The new beginning is the same as the old one.", field="new")
    return move


def _read_beginning(text: str, field: str) -> str:
    try:
        return read_addresses([text], field)[0]
    except BadRow as fault:
        raise Refused(fault.message, field=field) from None


def require_may_move(branch: Branch, by: Actor) -> None:
    if not (by.maintains(branch) or by.depositors_in(branch)):
        raise NotAllowed(f"Only a maintainer or a depositor of {branch} can move addresses there.")
    # A token can be limited to one prefix. That must contain the branch, or lie within it.
    if not (branch.prefix.startswith(by.limit) or by.limit.startswith(branch.prefix)):
        raise NotAllowed(f"This token is limited to {by.limit}")


def start_move(
    branch: Branch, by: Actor, old: str, new: str, reason: str, *, dry_run: bool, **options: Any
) -> Job:
    """Start the job that moves the addresses, or with `dry_run` only reports what it would do.

    `options`, such as `back`, are passed on to `start`, and from there to `move_task`.
    """
    require_may_move(branch, by)
    move = read_move(old, new)
    account = by.account.pk if by.account else None
    reason = optional_reason(reason)
    if by.account and by.account.jobs.filter(finished=None).count() >= MOST_JOBS_PER_ACCOUNT:
        raise Busy(f"You have {MOST_JOBS_PER_ACCOUNT} jobs waiting already. Wait for those first.")
    batch = None
    if not dry_run:
        reason = require_reason(reason, "Say why the addresses move. The reason is public.")
        batch = NameBatch.objects.create(actor=by.account, reason=reason).pk
    # The same move has the same key, so asking twice starts only one job.
    identity = ascii((branch.pk, account, by.limit, move.old, move.new, dry_run)).encode()
    return start(
        move_task,
        by.account,
        f"move {hashlib.sha256(identity).hexdigest()}",
        branch=branch.pk,
        account=account,
        limit=by.limit,
        token=by.token,
        batch=batch,
        old=move.old,
        new=move.new,
        reason=reason,
        **options,
    )


@refusable_task("move_task", "Moving addresses")
def move_task(
    progress: Progress,
    branch: int,
    account: int | None,
    limit: str,
    batch: int | None,
    old: str,
    new: str,
    reason: str,
    back: str = "",
    token: int | None = None,
) -> Result:
    """Move the addresses, and record that in the NameBatch `batch`. Without one, only preview.

    A job's arguments are JSON, so `branch`, `account`, `batch` and `token` are primary keys. No
    account means the operator. `limit` is the token's prefix, and `back` is the page that will show
    the report.
    """
    by = Actor(Account.objects.get(pk=account), limit, token=token) if account else OPERATOR
    within = Branch.objects.get(pk=branch)
    stored_batch = NameBatch.objects.filter(pk=batch).first() if batch else None

    def require_right() -> None:
        require_may_move(Branch.objects.get(pk=branch), by)

    if stored_batch:
        # `steps` opens each transaction, and checks in each that the actor still has the right.
        with in_steps(stored_batch, by, progress, require=require_right) as steps:
            report = Mover(within, by, AddressMove(old, new), steps).run(progress)
    else:
        by.require_still_valid()
        require_right()
        report = Mover(within, by, AddressMove(old, new), steps=None).run(progress)
    assert progress.job is not None
    page = f"{back}?job={progress.job.pk}"
    return {"page": page, "report": report | {"old": old, "new": new, "reason": reason}}
