"""Undo a batch's changes to a branch's own columns.

A batch is all the changes that one operation made, such as the import of a file of names. An import
can add ("declare") a column for a heading in its file. Undoing the import removes that column. The
undoing is a batch too, and if it is undone, the column comes back. A removed column is only hidden,
so names keep their values in it.
"""

from collections.abc import Iterator

from django.db.models import QuerySet

from namespaces.models import Column, HistoryEntry, NameBatch
from namespaces.names.branches.columns import save_column
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.database.paging import in_runs

ENTRIES_AT_ONCE = 2_000


def column_changes_of(batch: NameBatch, prefix: str = "") -> QuerySet[HistoryEntry]:
    """Return the batch's history entries that added or removed a column, under this prefix."""
    branches = [branch for branch in batch.branches.all() if branch.prefix.startswith(prefix)]
    return HistoryEntry.objects.filter(branch__in=branches, batch=batch).select_related("branch")


def undo_columns(batch: NameBatch, by: Actor, undoing: NameBatch) -> Iterator[tuple[str, str]]:
    """Undo a batch's changes to columns, as part of the new batch `undoing`.

    For each column, yield its description and why it was left alone, or "" if it was undone.
    """
    for entry in column_changes_of(batch, by.limit):
        assert entry.branch is not None
        # These describe the column before and after. One is empty, since it was added or removed.
        old, new = entry.changes["column"]
        description = old or new
        should_go = not old  # The entry added the column, so undoing it removes the column.
        columns = entry.branch.columns.all()
        column = next((each for each in columns if each.description == description), None)
        if column is None:
            yield description, "It has changed since."
        elif column.removed == should_go:
            continue  # It has been undone already.
        elif should_go and _has_later_values(column, entry):
            yield description, "Names have been given values in it since."
        else:
            try:
                save_column(column, by, undoing, removed=should_go)
                yield description, ""
            except Refused as refusal:
                yield description, str(refusal)


def _has_later_values(column: Column, declared: HistoryEntry) -> bool:
    """Return whether a name has a value in the column that the declaring batch did not give it."""
    later = HistoryEntry.objects.filter(
        namespace=declared.namespace_id, name__fields__has_key=column.key
    ).exclude(batch=declared.batch_id)
    rows = later.values_list("pk", "name", "action", "changes", "name__fields")
    compared: set[int] = set()
    for chunk in in_runs(rows, ENTRIES_AT_ONCE, after=declared.pk):
        for _, name_id, action, changes, values in chunk:
            if not changes and action in ("reserved", "assigned", "withdrawn"):
                return True  # The name was recorded later, with its value.
            old, _ = changes.get("fields", ({}, {}))
            # In a name's first change after the batch, the old value is what the batch wrote.
            # If the name has that value today, its later changes have cancelled each other out.
            if column.key in old and name_id not in compared:
                if old[column.key] != values[column.key]:
                    return True
                compared.add(name_id)
    return False
