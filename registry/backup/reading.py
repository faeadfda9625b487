"""Restore a backup into a new database.

The backup's rows replace the built-in NIDs that a new database starts with. Then what a backup
leaves out is rebuilt, and rows from an earlier release are upgraded.

Last, the site is put on hold: it registers nothing and takes no new names until a registrar resumes
it. Otherwise it could give out a name that was already given out after the backup was made.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.management.color import no_style
from django.db import connection, connections
from django.db.models import BooleanField, CharField, ForeignKey, IntegerField, Model, TextField
from django.utils import timezone

from namespaces.holds import current_hold
from namespaces.iana.builtin_nids import load_builtin_nids
from namespaces.links.upgrades import upgrade_moves
from namespaces.locks import registry_lock
from namespaces.migrations._capacities import fill_capacities
from namespaces.models import Change, HistoryEntry, Hold, Name, Namespace, Token
from namespaces.names.rekeying.upgrades import upgrade_branches
from namespaces.names.sorting import fill_sort_keys
from namespaces.takedown.upgrades import upgrade_takedowns
from namespaces.workflow.namespaces.versions import index_words
from registry.database.paging import each_row
from registry.database.raw_sql import insert_rows

from . import file
from .numbers import skip_lost_changes, skip_lost_rows
from .tables import DROPPED, SEEDED, backed_up, is_new_database


def restore(path: Path, *, keep_tokens: bool = False) -> int:
    """Fill a new database from the file, in one transaction, and return the number of rows.

    Pass `keep_tokens` if the site is only being moved, and nothing has happened since the backup.
    Then its API tokens keep working, and it is not put on hold.
    """
    records = file.read(path)
    backup_made = file.time_of(path)
    models = backed_up()
    count = 0
    with registry_lock(), connection.cursor() as cursor:
        if not is_new_database():
            raise file.BackupError(
                "This database is not empty, so nothing was restored. "
                "Point URN_REGISTRY_DATA or DATABASE_URL at a new one."
            )
        with _without_triggers(cursor):
            for seeded in SEEDED:  # the models that hold the built-in NIDs
                cursor.execute(f"DELETE FROM {seeded._meta.db_table}")
        for label, group in groupby(records, key=lambda record: record["table"]):
            if label not in DROPPED:  # Older backups have tables that are no longer restored.
                count += _insert(models[label], (record["row"] for record in group))
        # Make each table's ids continue after the restored rows. The two `skip_lost_…` calls then
        # move them further, past any ids that were given out after the backup.
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
        skip_lost_changes(backup_made)
        _rebuild_and_upgrade()
        if not keep_tokens:
            # Pause every token, since any of them may have been revoked after the backup.
            Token.objects.update(paused=timezone.now())
            # If the site was on hold when it was backed up, that hold has just been restored. Keep
            # it, since it dates from the earlier loss and so covers both.
            if current_hold() is None:
                Hold.objects.create(backup_made=backup_made)
        skip_lost_rows()
    return count


def _rebuild_and_upgrade() -> None:
    """Rebuild the search index, and fill in the data that an older release did not store."""
    for namespace in each_row(Namespace.objects.select_related("current"), size=200):
        index_words(namespace)
    load_builtin_nids()  # This release may know NIDs that the backup's did not.
    fill_sort_keys()
    upgrade_branches()
    upgrade_takedowns()
    upgrade_moves()
    fill_capacities(apps)


def _insert(model: type[Model], rows: Iterator[dict[str, Any]]) -> int:
    """Insert the rows, with the default for any column that the backup's release lacked."""
    fields = model._meta.concrete_fields
    converters = [(field.attname, field.get_default, _converter(field)) for field in fields]

    def values(row: dict[str, Any]) -> list[Any]:
        # A backup stores a content type by name, since its id differs between databases.
        if row.get("content_type_id"):
            app_label, name = row["content_type_id"]
            content_type, _ = ContentType.objects.get_or_create(app_label=app_label, model=name)
            row["content_type_id"] = content_type.pk
        return [
            convert(row[name] if name in row else default())
            for name, default, convert in converters
        ]

    # A batch is made before it is sent, since no query can run during PostgreSQL's COPY.
    # Names and their history have many small rows, so they go in larger batches.
    size = 2_000 if model in (Name, HistoryEntry) else 200
    count = 0
    while batch := [values(row) for row in islice(rows, size)]:
        insert_rows(model._meta.db_table, [str(field.column) for field in fields], batch)
        count += len(batch)
    return count


def _converter(field: Any) -> Callable[[Any], Any]:
    """Return the function that turns a value of the file into one for the database."""
    if isinstance(field, CharField | TextField | IntegerField | ForeignKey | BooleanField):
        return lambda value: value  # JSON already holds these in the form that the database takes.
    database = connections["default"]  # `connection` would look it up for each value
    return lambda value: field.get_db_prep_save(field.to_python(value), database)


@contextmanager
def _without_triggers(cursor: Any) -> Iterator[None]:
    """Switch off the triggers that forbid deleting the built-in rows, for the length of a block.

    If the block fails, the transaction is rolled back, and that brings the triggers back too.
    """
    tables = [Change._meta.db_table, Namespace._meta.db_table]
    if connection.vendor == "postgresql":
        lift = [f"ALTER TABLE {table} DISABLE TRIGGER USER" for table in tables]
        put_back = [statement.replace("DISABLE", "ENABLE") for statement in lift]
    else:
        query = (
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name IN (%s, %s)"
        )
        triggers = dict(cursor.execute(query, tables).fetchall())
        lift = [f"DROP TRIGGER {name}" for name in triggers]
        put_back = list(triggers.values())
    for statement in lift:
        cursor.execute(statement)
    yield
    connection.check_constraints()  # PostgreSQL will not alter a table with checks pending.
    for statement in put_back:
        cursor.execute(statement)
