"""Cut a request's events and rounds into pages by the size of their text, not by their number."""

from functools import reduce
from operator import add
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast, Coalesce, Length

from urnkit.registration import TEXT_FIELDS

# Each row counts as this many characters more than its text, to allow for the HTML around it.
ROW_OVERHEAD = 1_000

# SQL expressions for the number of characters in one row.
EVENT_SIZE = reduce(
    add, (Coalesce(Length(f"comment__{key}"), 0) for key in ("text", "quote", "suggestion"))
)
ROUND_SIZE = reduce(add, map(Length, (*TEXT_FIELDS, Cast("rules", TextField()))))


def event_key(typed: str) -> int | None:
    """Return a page's `?before=` as the primary key of an event, or None if it is not a number."""
    # A longer number could overflow the database's integers.
    return int(typed[:18]) if typed.isdecimal() else None


def first_keys(rows: QuerySet[Any], size: Any, most: int) -> tuple[list[int], bool]:
    """Return the primary keys of the first rows that fit a page, and whether more rows follow.

    A page holds `most` characters, and `size` is EVENT_SIZE or ROUND_SIZE. The first row is always
    included, however long it is.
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
