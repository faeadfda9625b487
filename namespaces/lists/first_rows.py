"""Show the first rows of an uploaded file in its preview, as they would be published.

A column's `use` is the field of a name that it fills, such as "title", or "" if it is left out. For
an extra column that a branch has declared, the use is OWN and the heading, as in "own:Author".
Its `number` counts from 1, as the user does, and its `at` is its index in a row's list of cells.
"""

from typing import Any

from django.utils.text import Truncator

from namespaces.lists.files.file_column import OWN, FileColumn
from namespaces.lists.files.layout import Layout
from namespaces.names.writing.plans import PlannedWrite
from namespaces.names.writing.storage import Record, read_records

MOST_ROWS = 5
CELL_CHARACTERS = 120

# One row of the preview, which is stored as JSON with the upload. Its cells are by column number:
# {"line": 2, "cells": {"1": "urn:example:1", "2": "A map"}}.
# `apply_write` adds the keys "outcome" and "state".
FirstRow = dict[str, Any]


class FirstRows:
    """The rows of a preview. They hold the file's own cells until `apply_write` is called."""

    def __init__(self, layout: Layout, columns: list[FileColumn]) -> None:
        self.columns = columns
        self.by_line: dict[int, FirstRow] = {}
        # Lists that were pasted together repeat the header, which is not a row of data.
        body = [(line, cells) for line, cells in layout.body if cells != layout.header]
        for line, cells in body[:MOST_ROWS]:
            texts = [cells[column.at] if column.at < len(cells) else "" for column in columns]
            self.by_line[line] = {"line": line, "cells": self._by_number(texts)}

    def apply_write(self, write: PlannedWrite, headings: dict[str, str]) -> None:
        """Replace a row's cells by the values that its name would have after this planned write.

        `headings` maps the key under which each extra column is stored, such as "c7", to its label.
        """
        row = self.by_line[write.keyed.row.number]  # the line of the file that the write comes from
        record = write.values  # the name's values, by field
        if write.name:  # The name is recorded already, so `write.values` has only the changes.
            stored = read_records([write.name.pk]).get(write.name.pk, write.old)
            record = stored | write.values
        # The values of the extra columns, by heading. A column that the load has yet to create has
        # no key, so its value is under its heading already.
        extra_values = {
            headings.get(key, key).casefold(): value
            for key, value in record.get("fields", {}).items()
        }
        addresses = self._addresses(record)
        texts = []
        for column in self.columns:
            if column.use == "urn":
                texts.append(write.urn)
            elif column.use == "url":
                texts.append(addresses.get(column.number, ""))
            elif column.use.startswith(OWN):
                texts.append(extra_values.get(column.use.removeprefix(OWN).casefold(), ""))
            elif column.use:
                texts.append(record.get(column.use, ""))
            else:  # The column is left out, so it keeps the file's own cell.
                texts.append(row["cells"][str(column.number)])
        row["cells"] = self._by_number(texts)
        row["outcome"] = write.outcome
        # A "standing" is "provisional" or "deprecated". It says more than the state "assigned".
        row["state"] = record.get("standing") or record.get("state", "")

    def _addresses(self, record: Record) -> dict[int, str]:
        """Share out a name's URLs among the file's URL columns, and return them by column number.

        Each column gets one URL, except the last, which gets all that remain. So the URLs a, b and
        c in the columns 2 and 5 give {2: "a", 5: "b c"}.
        """
        numbers = [column.number for column in self.columns if column.use == "url"]
        urls = record.get("urls", [])
        last = len(numbers) - 1
        texts = [*urls[:last], " ".join(urls[last:])]
        return dict(zip(numbers, texts, strict=False))

    def _by_number(self, texts: list[str]) -> dict[str, str]:
        """Return the shortened texts, by the numbers of their columns."""
        return {
            str(column.number): Truncator(text.strip()).chars(CELL_CHARACTERS)
            for column, text in zip(self.columns, texts, strict=True)
        }
