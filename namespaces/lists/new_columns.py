"""Work out which extra columns a file adds to branches, which is called "declaring" them.

A column has a kind. It becomes a column of links or of dates if all the file's values fit that
kind, and otherwise a column of text.
"""

from collections.abc import Iterable
from contextlib import suppress

from namespaces.models import Column
from namespaces.names.addresses import address_fault, as_uri, is_plain_address
from namespaces.names.writing.column_values import BranchColumns
from namespaces.names.writing.plans import PlannedWrite
from namespaces.names.writing.values import iso_date
from namespaces.rights import Actor


class NewColumns:
    """The columns with these headings, which the actor `by` wants wherever they are missing."""

    def __init__(self, headings: Iterable[str], by: Actor) -> None:
        self.by = by
        # For each heading, the kinds that no value has ruled out yet.
        self._possible_kinds = {heading: {"link", "date"} for heading in headings}

    def learn_from(self, planned: list[PlannedWrite]) -> None:
        """Rule out, for each new column, the kinds that some value in these rows does not fit."""
        for heading, kinds in self._possible_kinds.items():
            if kinds:
                # A column that is not declared yet has its values under its heading, as in
                # {"fields": {"Author": "A. Smith"}}. A blank cell is left out.
                texts = {write.values.get("fields", {}).get(heading) for write in planned} - {None}
                kinds -= {kind for kind in kinds if not all(_fits(kind, text) for text in texts)}

    def to_declare(self, branches_written: Iterable[BranchColumns]) -> list[Column]:
        """Return the extra columns that writing would declare, as unsaved rows.

        Branches inherit columns, so each is declared only on the outermost branch that lacks it.

        There is a BranchColumns for each branch that the file writes to. Its `existing` has the
        branch's columns. Its `lacking` has the file's headings that the branch lacks, and whether
        any of the branch's rows has a value under each, as in {"Author": True}.
        """
        columns = []
        # Sorting by prefix puts each branch just before the branches within it.
        in_order = sorted(branches_written, key=lambda each: each.branch.prefix)
        for heading, kinds in self._possible_kinds.items():
            # Both kinds are left only if the column has no values, and then it is one of text.
            kind = next(iter(kinds)) if len(kinds) == 1 else "text"
            exists_elsewhere = any(heading.casefold() in each.existing for each in in_order)
            declared_on = None  # the prefix of the last branch that got this column
            for each in in_order:
                if heading not in each.lacking:
                    continue
                # The download of a parent branch includes its children's columns, which are blank
                # in the parent's rows. Loading that file must not add them to the parent.
                has_values = each.lacking[heading]
                if exists_elsewhere and not has_values:
                    continue
                if declared_on and each.branch.prefix.startswith(declared_on):
                    continue  # It inherits the column.
                if self.by.maintains(each.branch):
                    columns.append(Column(branch=each.branch, label=heading, kind=kind))
                    declared_on = each.branch.prefix
        return columns


def _fits(kind: str, text: str) -> bool:
    """Return whether a column of this kind, "link" or "date", would store a text unchanged."""
    if kind == "link":
        return bool(is_plain_address(text)) or (not address_fault(text) and as_uri(text) == text)
    # A date needs a hyphen, so that a column of numbers such as 2021 is not taken for years.
    with suppress(ValueError):
        return "-" in text and iso_date(text[:20]) == text
    return False
