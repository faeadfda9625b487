"""Take back what a batch changed in recorded names, apart from those that have changed since."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from namespaces.locks import names_lock
from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, HistoryEntry, NameBatch
from namespaces.models.key_field import starting_with
from namespaces.names.history import optional_reason
from namespaces.names.links.following import unfollow
from namespaces.names.links.watching import sweep_soon
from namespaces.names.writing.batches import Batch
from namespaces.names.writing.outcomes import Manner
from namespaces.names.writing.rows import Row
from namespaces.refusals import NotAllowed, Stale
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.database.paging import in_runs
from registry.database.waiting import Turns
from registry.jobs.models import Job
from registry.jobs.running import NO_PROGRESS, Progress, start

ENTRIES_AT_ONCE = 500


def changes_of(batch: NameBatch, prefix: str = "") -> QuerySet[HistoryEntry]:
    """Return a batch's entries for the names that it found recorded, unless it made them public."""
    entries = HistoryEntry.objects.filter(
        pk__gt=batch.after_entry, pk__lte=batch.last_entry, batch=batch
    ).exclude(changes={})
    return entries.filter(starting_with("name__key", prefix)) if prefix else entries


def still_last(entries: QuerySet[HistoryEntry]) -> QuerySet[HistoryEntry]:
    """Filter for the entries after which their name has not changed."""
    later = HistoryEntry.objects.filter(name=OuterRef("name"), pk__gt=OuterRef("pk"))
    return entries.filter(~Exists(later))


def undo(batch: NameBatch, by: Actor, reason: str = "", progress: Progress = NO_PROGRESS) -> str:
    """Undo it in the names that the actor may write, and say how many. It can be run again."""
    batch.refresh_from_db()
    if not any(map(by.maintains, batch.branches.all())):
        raise NotAllowed(f"{batch} wrote in no branch that you maintain.")
    undoing = NameBatch(undoes=batch, reason=reason or f"This undoes batch {batch.pk}.")
    if progress.job:  # An earlier attempt of the same job may have begun it.
        begun = batch.undoings.filter(actor=by.account, time__gte=progress.job.created)
        undoing = begun.last() or undoing
    turns, total = Turns(), 0
    progress.stage("Undoing", batch.updated)
    for keys, nids in _chunks(changes_of(batch, by.limit)):
        with turns, names_lock(*nids):
            now = Batch(by, Manner(update=True, from_file=True, undoes=True))
            planned, _ = now.plan([now.keyed(row) for row in _rows(keys)])
            now.store(planned, undoing)
        total += len(keys)
        progress(len(keys))
    unfollow(batch, by)
    if undoing.pk:
        undoing.refresh_from_db()
        sweep_soon(undoing)
    said = f"{batch} is undone in {_names(undoing.updated)}."
    if (left := total - undoing.updated) > 0:
        said += f" Left alone, as not yours, or as changed or undone since: {_names(left)}."
    return said


def start_undo(batch: NameBatch, branch: Branch, by: Actor, reason: str, back: str = "") -> Job:
    """Start the job that undoes it under a branch, for a person or their token."""
    by.require_maintains(branch)
    assert by.account is not None
    if not branch.prefix.startswith(by.limit):
        raise NotAllowed(f"This token is limited to {by.limit}")
    batch.refresh_from_db()
    if not still_last(changes_of(batch, branch.prefix)).exists():
        raise Stale("Nothing is left to undo: it is undone, or its names have changed since.")
    numbers: dict[str, Any] = {"batch": batch.pk, "branch": branch.pk, "account": by.account.pk}
    key = f"undo {batch.pk} {branch.pk} {by.account.pk}"
    return start(
        undo_in_branch, by.account, key, **numbers, reason=optional_reason(reason), back=back
    )


@refusable_task("undo_in_branch", "Undoing a batch")
def undo_in_branch(
    progress: Progress, batch: int, branch: int, account: int, reason: str, back: str
) -> Result:
    within = Branch.objects.get(pk=branch)
    by = Actor(Account.objects.get(pk=account), within.prefix)
    by.require_maintains(within)
    said = undo(NameBatch.objects.get(pk=batch), by, reason, progress)
    return {"page": back, "messages": [["success", said]]}


def _chunks(entries: QuerySet[HistoryEntry]) -> Iterator[tuple[list[int], set[str]]]:
    for some in in_runs(entries.values_list("pk", "namespace__nid"), ENTRIES_AT_ONCE):
        yield [pk for pk, _ in some], {nid for _, nid in some}


def _rows(keys: list[int]) -> Iterator[Row]:
    """Yield the old values of each of these entries that is still its name's last."""
    last = still_last(HistoryEntry.objects.filter(pk__in=keys))
    for pk, urn, changes in last.values_list("pk", "name__urn", "changes"):
        yield Row(pk, urn.split(":")[1], urn, {key: both[0] for key, both in changes.items()})


def _names(count: int) -> str:
    return f"{count:,} name{'s' * (count != 1)}"
