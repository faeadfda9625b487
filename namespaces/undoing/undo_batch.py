"""Undo a batch: stop it if it is still running, and give its names their old values again.

The old values come from the history entries that the batch wrote. They are written as a new batch,
the "undoing", which can be undone in turn. Names that the batch created stay, since a public name
is never deleted. Whatever cannot be undone is listed in the report.
"""

from collections.abc import Callable

from django.db.models import QuerySet

from namespaces.links.watching import sweep_soon
from namespaces.models import HarvestRun, HistoryEntry, MoveRule, NameBatch
from namespaces.models.key_field import starting_with
from namespaces.names.branches.depositors import set_active
from namespaces.names.writing.steps import Check, in_steps
from namespaces.refusals import NotAllowed
from namespaces.rights import Actor
from registry.database.paging import in_runs
from registry.jobs.running import NO_PROGRESS, Progress

from .declared_columns import undo_columns
from .moves import rules_of, undo_rules
from .report import UndoReport
from .rewritten_urls import RewrittenUrls
from .writing_back import ENTRY_COLUMNS, nid_of, write_back_entries, write_back_urls

ENTRIES_AT_ONCE = 500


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

    The work is done in steps. Each `with step(*nids)` is a transaction that locks those namespaces.
    `require` is called before each step, and raises Refused if the work may not go on. `tell` is
    called with a line of text for each thing that is left alone.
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
        # Give the batch's names their old values. `by.limit` is a prefix that confines the actor.
        progress.stage("Undoing", batch.updated)
        entries = changes_of(batch, by.limit).values_list(*ENTRY_COLUMNS)
        for chunk in in_runs(entries, ENTRIES_AT_ONCE):
            with step(*{nid_of(urn) for _, _, urn, *_ in chunk}):
                write_back_entries(chunk, by, undoing, report)
            progress(len(chunk))
        # Then change back the URLs that the move's rules have rewritten since the move.
        rewritten = RewrittenUrls(batch, by)
        for names in rewritten.candidates():
            _, first_urn, _ = names[0]
            with step(nid_of(first_urn)):
                write_back_urls(names, rewritten, by, undoing, report)
        step.require_wanted()  # Check once more that the work may go on.
        _undo_column_changes(batch, by, undoing, report)
    if undoing.pk:  # The undoing is saved only once it has changed something.
        undoing.refresh_from_db()
        sweep_soon(undoing)  # Have the link checker look at the restored URLs.
    report.undone = undoing.updated
    return report


def changes_of(batch: NameBatch, prefix: str = "") -> QuerySet[HistoryEntry]:
    """Return the history entries in which a batch changed names that were recorded already.

    An entry that created a name or made it public has no changes, so it is left out. So is an entry
    with a `branch`, which is about that branch and not about a name.
    """
    # The batch stores the range of its entries' primary keys, which narrows the search.
    entries = HistoryEntry.objects.filter(
        pk__gt=batch.after_entry, pk__lte=batch.last_entry, batch=batch, branch=None
    ).exclude(changes={})
    return entries.filter(starting_with("name__key", prefix)) if prefix else entries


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
