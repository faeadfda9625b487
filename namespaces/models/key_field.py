"""A database column for equivalence keys, and a filter for the keys that begin with a prefix."""

from typing import Any

from django.db import models


class KeyField(models.TextField[Any, Any]):
    """Text that sorts by its bytes on both SQLite and PostgreSQL.

    All the keys with one prefix then lie next to each other in an index.
    """

    def db_parameters(self, connection: Any) -> dict[str, Any]:
        collation = "C" if connection.vendor == "postgresql" else None
        return super().db_parameters(connection) | {"collation": collation}


def starting_with(column: str, prefix: str) -> models.Q:
    """Return a filter for the values that begin with a prefix.

    It compares with a range, because SQLite's LIKE would ignore both letter case and the index.
    """
    return models.Q(**{f"{column}__gte": prefix, f"{column}__lt": end_of(prefix)})


def end_of(prefix: str) -> str:
    """Return a text that sorts after every URN with this prefix, and before any later one."""
    return prefix + "\x7f"  # This sorts after every character that a URN can contain.
