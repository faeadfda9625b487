"""Read many rows in runs, so that neither memory nor any one query grows with them."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet


def in_runs(
    rows: QuerySet[Any, Any], size: int, *, key: str = "pk", after: int = 0
) -> Iterator[list[Any]]:
    """Yield a `values_list` in the order of a unique number, which must be its first column."""
    rows = rows.order_by(key)
    while some := list(rows.filter(**{f"{key}__gt": after})[:size]):
        yield some
        after = some[-1][0]


def each_row(rows: QuerySet[Any, Any], size: int) -> Iterator[Any]:
    """Yield models or `values` in the order of their primary keys.

    `iterator()` would fetch them all at once, since we use no server-side cursors.
    """
    key = rows.model._meta.pk.attname
    rows = rows.order_by(key)
    remaining = rows
    while some := list(remaining[:size]):
        yield from some
        last_key = some[-1][key] if isinstance(some[-1], dict) else some[-1].pk
        remaining = rows.filter(pk__gt=last_key)
