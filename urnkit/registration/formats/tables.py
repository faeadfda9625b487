"""Tell a table that sets out the template's fields from a table within one field's text.

The second kind may have a row such as "version | the edition of the map", which is no heading.
"""

import re
from collections.abc import Iterable, Sequence

from urnkit.registration.template.heading_vocabulary import HeadingRole, Topic, look_up
from urnkit.registration.template.placeholders import is_unwritten, says_nothing

ROW_NUMBER = re.compile(r"\d{1,2}(?:\.\d{1,2})*[.)]?")
CELLS_EXAMINED = 3  # A row's number, its label and its answer say all that is needed.
_ANSWER_SHAPES = {"version": re.compile(r"^\W*v?\d", re.I), "date": re.compile(r"\d{4}|\d[-/.]\d")}
_FIELD_ROWS_OF_A_TEMPLATE = 3  # A table with this many sets out fields, whatever else it has.


def topic_of_cell(text: str) -> Topic | None:
    """Return the topic that a row's first cell names, after any number."""
    number = ROW_NUMBER.match(text)
    if number:
        text = text[number.end() :]
    found = look_up(text.strip("#:*_` "))
    return found.topic if found else None


def could_answer(topic: Topic, text: str) -> bool:
    """Return whether a text could be that field's answer, and not a remark on a part of a name."""
    shape = _ANSWER_SHAPES.get(topic.field)
    if shape is None or not text or is_unwritten(text) or says_nothing(text):
        return True
    return shape.search(text) is not None


def is_within_a_field(rows: Iterable[Sequence[str]]) -> bool:
    """Return whether a table's rows, given by their cells, are mostly about other things."""
    field_rows = other_rows = 0
    for row in rows:
        is_numbered = len(row) > 2 and ROW_NUMBER.fullmatch(row[0]) is not None
        cells = row[1:] if is_numbered else row
        if len(cells) < 2:
            continue
        topic = topic_of_cell(cells[0])
        if topic is None or not could_answer(topic, cells[1]):
            other_rows += 1
        elif topic.role is not HeadingRole.ASIDE:
            field_rows += 1
    return field_rows < _FIELD_ROWS_OF_A_TEMPLATE and other_rows > max(field_rows, 1)
