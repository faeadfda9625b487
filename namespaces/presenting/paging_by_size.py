"""Cut a request's events and rounds into pages by the size of their text, not by their number."""

from functools import reduce
from operator import add
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast, Coalesce, Length

from urnkit.registration import TEXT_FIELDS

ROW_OVERHEAD = 1_000  # characters, for all of a row but its text

# SQL expressions for the number of characters in one row.
EVENT_SIZE = reduce(
    add, (Coalesce(Length(f"comment__{key}"), 0) for key in ("text", "quote", "suggestion"))
)
ROUND_SIZE = reduce(add, map(Length, (*TEXT_FIELDS, Cast("rules", TextField()))))


def event_key(typed: str) -> int | None:
    """Return the event that a page's `before` parameter names, if it is a number."""
    return int(typed[:18]) if typed.isdecimal() else None


def first_keys(rows: QuerySet[Any], size: Any, most: int) -> tuple[list[int], bool]:
    """Return the keys of the first rows that fit in `most` characters, and whether more follow.

    The very first row always fits.
    """
    keys: list[int] = []
    room = most
    most_rows = most // ROW_OVERHEAD
    for key, length in rows.values_list("pk", size)[: most_rows + 1]:
        room -= length + ROW_OVERHEAD
        if keys and room < 0:
            return keys, True
        keys.append(key)
    return keys, False
