"""Drop the rows of a table that only look like headings.

The Syntax field may describe a name's parts in a table, with a row such as "| version | the edition
of the map |". That row must not be read as the template's Version.
"""

from collections.abc import Iterator
from itertools import groupby

from urnkit.registration.formats.source import SourceLine
from urnkit.registration.formats.tables import CELLS_EXAMINED, could_answer, is_within_a_field
from urnkit.registration.template.heading_vocabulary import HEAD_FIELDS

from .heading import Heading


def without_table_rows(headings: list[Heading], lines: list[SourceLine]) -> list[Heading]:
    """Return the headings without such rows.

    A row is a *suspect* if its table lies within a field and its label has no colon. Suspects are
    dropped, except for one that is the document's only source of the NID, the version or the date.
    """
    # These sets hold indexes of lines. A heading's `start` is the index of its line.
    rows = set(_rows_within_fields(lines))
    suspects = {
        heading.start
        for heading in headings
        if heading.start in rows and heading.separator != "colon"
    }
    # A heading's `topic` is what its label means, such as the version.
    topics_elsewhere = {heading.topic for heading in headings if heading.start not in suspects}
    kept = []
    for heading in headings:
        is_only_source = heading.topic not in topics_elsewhere
        if heading.start not in suspects or (is_only_source and _gives_short_value(heading)):
            kept.append(heading)
    return kept


def _gives_short_value(heading: Heading) -> bool:
    """Whether a row gives the NID, version or date, as one on a document's cover may."""
    if heading.topic is None or heading.field not in HEAD_FIELDS:
        return False
    # `value` is the rest of the row after the label. The answer is its first cell.
    answer = heading.value.replace("\t", "|").partition("|")[0].strip()
    return heading.label[0].isupper() and could_answer(heading.topic, answer)


def _rows_within_fields(lines: list[SourceLine]) -> Iterator[int]:
    """Yield the index of each line of a table that lies within one field's text."""
    for divider, run in groupby(range(len(lines)), key=lambda index: _divider(lines[index].text)):
        if not divider:
            continue
        indexes = list(run)
        if is_within_a_field(_cells(lines[index].text, divider) for index in indexes):
            yield from indexes


def _divider(text: str) -> str:
    """Return the bar or tab that divides a line into cells, or "" if the line is no table row."""
    text = text.lstrip()
    if text.startswith("|"):
        return "|"
    return "\t" if "\t" in text else ""


def _cells(text: str, divider: str) -> list[str]:
    if not text.strip("|-: \t"):  # the "|---|---|" under a table's header
        return []
    cells = text.strip().removeprefix("|").split(divider, CELLS_EXAMINED)
    return [cell.strip() for cell in cells]
