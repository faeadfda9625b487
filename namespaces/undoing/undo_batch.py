"""Undo a batch: stop it, give its names their old values, and take back what else it changed."""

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
from namespaces.names.writing.batches import WritePlanner
from namespaces.names.writing.outcomes import WriteOptions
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
MOST_LISTED = 1_000
_COLUMNS = "pk", "name", "name__urn", "name__key", "changes", "public"


class Report:
    """What an undoing did, and the first of the things that it left."""

    def __init__(self, tell: Callable[[str], object] | None = None) -> None:
        self.tell = tell  # It is told of every one of them.
        self.undone = 0  # names
        self.also: list[str] = []  # sentences on what was done besides
        self.left: list[dict[str, str]] = []
        self.left_count = 0

    def leave(self, subject: str, why: str) -> None:
        self.left_count += 1
        if len(self.left) < MOST_LISTED:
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
    """Return a batch's entries for the names that it found recorded, unless it made them public."""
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
) -> Report:
    """Undo what the actor may write of a batch. It can be run again."""
    if not (by.is_operator or any(map(by.maintains, batch.branches.all()))):
        raise NotAllowed(f"{batch} wrote in no branch that you maintain.")
    report = Report(tell)
    undoing = NameBatch(undoes=batch, reason=reason or f"This undoes batch {batch.pk}.")
    if progress.job:  # An earlier attempt of the same job may have begun it.
        begun = batch.undoings.filter(actor=by.account, time__gte=progress.job.created)
        undoing = begun.last() or undoing
    with in_steps(undoing, by, progress, require=require) as step:
        _stop(batch, by, report)
        # The rules go first, or depositors would go on adding to what is being undone.
        if rules_of(batch).exists() or MoveRule.objects.filter(undone_by=batch).exists():
            with step(*batch.branches.values_list("namespace__nid", flat=True)):
                report.also += undo_rules(batch, by, undoing)
        progress.stage("Undoing", batch.updated)
        entries = changes_of(batch, by.limit).values_list(*_COLUMNS)
        for some in in_runs(entries, ENTRIES_AT_ONCE):
            with step(*{_nid_of(urn) for _, _, urn, *_ in some}):
                _undo_entries(some, by, undoing, report)
            progress(len(some))
        since = RecordedSince(batch, by)
        for names in since.candidates():
            with step(_nid_of(names[0][1])):
                _undo_recorded_since(names, since, by, undoing, report)
        step.require_wanted()
        _undo_settings(batch, by, undoing, report)
    if undoing.pk:
        undoing.refresh_from_db()
        sweep_soon(undoing)
    report.undone = undoing.updated
    return report


def _stop(batch: NameBatch, by: Actor, report: Report) -> None:
    """Have the batch write no more. The update waits for any step that it is writing now."""
    is_first_undoing = NameBatch.objects.filter(pk=batch.pk, is_stopped=False).update(
        is_stopped=True
    )
    batch.refresh_from_db()
    if not batch.is_unfinished:
        return
    report.also.append("It had not finished, and now writes no more.")
    source = batch.depositor
    run = source.runs.filter(is_preview=False).last() if source else None
    if not (source and run and run.batch_id == batch.pk):
        return
    # The next harvest would write the rest of what this one had begun.
    if is_first_undoing and by.maintains(source.branch):
        set_active(source, by, False)
        HarvestRun.objects.filter(pk=run.pk).update(accepted={})
    if not source.is_active:
        report.also.append(f"“{source}” is stopped, until you let it go on.")


def _undo_entries(entries: list[Any], by: Actor, undoing: NameBatch, report: Report) -> None:
    """Write the old values of these entries. The caller holds the lock."""
    now = WritePlanner(by, WriteOptions(update=True, from_file=True, undoes=True))
    records = read_records({name for _, name, *_ in entries})
    keys = [key for _, _, _, key, _, _ in entries]
    for nid in {_nid_of(key) for key in keys}:  # Otherwise each name's branch takes a query.
        now.snapshot(nid).branches.expect(keys)
    heading_of = cache(_heading_of)
    rows: dict[int, KeyedRow] = {}  # by the name's primary key
    left: dict[str, list[str]] = {}  # by URN
    for _, name, urn, key, changes, was_public in reversed(entries):
        if name not in records:  # It was reserved, and has just been deleted.
            continue
        record = records[name]
        row = rows[name].row if name in rows else Row(name, _nid_of(urn), urn, {})
        old = OldValues(changes, _as_written(record, row.fields), heading_of)
        if not (old.values or old.left):
            continue
        if not now.is_own(row, key):
            if record["state"] != "reserved":  # That would be someone else's secret.
                left[urn] = ["You do not maintain it."]
        elif record["state"] != "reserved" and not was_public:
            left[urn] = ["It was reserved then and is public now, so its old values stay private."]
        else:
            left[urn] = left.get(urn, []) + old.left
            if old.values:
                rows[name] = now.keyed(row._replace(fields=_as_written(row.fields, old.values)))
    writes, problems = now.plan(list(reversed(rows.values())))
    now.store(writes, undoing)
    for problem in problems:
        left[rows[problem.row].row.urn].append(problem.message)
    for urn, reasons in reversed(left.items()):
        if reasons:
            report.leave(urn, " ".join(reasons))


def _undo_recorded_since(
    names: list[Any], since: RecordedSince, by: Actor, undoing: NameBatch, report: Report
) -> None:
    """Record addresses as their depositors gave them. The caller holds the lock."""
    now = WritePlanner(by, WriteOptions(update=True, from_file=True, undoes=True))
    records = read_records([name for name, _, _ in names])
    rows = {}
    for name, urn, key in names:
        values = since.old_values(records[name]) if name in records else {}
        row = Row(name, _nid_of(urn), urn, values)
        if values and now.is_own(row, key):
            rows[name] = now.keyed(row)
    writes, problems = now.plan(list(rows.values()))
    now.store(writes, undoing)
    for problem in problems:
        report.leave(rows[problem.row].row.urn, problem.message)


def _as_written(record: Record, values: Record) -> Record:
    """Return a record with these values, whose "fields" has only the columns that change."""
    written = record | values
    if "fields" in values:
        written["fields"] = record.get("fields", {}) | values["fields"]
    return written


def _undo_settings(batch: NameBatch, by: Actor, undoing: NameBatch, report: Report) -> None:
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
    return headings_for([{key: ""}]).get(key, "A removed column")


def start_undo(batch: NameBatch, branch: Branch, by: Actor, reason: str, back: str = "") -> Job:
    """Start the job that undoes it under a branch, for a person or their token."""
    by.require_maintains(branch)
    assert by.account is not None
    if not branch.prefix.startswith(by.limit):
        raise NotAllowed(f"This token is limited to {by.limit}")
    return start(
        undo_in_branch,
        by.account,
        f"undo {batch.pk} {branch.pk} {by.account.pk}",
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
