"""Work out what one column will hold once a takedown has removed a passage from it.

A takedown destroys a passage, such as a telephone number. The search has already put the spans of
text that must go in a `Marks`. A plain text gets [redacted] in place of each span, and other kinds
of column have a function of their own here. Nothing in this module writes to the database.
"""

from collections.abc import Callable
from typing import Any

from django.contrib.sessions.backends.db import SessionStore

from namespaces.models import (
    Name,
    Round,
)
from namespaces.models.event import REDACTED
from namespaces.takedown.passages.marks import Marks
from urnkit.grammar import Rules
from urnkit.urn import limits

from .places import is_in_force, searched


def new_value(row: Any, column: str, marks: Marks) -> Any:
    """Return what a column would hold without what is marked."""
    handling = searched(type(row))[column]  # the column's entry in passages/columns.py
    change = _CHANGES[handling.how]  # `how` is a word such as "redact" or "clear".
    return change(row, column, marks)


def room_in(row: Any, column: str) -> int | None:
    """Return how many characters a column can hold, if it has a limit."""
    length = row._meta.get_field(column).max_length
    if length:
        return int(length)
    return limits.NAME_TEXT_LENGTH if isinstance(row, Name) else None


def _redact_text(row: Any, column: str, marks: Marks) -> Any:
    value = marks.redact(getattr(row, column))
    room = room_in(row, column)
    if room and len(value) > room:  # “[redacted]” can be longer than what it replaces.
        return value[: room - len(REDACTED)] + REDACTED
    return value


def _clear_value(row: Any, column: str, marks: Marks) -> Any:
    """Drop the marked items of a list. Empty any other value that has a mark in it."""
    value = getattr(row, column)
    if isinstance(value, list):
        return [item for item in value if not marks.are_in(item)]
    if marks.are_in(value):
        return type(value)()  # the empty value of the same type, such as "" or {}
    return value


def _redact_own_values(row: Any, column: str, marks: Marks) -> Any:
    """Redact a dictionary of values, such as a name's. A URL with a mark in it is removed whole."""
    kept = {}
    for key, value in getattr(row, column).items():
        is_link = value.lower().startswith(("http://", "https://"))
        if not (is_link and marks.are_in(value)):
            kept[key] = marks.redact(value)
    return kept


def _redact_rules(row: Any, column: str, marks: Marks) -> Any:
    before = Rules.from_dict(row.rules)
    after = marks.redact_rules(before, in_force=is_in_force(row))
    if after == before:
        return row.rules
    return after.as_dict() if after else {}


def _redact_findings(row: Round, column: str, marks: Marks) -> Any:
    findings = []
    for finding in row.findings:
        words = {key: finding[key] for key in ("message", "example") if key in finding}
        findings.append(finding | marks.redact(words))
    return findings


def _redact_session(row: Any, column: str, marks: Marks) -> str:
    return SessionStore().encode(marks.redact(row.get_decoded()))


_CHANGES: dict[str, Callable[[Any, str, Marks], Any]] = {
    "redact": _redact_text,
    "clear": _clear_value,
    "values": _redact_own_values,
    "rules": _redact_rules,
    "findings": _redact_findings,
    "session": _redact_session,
}
