"""Read models by one column with SQL that is written once. A QuerySet costs ten such queries."""

import datetime
from collections.abc import Collection
from functools import cache
from typing import Any, TypeVar

import orjson
from django.db import models

from registry.database.raw_sql import one_of, select_rows

Model = TypeVar("Model", bound=models.Model)


def select_models(
    model: type[Model], column: str, wanted: Collection[Any], rest: str = ""
) -> list[Model]:
    """Return the rows whose column has one of the wanted values. `rest` is SQL that follows."""
    if not wanted:
        return []
    if len(wanted) == 1:
        test, given = "= %s", next(iter(wanted))
    else:
        test, given = one_of(wanted)
    rows = select_rows(f"{_select(model)} WHERE {column} {test} {rest}", [given])
    return [model.from_db("default", [], _converted(model, row)) for row in rows]


@cache
def _select(model: type[models.Model]) -> str:
    columns = []
    for field in model._meta.concrete_fields:
        is_json = isinstance(field, models.JSONField)
        columns.append(f'CAST("{field.column}" AS text)' if is_json else f'"{field.column}"')
    return f"SELECT {', '.join(columns)} FROM {model._meta.db_table}"


def _converted(model: type[models.Model], row: tuple[Any, ...]) -> list[Any]:
    values = []
    for field, value in zip(model._meta.concrete_fields, row, strict=True):
        if isinstance(field, models.JSONField):
            value = orjson.loads(value)
        elif isinstance(value, datetime.datetime) and value.tzinfo is None:  # SQLite's are in UTC.
            value = value.replace(tzinfo=datetime.UTC)
        values.append(value)
    return values
