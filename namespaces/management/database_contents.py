"""Find out whether the database is empty, holds a registry, or holds another program's tables.

Commands ask this before they migrate. DATABASE_URL may be meant for another program, so nothing
here creates or changes anything.
"""

import enum
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import psycopg
from django.db import connection

from namespaces.models import Ledger

# The name of an empty table that exists only while migrations run. If a set-up is under way or was
# interrupted, this table shows that the other tables are ours.
SETUP_MARK = "urn_registry_being_set_up"

SQLITE_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'"
# List the ordinary ('r') and partitioned ('p') tables outside PostgreSQL's own schemas. A table
# outside the search path is named with its schema, so it is never mistaken for one of ours. Tables
# of extensions ('e') are left out, since a new hosted database may already have some.
POSTGRESQL_TABLES = """
    SELECT t.oid::regclass::text FROM pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace
    WHERE t.relkind IN ('r', 'p') AND s.nspname !~ '^pg_' AND s.nspname <> 'information_schema'
    AND NOT EXISTS (
        SELECT FROM pg_depend
        WHERE classid = 'pg_class'::regclass AND objid = t.oid AND deptype = 'e'
    )
"""


class Contents(enum.Enum):
    NOTHING = enum.auto()
    REGISTRY = enum.auto()
    OTHER_TABLES = enum.auto()


def database_contents() -> Contents:
    tables = _table_names()
    if Ledger._meta.db_table in tables:  # Every registry has this table.
        return Contents.REGISTRY
    if tables and SETUP_MARK not in tables:
        return Contents.OTHER_TABLES
    return Contents.NOTHING


def _table_names() -> list[str]:
    if connection.vendor == "postgresql":
        with own_connection() as own:
            return [name for (name,) in own.execute(POSTGRESQL_TABLES).fetchall()]
    if connection.connection:  # Django has the SQLite database open already.
        return connection.introspection.table_names()
    path = Path(connection.settings_dict["NAME"])
    if not path.is_file():
        return []
    # Use a plain connection. Django's would switch the file to write-ahead logging, and so change a
    # file that may not be ours.
    with connection.wrap_database_errors, closing(sqlite3.connect(path, timeout=30)) as plain:
        return [name for (name,) in plain.execute(SQLITE_TABLES)]


@contextmanager
def own_connection() -> Iterator[psycopg.Connection[Any]]:
    """Open a direct connection to PostgreSQL. Django's pool would hide why connecting failed."""
    params = connection.get_connection_params() | {"autocommit": True}
    with connection.wrap_database_errors, psycopg.connect(**params) as own:
        yield own
