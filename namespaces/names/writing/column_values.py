"""Turn a row's cells into the values of its branch's extra columns.

A row gives these values by heading, as in {"Author": "Ann"}. A name stores them by the column's
key, as in {"c7": "Ann"}.
"""

from functools import cached_property

from namespaces.models import Branch, Column
from namespaces.names.reading.columns import by_heading, columns_of
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .plans import WriteOptions
from .problems import BadRow, RowWarning
from .storage import Record
from .values import fitted_to


class BranchColumns:
    """One branch's extra columns, as one write uses them."""

    def __init__(self, branch: Branch, options: WriteOptions) -> None:
        self.branch = branch
        self.options = options
        # The headings in `options.declares` that this branch has no column for, and whether any row
        # has a value under each. An import reads this to decide which columns to create.
        self.lacking: dict[str, bool] = {}

    @cached_property
    def existing(self) -> dict[str, Column]:
        """The branch's columns, by their case-folded headings."""
        return by_heading(columns_of(self.branch))

    @cached_property
    def required(self) -> list[Column]:
        if self.options.undoes:  # Old values are put back even if a column is required by now.
            return []
        return [column for column in self.existing.values() if column.required]

    def values_after(self, given: Record, old: Record, warnings: list[RowWarning]) -> Record:
        """Return the name's values in its branch's own columns, by the columns' keys.

        `given` has the row's texts by their headings. An empty text removes a value. `old` has the
        values that are stored now.
        """
        options = self.options
        values = dict(old)
        for heading, text in given.items():
            if options.undoes:
                # An undo gives column keys instead of headings, even for a column removed since.
                key = heading
            elif column := self.existing.get(heading.casefold()):
                key = column.key
                # An unchanged value is not checked, since the column may have changed since.
                if text and text != old.get(key) and column.kind != "text":
                    text = fitted_to(column, text)
            elif heading in options.declares:  # The column does not exist yet, so it has no key.
                key = heading
                self.lacking[key] = bool(text) or self.lacking.get(key, False)
            else:
                self._report_unknown_column(heading, text, warnings)
                continue
            if text:
                values[key] = text
            else:
                values.pop(key, None)
        if sum(map(len, values.values())) > limits.OWN_VALUES_LENGTH and values != old:
            limit = f"{limits.OWN_VALUES_LENGTH:,} characters"
            raise BadRow("too-long", f"The values of one name are limited to {limit}.", "fields")
        return values

    def _report_unknown_column(self, heading: str, text: str, warnings: list[RowWarning]) -> None:
        """Refuse the row. In a file, only warn that the cell is left out."""
        lack = f"The branch {self.branch} has no column {quote_excerpt(heading)}"
        if not self.options.from_file:
            known = ", ".join(map(str, self.existing.values())) or "none"
            raise BadRow("unknown-column", f"{lack}. Its columns are: {known}.", "fields")
        if text:
            warnings.append(RowWarning("column-ignored", f"{lack}, so that cell is left out."))
