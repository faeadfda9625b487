"""Read a large query in batches of `size` rows, so that memory use and each query stay small."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet


def in_runs(
    rows: QuerySet[Any, Any], size: int, *, key: str = "pk", after: int = 0
) -> Iterator[list[Any]]:
    """Yield the rows of a `values_list` query in lists of up to `size`, ordered by `key`.

    `key` names a unique integer column, which must come first in each row. Only rows whose key is
    above `after` are read.
    """
    rows = rows.order_by(key)
    while some := list(rows.filter(**{f"{key}__gt": after})[:size]):
        yield some
        last_row = some[-1]
        after = last_row[0]  # its key


def each_row(rows: QuerySet[Any, Any], size: int) -> Iterator[Any]:
    """Yield each row of a query, in the order of the primary keys.

    The rows can be model instances, or the dictionaries of `values()`. Django's `iterator()` would
    fetch them all at once, since this site uses no server-side cursors.
    """
    key = rows.model._meta.pk.attname
    rows = rows.order_by(key)
    remaining = rows
    while some := list(remaining[:size]):
        yield from some
        last_key = some[-1][key] if isinstance(some[-1], dict) else some[-1].pk
        remaining = rows.filter(pk__gt=last_key)
