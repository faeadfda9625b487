"""Read model instances with plain SQL, on paths where speed matters.

A QuerySet takes about ten times as long as a short query in plain SQL. For example:

    select_models(Column, "id", {7, 8}, "AND NOT removed")
"""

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
    """Return the instances whose `column` has one of the `wanted` values.

    `rest` is SQL to add after that condition, such as another condition or an ORDER BY.
    """
    if not wanted:
        return []
    if len(wanted) == 1:
        test, parameter = "= %s", next(iter(wanted))
    else:
        test, parameter = one_of(wanted)
    rows = select_rows(f"{_select(model)} WHERE {column} {test} {rest}", [parameter])
    return [model.from_db("default", [], _converted(model, row)) for row in rows]


def select_by_id(model: type[Model], ids: set[int | None]) -> dict[int | None, Model]:
    """Return the instances with these ids, by id. None, from an empty foreign key, is ignored."""
    return {row.pk: row for row in select_models(model, "id", ids - {None})}


@cache
def _select(model: type[models.Model]) -> str:
    """Return the SELECT for all of a model's columns. JSON is read as text on both databases."""
    columns = []
    for field in model._meta.concrete_fields:
        is_json = isinstance(field, models.JSONField)
        columns.append(f'CAST("{field.column}" AS text)' if is_json else f'"{field.column}"')
    return f"SELECT {', '.join(columns)} FROM {model._meta.db_table}"


def _converted(model: type[models.Model], row: tuple[Any, ...]) -> list[Any]:
    """Return a row's values as the model expects them: JSON parsed, and times with a time zone."""
    values = []
    for field, value in zip(model._meta.concrete_fields, row, strict=True):
        if isinstance(field, models.JSONField):
            value = orjson.loads(value)
        elif isinstance(value, datetime.datetime) and value.tzinfo is None:
            value = value.replace(tzinfo=datetime.UTC)  # SQLite stores UTC, without a zone.
        values.append(value)
    return values
