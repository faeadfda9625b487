"""Undo a batch's changes to a branch's own columns.

An import can add ("declare") a column for a heading in its file. Undoing the import removes that
column. The undoing is a batch too, and if it is undone, the column comes back. A removed column is
only hidden, so names keep their values in it.
"""

from collections.abc import Iterator

from django.db.models import QuerySet

from namespaces.models import Column, HistoryEntry, NameBatch
from namespaces.names.branches.columns import save_column
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.database.paging import in_runs

ENTRIES_AT_ONCE = 2_000
_STATES = ("reserved", "assigned", "withdrawn")


def column_changes_of(batch: NameBatch, prefix: str = "") -> QuerySet[HistoryEntry]:
    """Return the batch's history entries that added or removed a column, under this prefix."""
    branches = [branch for branch in batch.branches.all() if branch.prefix.startswith(prefix)]
    return HistoryEntry.objects.filter(branch__in=branches, batch=batch).select_related("branch")


def undo_columns(batch: NameBatch, by: Actor, undoing: NameBatch) -> Iterator[tuple[str, str]]:
    """Undo a batch's changes to columns, as part of the new batch `undoing`.

    For each column, yield its description and why it was left alone, or "" if it was undone.
    """
    # If the actor uses a token that is limited to one prefix, `by.limit` is that prefix.
    for entry in column_changes_of(batch, by.limit):
        assert entry.branch is not None
        # The column's description before and after: ["", "Room (text)"] if the entry added the
        # column, and ["Room (text)", ""] if the entry removed it.
        old, new = entry.changes["column"]
        description = old or new
        should_be_removed = not old  # Undoing an addition removes the column.
        columns = entry.branch.columns.all()
        column = next((each for each in columns if each.description == description), None)
        if column is None:
            yield description, "It has changed since."
        elif column.removed == should_be_removed:
            continue  # It has been undone already.
        elif should_be_removed and _has_later_values(column, entry):
            yield description, "Names have been given values in it since."
        else:
            try:
                save_column(column, by, undoing, removed=should_be_removed)
                yield description, ""
            except Refused as refusal:
                yield description, str(refusal)


def _has_later_values(column: Column, addition: HistoryEntry) -> bool:
    """Return whether any name has a value in the column that it got after the import.

    `addition` is the history entry in which the import added the column. This function takes the
    names that have a value in the column today, and reads their later entries, oldest first. It
    looks for a name that is newer than the import, or whose value is not what the import left.
    """
    of_other_batches = HistoryEntry.objects.filter(
        namespace=addition.namespace_id, name__fields__has_key=column.key
    ).exclude(batch=addition.batch_id)
    entries = of_other_batches.values_list("pk", "name", "action", "changes", "name__fields")
    compared_names: set[int] = set()
    for chunk in in_runs(entries, ENTRIES_AT_ONCE, after=addition.pk):
        for _, name_id, action, changes, values_today in chunk:
            # An entry that creates a name or makes it public lists no changes, and its action is
            # the name's state. The name's value may have come with that entry, so count it as new.
            is_creation = not changes and action in _STATES
            if is_creation:
                return True
            # "fields" has the old and the new values of the changed columns, by the column's key.
            # If a name gains its first value, that is [{key: ""}, {key: "5"}].
            old_values, _ = changes.get("fields", ({}, {}))
            if column.key not in old_values or name_id in compared_names:
                continue
            # This is the name's first change in the column, so the old value is what the import
            # left. If the name has the same value today, its changes have cancelled each other out.
            if old_values[column.key] != values_today[column.key]:
                return True
            compared_names.add(name_id)
    return False
