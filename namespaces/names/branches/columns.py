"""Declare a branch's own columns, and change or remove one. No name is rewritten by that."""

from collections.abc import Iterable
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


def declare_columns(columns: Iterable[Column], by: Actor, batch: NameBatch | None = None) -> None:
    """Save those of these new columns whose headings their branches still lack.

    Undoing the `batch` removes them again.
    """
    for column in columns:
        with changing_branches(column.branch.namespace.nid):
            if column.label.casefold() not in by_heading(columns_of(column.branch)):
                save_column(column, by, batch)


def save_column(column: Column, by: Actor, batch: NameBatch | None = None, **settings: Any) -> None:
    """Save a new column, or change one. A removed one of the same heading comes back instead."""
    branch = column.branch
    with changing_branches(branch.namespace.nid) as snapshot:
        by.require_maintains(snapshot.fresh(branch))
        before = branch.columns.filter(pk=column.pk).first() if column.pk else None
        if before:
            column.refresh_from_db()
        vars(column).update(settings)
        if not before and (
            gone := by_heading(branch.columns.filter(removed=True)).get(column.label.casefold())
        ):
            column.pk = gone.pk
        column.choices = list(dict.fromkeys(column.choices)) if column.kind == "choice" else []
        if not column.removed:
            _require_usable(column, branch, before)
        if branch.columns.filter(pk=column.pk, removed=not column.removed).exists():
            index_again(branch.prefix)
        column.save()
        old, new = (
            "" if not each or each.removed else each.description for each in (before, column)
        )
        if old != new:
            entry = entry_for(branch, by, HistoryAction.UPDATED, {"column": [old, new]})
            if batch:
                if not batch.pk:
                    batch.actor = by.account
                    batch.save()
                batch.branches.add(branch)
                entry.batch = batch
            entry.save()


def _require_usable(column: Column, branch: Branch, before: Column | None) -> None:
    label = column.label
    if built_in_heading(label):
        raise Refused(f"Every name has “{label}” already. Choose another heading.", field="label")
    others = [each for each in columns_of(branch) if each.pk != column.pk]
    if len(others) >= limits.BRANCH_COLUMNS:
        raise Refused(f"A branch is limited to {limits.BRANCH_COLUMNS} columns.")
    is_renamed = before is not None and before.label.casefold() != label.casefold()
    if is_renamed:  # A child's column of that heading would hide the values in this one.
        others = [each for each in columns_under(branch.prefix) if each.pk != column.pk]
    is_in_use = before is not None and not before.removed and not is_renamed
    if not is_in_use and (same := by_heading(others).get(label.casefold())):
        raise Refused(f"{same.branch} has a column “{same}” already.", field="label")
    if column.kind == "choice" and not (
        0 < len(column.choices) <= MOST_CHOICES
        and max(map(len, column.choices)) <= limits.TITLE_LENGTH
    ):
        raise Refused(
            f"Give from 1 to {MOST_CHOICES} values, of {limits.TITLE_LENGTH} characters at most.",
            field="choices",
        )
