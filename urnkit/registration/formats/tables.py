"""Decide whether a table holds a registration template's fields, or is just part of one field.

Some authors write the whole template as a table, with rows such as "Version | 1" and "Purpose |
Names maps". Each of those rows starts a field.

Others use a table inside one field, for example to describe the parts of a name. It may have a row
such as "version | the edition of the map", which must not be read as the template's Version.

A *Topic* is what a label means. "Purpose" and "Purpose of namespace" have the same Topic, and its
`field` is "purpose".
"""

import re
from collections.abc import Iterable, Sequence

from urnkit.registration.template.heading_vocabulary import HeadingRole, Topic, look_up
from urnkit.registration.template.placeholders import is_unwritten, says_nothing

ROW_NUMBER = re.compile(r"\d{1,2}(?:\.\d{1,2})*[.)]?")  # "3", "3.1." or "3)"
CELLS_EXAMINED = 3  # Only a row's first cells matter: its number, its label and its answer.
# A real version starts with a number, as in "2" or "v2". A real date has "2024" or "19/03" in it.
_ANSWER_SHAPES = {"version": re.compile(r"^\W*v?\d", re.I), "date": re.compile(r"\d{4}|\d[-/.]\d")}
_FIELD_ROWS_OF_A_TEMPLATE = 3  # A table with this many rows for fields is always the template's.
_FEWEST_OTHER_ROWS = 2  # One row that names no field may be just the table's header.


def is_within_a_field(rows: Iterable[Sequence[str]]) -> bool:
    """Return whether a table is part of one field's text. Each row is the text of its cells.

    It is if few of its rows name a field, and most are about other things.
    """
    field_rows = other_rows = 0
    for row in rows:
        is_numbered = len(row) > 2 and ROW_NUMBER.fullmatch(row[0]) is not None
        cells = row[1:] if is_numbered else row
        if len(cells) < 2:
            continue
        label, answer = cells[:2]
        topic = topic_of_cell(label)
        if topic is None or not could_answer(topic, answer):
            other_rows += 1
        elif topic.role is not HeadingRole.ASIDE:  # An aside, like "Examples", counts as neither.
            field_rows += 1
    if field_rows >= _FIELD_ROWS_OF_A_TEMPLATE:
        return False
    return other_rows >= _FEWEST_OTHER_ROWS and other_rows > field_rows


def topic_of_cell(text: str) -> Topic | None:
    """Return the Topic that a cell such as "2. Purpose:" names, or None."""
    number = ROW_NUMBER.match(text)
    if number:
        text = text[number.end() :]
    found = look_up(text.strip("#:*_` "))
    return found.topic if found else None


def could_answer(topic: Topic, text: str) -> bool:
    """Return whether a text could be the answer for the topic's field.

    This is False only for a version or a date that does not look like one.
    """
    shape = _ANSWER_SHAPES.get(topic.field)
    if shape is None or not text or is_unwritten(text) or says_nothing(text):
        return True
    return shape.search(text) is not None
