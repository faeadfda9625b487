"""Undo a batch: stop it if it is still running, and give its names their old values again.

The old values come from the history entries that the batch wrote. They are written as a new batch,
the "undoing", which can be undone in turn. Names that the batch created stay, since a public name
is never deleted. Whatever cannot be undone is listed in the report.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.db.models import QuerySet

from namespaces.links.watching import sweep_soon
from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, HarvestRun, HistoryEntry, MoveRule, NameBatch
from namespaces.models.key_field import starting_with
from namespaces.names.branches.depositors import set_active
from namespaces.names.history import optional_reason
from namespaces.names.reading.columns import headings_for
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import WriteOptions
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import Check, count_of_names, in_steps
from namespaces.names.writing.storage import Record, read_records
from namespaces.refusals import NotAllowed, Stale
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.database.paging import in_runs
from registry.jobs.models import Job
from registry.jobs.running import NO_PROGRESS, Progress, start

from .declared_columns import undo_columns
from .moves import RecordedSince, rules_of, undo_rules
from .old_values import OldValues

ENTRIES_AT_ONCE = 500
MOST_LEFT_LISTED = 1_000
_ENTRY_COLUMNS = "pk", "name", "name__urn", "name__key", "changes", "public"
_UNDOING = WriteOptions(update=True, from_file=True, undoes=True)


class UndoReport:
    """What an undoing did, and what it had to leave alone."""

    def __init__(self, tell: Callable[[str], object] | None = None) -> None:
        self.tell = tell  # A command passes this, to print a line for each thing that is left.
        self.undone = 0  # how many names were changed back
        self.also: list[str] = []  # sentences about other effects, such as a removed column
        self.left: list[dict[str, str]] = []  # the first MOST_LEFT_LISTED things left alone
        self.left_count = 0

    def leave(self, subject: str, why: str) -> None:
        self.left_count += 1
        if len(self.left) < MOST_LEFT_LISTED:
            self.left.append({"subject": subject, "why": why})
        if self.tell:
            self.tell(f"Left: {subject}: {why}")

    def summary(self, batch: NameBatch) -> str:
        sentences = [f"{batch} is undone in {count_of_names(self.undone)}.", *self.also]
        if self.left_count:
            sentences.append(f"Left alone, wholly or in part: {self.left_count:,}.")
        if batch.created:
            sentences.append(f"Names that it created stay: {batch.created:,}.")
        return " ".join(sentences)


def changes_of(batch: NameBatch, prefix: str = "") -> QuerySet[HistoryEntry]:
    """Return the history entries in which a batch changed names that were recorded already.

    An entry that created a name or made it public has no changes, so it is left out. So is an entry
    with a `branch`, which is about that branch and not about a name.
    """
    entries = HistoryEntry.objects.filter(
        pk__gt=batch.after_entry, pk__lte=batch.last_entry, batch=batch, branch=None
    ).exclude(changes={})
    return entries.filter(starting_with("name__key", prefix)) if prefix else entries


def undo(
    batch: NameBatch,
    by: Actor,
    reason: str = "",
    progress: Progress = NO_PROGRESS,
    *,
    require: Check | None = None,
    tell: Callable[[str], object] | None = None,
) -> UndoReport:
    """Undo a batch in the names that the actor maintains. Running it again does no harm.

    The work is done in steps, each a transaction that locks the namespaces it is given. `require`
    is called before each step, and raises Refused if the work may not go on.
    """
    if not (by.is_operator or any(map(by.maintains, batch.branches.all()))):
        raise NotAllowed(f"{batch} wrote in no branch that you maintain.")
    report = UndoReport(tell)
    undoing = NameBatch(undoes=batch, reason=reason or f"This undoes batch {batch.pk}.")
    if progress.job:  # If an earlier attempt of this job began an undoing, continue that batch.
        begun = batch.undoings.filter(actor=by.account, time__gte=progress.job.created)
        undoing = begun.last() or undoing
    with in_steps(undoing, by, progress, require=require) as step:
        _stop(batch, by, report)
        # A batch that moved URLs left rules, which rewrite the URLs that repositories send later.
        # End those rules first, or they would go on making changes during the undoing. If the batch
        # was itself an undoing, bring back the rules that it ended.
        if rules_of(batch).exists() or MoveRule.objects.filter(undone_by=batch).exists():
            with step(*batch.branches.values_list("namespace__nid", flat=True)):
                report.also += undo_rules(batch, by, undoing)
        progress.stage("Undoing", batch.updated)
        entries = changes_of(batch, by.limit).values_list(*_ENTRY_COLUMNS)
        for chunk in in_runs(entries, ENTRIES_AT_ONCE):
            with step(*{_nid_of(urn) for _, _, urn, *_ in chunk}):
                _undo_entries(chunk, by, undoing, report)
            progress(len(chunk))
        # Then change back the URLs that those rules have rewritten since the move.
        since = RecordedSince(batch, by)
        for names in since.candidates():
            _, first_urn, _ = names[0]
            with step(_nid_of(first_urn)):
                _undo_recorded_since(names, since, by, undoing, report)
        step.require_wanted()  # Check once more that the work may go on.
        _undo_column_changes(batch, by, undoing, report)
    if undoing.pk:  # The undoing is saved only once it has changed something.
        undoing.refresh_from_db()
        sweep_soon(undoing)  # Have the link checker look at the restored URLs.
    report.undone = undoing.updated
    return report


def _stop(batch: NameBatch, by: Actor, report: UndoReport) -> None:
    """Stop the batch if it is still running. The UPDATE waits for its current step to end."""
    not_stopped = NameBatch.objects.filter(pk=batch.pk, is_stopped=False)
    is_first_undoing = not_stopped.update(is_stopped=True) > 0
    batch.refresh_from_db()
    if not batch.is_unfinished:
        return
    report.also.append("It had not finished, and now writes no more.")
    source = batch.depositor  # the repository whose names the batch wrote, if any
    if source is None:
        return
    run = source.runs.filter(is_preview=False).last()
    if run is None or run.batch_id != batch.pk:
        return
    # The batch is that repository's latest harvest. Stop harvesting the repository too, or the next
    # harvest would write the rest of what this one had begun.
    if is_first_undoing and by.maintains(source.branch):
        set_active(source, by, False)
        # Also forget any consent that a maintainer gave to this harvest's sweeping changes.
        HarvestRun.objects.filter(pk=run.pk).update(accepted={})
    if not source.is_active:
        report.also.append(f"“{source}” is stopped, until you let it go on.")


def _undo_entries(entries: list[Any], by: Actor, undoing: NameBatch, report: UndoReport) -> None:
    """Write back the old values of these history entries. The caller holds the lock.

    Each entry is a tuple of _ENTRY_COLUMNS.
    """
    planner = WritePlanner(by, _UNDOING)
    records = read_records({name_id for _, name_id, *_ in entries})
    keys = [key for _, _, _, key, _, _ in entries]
    # Load the branches of all these names at once. Otherwise each name would cost a query.
    for nid in {_nid_of(key) for key in keys}:
        planner.snapshot(nid).branches.expect(keys)
    heading_of = cache(_heading_of)
    # A Row is what the planner is asked to write to one name. The planner reports an error by the
    # row's number, so each row is numbered with its name's primary key, which is also its key here.
    rows: dict[int, KeyedRow] = {}
    left: dict[str, list[str]] = {}  # why something is left alone, by URN
    # Undo the newest entry first. All of one name's old values are collected in one row to write.
    for _, name_id, urn, key, changes, was_public in reversed(entries):
        if name_id not in records:  # The name was only reserved, and has just been deleted.
            continue
        record = records[name_id]
        row = rows[name_id].row if name_id in rows else Row(name_id, _nid_of(urn), urn, {})
        # Compare the entry with the record as it will be once the newer entries are undone.
        old = OldValues(changes, _merged(record, row.fields), heading_of)
        if not (old.values or old.left):
            continue
        is_public = record["state"] != "reserved"
        if not planner.is_own(row, key):
            if is_public:  # Someone else's reserved name is private, so it is not reported.
                left[urn] = ["You do not maintain it."]
        elif is_public and not was_public:
            left[urn] = ["It was reserved then and is public now, so its old values stay private."]
        else:
            left[urn] = left.get(urn, []) + old.left
            if old.values:
                rows[name_id] = planner.keyed(row._replace(fields=_merged(row.fields, old.values)))
    writes, errors = planner.plan(list(reversed(rows.values())))
    planner.store(writes, undoing)
    for error in errors:
        left[rows[error.row].row.urn].append(error.message)
    for urn, reasons in reversed(left.items()):
        if reasons:
            report.leave(urn, " ".join(reasons))


def _undo_recorded_since(
    names: list[Any], since: RecordedSince, by: Actor, undoing: NameBatch, report: UndoReport
) -> None:
    """Change back the addresses that a move's rules have changed. The caller holds the lock.

    Each of `names` is (primary key, URN, equivalence key).
    """
    planner = WritePlanner(by, _UNDOING)
    records = read_records([name_id for name_id, _, _ in names])
    rows = {}
    for name_id, urn, key in names:
        values = since.old_values(records[name_id]) if name_id in records else {}
        row = Row(name_id, _nid_of(urn), urn, values)
        if values and planner.is_own(row, key):
            rows[name_id] = planner.keyed(row)
    writes, errors = planner.plan(list(rows.values()))
    planner.store(writes, undoing)
    for error in errors:
        report.leave(rows[error.row].row.urn, error.message)


def _merged(record: Record, values: Record) -> Record:
    """Return a record updated with new values. The nested "fields" are merged, not replaced."""
    written = record | values
    if "fields" in values:
        written["fields"] = record.get("fields", {}) | values["fields"]
    return written


def _undo_column_changes(
    batch: NameBatch, by: Actor, undoing: NameBatch, report: UndoReport
) -> None:
    for column, why in undo_columns(batch, by, undoing):
        if why:
            report.leave(f"The column {column}", why)
        else:
            report.also.append(
                f"The column {column} is {'back' if batch.undoes_id else 'removed'}."
            )


def _nid_of(urn: str) -> str:
    return urn.split(":")[1]


def _heading_of(key: str) -> str:
    """Return the heading of the extra column with this key."""
    return headings_for([{key: ""}]).get(key, "A removed column")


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
    by = Actor(Account.objects.get(pk=account), Branch.objects.get(pk=branch).prefix, token=token)
    undone = NameBatch.objects.get(pk=batch)

    def require_maintains() -> None:
        by.require_maintains(Branch.objects.get(pk=branch))

    report = undo(undone, by, reason, progress, require=require_maintains)
    if not (report.undone or report.also or report.left_count):
        raise Stale("Nothing is left to undo: all that it changed has its old value again.")
    assert progress.job is not None
    level = "warning" if report.left_count else "success"
    return {
        "page": f"{back}?job={progress.job.pk}" if report.left_count else back,
        "messages": [[level, report.summary(undone)]],
        "undo": {"undone": report.undone, "left": report.left, "left_count": report.left_count},
    }
