"""Make the triggers by which the database itself keeps the record from being rewritten.

SQLite loses a table's triggers when a migration rebuilds the table, and PostgreSQL's name the
columns, so a migration that alters a guarded table must call `guard` for it again. Migrations
depend on this module, so what it does for the arguments that they pass must never change.
"""

from collections.abc import Iterator, Sequence
from typing import Any

REDACTED = "[redacted]"


def guard(
    editor: Any,
    model: Any,
    message: str,
    *,
    unique: Sequence[str] = (),
    redactable: Sequence[str] = (),
    free: Sequence[str] = (),
    unless: str = "",
    also: Sequence[str] = (),
) -> None:
    """Refuse to delete a row of the model or to change it, with `message`.

    A `redactable` column may change to a text that holds [redacted], a `free` one to anything, and
    `withheld` to true. `unless` is an SQL condition on OLD under which a row may be deleted.
    `also` lists conditions that forbid an update. `unique` is the row's key besides the primary.
    """
    is_sqlite = editor.connection.vendor == "sqlite"
    table = model._meta.db_table
    for kind in ("delete", "update", "insert", "truncate"):
        editor.execute(
            f"DROP TRIGGER IF EXISTS {table}_{kind}{'' if is_sqlite else f' ON {table}'}"
        )
    changed = " OR ".join([*_forbidden_changes(model, redactable, free, is_sqlite), *also])
    if is_sqlite:
        refuse = f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
        # INSERT OR REPLACE would delete a row without firing the trigger on deletion.
        keys = filter(None, [[model._meta.pk.column], unique])
        taken = " OR ".join(
            f"EXISTS (SELECT 1 FROM {table} WHERE {' AND '.join(f'{c} = NEW.{c}' for c in key)})"
            for key in keys
        )
        editor.execute(
            f"CREATE TRIGGER {table}_insert BEFORE INSERT ON {table} WHEN {taken} "
            f"BEGIN SELECT RAISE(ABORT, 'duplicate key in {table}'); END"
        )
    else:
        refuse = f"EXECUTE FUNCTION refuse_change('{message}')"
        editor.execute(f"CREATE TRIGGER {table}_truncate BEFORE TRUNCATE ON {table} {refuse}")
    for kind, condition in (("update", changed), ("delete", f"NOT ({unless or 'FALSE'})")):
        editor.execute(
            f"CREATE TRIGGER {table}_{kind} BEFORE {kind} ON {table} "
            f"FOR EACH ROW WHEN ({condition}) {refuse}"
        )


def _forbidden_changes(
    model: Any, redactable: Sequence[str], free: Sequence[str], is_sqlite: bool
) -> Iterator[str]:
    differs, find = ("IS NOT", "instr") if is_sqlite else ("IS DISTINCT FROM", "strpos")
    for column in (field.column for field in model._meta.fields if field.name not in free):
        changed = f'OLD."{column}" {differs} NEW."{column}"'
        if column == "withheld":
            yield "(OLD.withheld AND NOT NEW.withheld)"
        elif column in redactable:
            yield f"""({changed} AND {find}(CAST(NEW."{column}" AS text), '{REDACTED}') = 0)"""
        else:
            yield changed
