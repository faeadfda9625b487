"""Triggers by which the database itself keeps the record from being rewritten.

SQLite loses a table's triggers when a migration rebuilds the table, and PostgreSQL's name the
columns, so a migration that alters one of these tables must make its triggers again.
One that alters Namespace.nid must also set its collation again, which Django does not know of.
tests/models/test_guards.py fails if it does not.
"""

from collections.abc import Iterator
from typing import Any

from django.db import migrations

# model: (the columns that never change, or None for all but `withheld`; what to say)
GUARDS = {
    "Namespace": (["id", "nid", "kind", "origin"], "a namespace is never deleted or renamed"),
    "Revision": (None, "a published revision can only be withheld"),
    "Round": (None, "a submitted round can only be withheld"),
    "Comment": (None, "a comment can only be withheld"),
    "Event": (None, "events are append-only"),
    "Change": (None, "changes are append-only"),
}


def forbidden_update(model: Any, fixed: list[str] | None, differs: str) -> str:
    columns = [field.column for field in model._meta.fields]
    tests = [f'OLD."{c}" {differs} NEW."{c}"' for c in fixed or columns if c != "withheld"]
    if "withheld" in columns:
        tests.append("(OLD.withheld AND NOT NEW.withheld)")
    return " OR ".join(tests)


def sqlite_triggers(model: Any, fixed: list[str] | None, message: str) -> Iterator[str]:
    table, key = model._meta.db_table, model._meta.pk.column
    refuse = f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
    yield f"CREATE TRIGGER {table}_delete BEFORE DELETE ON {table} {refuse}"
    changed = forbidden_update(model, fixed, "IS NOT")
    yield f"CREATE TRIGGER {table}_update BEFORE UPDATE ON {table} WHEN {changed} {refuse}"
    # INSERT OR REPLACE would delete a row without firing the trigger above.
    keys = {
        "Namespace": [["nid"]],
        "Revision": [["namespace_id", "version", "correction"]],
        "Round": [["request_id", "number"]],
    }.get(model.__name__, [])
    same = " OR ".join(" AND ".join(f"{c} = NEW.{c}" for c in unique) for unique in [[key], *keys])
    yield (
        f"CREATE TRIGGER {table}_insert BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {same}) "
        f"BEGIN SELECT RAISE(ABORT, 'duplicate key in {table}'); END"
    )


def postgresql_triggers(model: Any, fixed: list[str] | None, message: str) -> Iterator[str]:
    table = model._meta.db_table
    refuse = f"EXECUTE FUNCTION refuse_change('{message}')"
    changed = forbidden_update(model, fixed, "IS DISTINCT FROM")
    yield f"CREATE TRIGGER {table}_delete BEFORE DELETE ON {table} FOR EACH ROW {refuse}"
    yield f"CREATE TRIGGER {table}_truncate BEFORE TRUNCATE ON {table} {refuse}"
    yield f"CREATE TRIGGER {table}_update BEFORE UPDATE ON {table} FOR EACH ROW WHEN ({changed}) {refuse}"


def install(apps: Any, editor: Any) -> None:
    triggers = sqlite_triggers
    if editor.connection.vendor == "postgresql":
        triggers = postgresql_triggers
        # Sort NIDs by their bytes, as SQLite does.
        editor.execute('ALTER TABLE namespaces_namespace ALTER nid TYPE varchar(32) COLLATE "C"')
        editor.execute(
            "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "RAISE integrity_constraint_violation USING MESSAGE = TG_ARGV[0]; END $$"
        )
    for name, (fixed, message) in GUARDS.items():
        for statement in triggers(apps.get_model("namespaces", name), fixed, message):
            editor.execute(statement)
    apps.get_model("namespaces", "Ledger").objects.create(pk=1)


class Migration(migrations.Migration):
    dependencies = [("namespaces", "0001_initial")]
    operations = [migrations.RunPython(install)]
