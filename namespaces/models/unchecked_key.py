"""A foreign key that costs nothing to write, for tables that get millions of rows."""

from typing import Any

from django.db import models


def unchecked_key(to: str, **options: Any) -> "models.ForeignKey[Any, Any]":
    """Return a foreign key with no constraint and no index, since both would slow a large import.

    The database will not notice if the target row is deleted. So use this only where the target is
    never deleted before the rows that point to it.
    """
    return models.ForeignKey(to, models.DO_NOTHING, db_constraint=False, db_index=False, **options)
