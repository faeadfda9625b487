"""Drop the rows that only look like headings, in a table that lies within a field's text."""

from collections.abc import Iterator
from itertools import groupby

from urnkit.registration.formats.source import Line
from urnkit.registration.formats.tables import CELLS_EXAMINED, could_answer, is_within_a_field
from urnkit.registration.template.heading_vocabulary import HEAD_FIELDS

from .heading import Heading


def without_table_rows(headings: list[Heading], lines: list[Line]) -> list[Heading]:
    rows = set(_rows_within_fields(lines))
    suspects = {h.start for h in headings if h.start in rows and h.separator != "colon"}
    topics_elsewhere = {h.topic for h in headings if h.start not in suspects}
    return [
        heading
        for heading in headings
        if heading.start not in suspects
        or (heading.topic not in topics_elsewhere and _gives_short_value(heading))
    ]


def _gives_short_value(heading: Heading) -> bool:
    """Whether a row gives the NID, version or date, as one on a document's cover may."""
    if heading.topic is None or heading.field not in HEAD_FIELDS:
        return False
    answer = heading.value.replace("\t", "|").partition("|")[0].strip()
    return heading.label[0].isupper() and could_answer(heading.topic, answer)


def _rows_within_fields(lines: list[Line]) -> Iterator[int]:
    """Yield the index of each line of such a table, whether bars or tabs divide its cells."""
    for divider, run in groupby(range(len(lines)), key=lambda index: _divider(lines[index].text)):
        indexes = list(run) if divider else []
        if is_within_a_field(_cells(lines[index].text, divider) for index in indexes):
            yield from indexes


def _divider(text: str) -> str:
    text = text.lstrip()
    if text.startswith("|"):
        return "|"
    return "\t" if "\t" in text else ""


def _cells(text: str, divider: str) -> list[str]:
    if not text.strip("|-: \t"):  # the rule under a table's head
        return []
    cells = text.strip().removeprefix("|").split(divider, CELLS_EXAMINED)
    return [cell.strip() for cell in cells]
