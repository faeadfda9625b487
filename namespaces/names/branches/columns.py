"""Add, change or remove a branch's own columns: the extra fields of its names, such as "Author".

No name is rewritten. A removed column is only marked as removed, so its values can come back.
`save_column` makes every change. The last two functions are for imports of files with new columns.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from namespaces.models import Branch, Column, HistoryAction, NameBatch
from namespaces.models.name_fields import built_in_heading
from namespaces.names.history import entry_for
from namespaces.names.reading.columns import by_heading, columns_of, columns_under
from namespaces.names.searching.indexing import index_again
from namespaces.names.snapshot import changing_branches
from namespaces.refusals import Refused
from namespaces.rights import Actor
from urnkit.urn import limits

MOST_CHOICES = 200


def save_column(column: Column, by: Actor, batch: NameBatch | None = None, **settings: Any) -> None:
    """Save a new column, or change one. `settings` are new values for fields of Column.

    A column's heading is its `label`. A new column with the heading of a removed column restores
    the removed column, with its values.
    """
    branch = column.branch
    with changing_branches(branch.namespace.nid) as snapshot:
        by.require_maintains(snapshot.fresh(branch))
        # `before` is the column as it is stored now, or None if the column is new.
        before = branch.columns.filter(pk=column.pk).first() if column.pk else None
        if before:  # Start from the stored row, in case the caller's copy is stale.
            column.refresh_from_db()
        for field, value in settings.items():
            setattr(column, field, value)
        if not before:
            _reuse_removed_row(column, branch)
        column.choices = list(dict.fromkeys(column.choices)) if column.kind == "choice" else []
        if not column.removed:
            _require_usable(column, branch, before)
        if _is_being_removed_or_restored(column, branch):
            index_again(branch.prefix)  # A search must not find the values of a removed column.
        column.save()
        old, new = _description(before), _description(column)
        if old != new:
            _record_change(branch, by, old, new, batch)


def _reuse_removed_row(new_column: Column, branch: Branch) -> None:
    """If a removed column has the same heading, take its id, so that saving overwrites its row."""
    removed_columns = by_heading(branch.columns.filter(removed=True))
    namesake = removed_columns.get(new_column.label.casefold())
    if namesake:
        new_column.pk = namesake.pk


def _require_usable(column: Column, branch: Branch, before: Column | None) -> None:
    """Refuse a column that the branch cannot have. `before` is its stored row, if it has one."""
    label = column.label
    if built_in_heading(label):
        raise Refused(f"Every name has “{label}” already. Choose another heading.", field="label")
    others = [other for other in columns_of(branch) if other.pk != column.pk]
    if len(others) >= limits.BRANCH_COLUMNS:
        raise Refused(f"A branch is limited to {limits.BRANCH_COLUMNS} columns.")
    is_renamed = before is not None and before.label.casefold() != label.casefold()
    if is_renamed:
        # Check the branches within this one too. If one of them has a column with the new heading,
        # that column would hide this column's values.
        others = [other for other in columns_under(branch.prefix) if other.pk != column.pk]
    is_heading_new = before is None or before.removed or is_renamed
    same = by_heading(others).get(label.casefold())
    if is_heading_new and same:
        raise Refused(f"{same.branch} has a column “{same}” already.", field="label")
    if column.kind == "choice":
        _require_usable_choices(column.choices)


def _require_usable_choices(choices: list[str]) -> None:
    if not 0 < len(choices) <= MOST_CHOICES or max(map(len, choices)) > limits.TITLE_LENGTH:
        raise Refused(
            f"Give from 1 to {MOST_CHOICES} values, of {limits.TITLE_LENGTH} characters at most.",
            field="choices",
        )


def _is_being_removed_or_restored(column: Column, branch: Branch) -> bool:
    """Return whether `column.removed` is the opposite of what its stored row says."""
    return branch.columns.filter(pk=column.pk, removed=not column.removed).exists()


def _description(column: Column | None) -> str:
    if column is None or column.removed:
        return ""
    return column.description


def _record_change(branch: Branch, by: Actor, old: str, new: str, batch: NameBatch | None) -> None:
    entry = entry_for(branch, by, HistoryAction.UPDATED, {"column": [old, new]})
    if batch:
        if not batch.pk:  # A batch is saved only with its first change.
            batch.actor = by.account
            batch.save()
        batch.branches.add(branch)
        entry.batch = batch
    entry.save()


def declare_columns(columns: Iterable[Column], by: Actor, batch: NameBatch | None = None) -> None:
    """Save the new columns that an imported file needs, skipping any that a branch already has.

    The changes are recorded in the import's `batch`, so undoing the import removes the columns.
    """
    for column in columns:
        with changing_branches(column.branch.namespace.nid):
            if column.label.casefold() not in by_heading(columns_of(column.branch)):
                save_column(column, by, batch)


def why_too_many(new_columns: Sequence[Column]) -> str:
    """Return a message if these new columns would give a branch too many, or else ""."""
    for branch in dict.fromkeys(column.branch for column in new_columns):
        # A branch also inherits the new columns of the branches that enclose it.
        gained = [each for each in new_columns if branch.prefix.startswith(each.branch.prefix)]
        headings = by_heading([*columns_of(branch), *gained])
        excess = len(headings) - limits.BRANCH_COLUMNS
        if excess > 0:
            return (
                f"A branch is limited to {limits.BRANCH_COLUMNS} columns, and {branch} would have "
                f"{len(headings)}. Leave out {excess} of the new columns."
            )
    return ""
