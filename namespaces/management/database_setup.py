"""Bring the database up to date before a command runs.

`prepare_database` applies the migrations, adds the built-in NIDs, and converts what earlier
releases stored. It holds a lock, so several processes can start at the same moment. Migrating
backwards is refused, and so is a database that a later release has upgraded.
"""

import fcntl
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from namespaces.iana.builtin_nids import load_builtin_nids
from namespaces.links.upgrades import upgrade_moves
from namespaces.names.rekeying.upgrades import upgrade_branches
from namespaces.names.sorting import fill_sort_keys
from namespaces.takedown.upgrades import upgrade_takedowns
from registry.data_folder import LOCK_FILE

from .database_contents import SETUP_MARK, own_connection

# Takes PostgreSQL's advisory lock for setting up, if it is free. Its key is the pair (8141, 1). The
# first release used the single key 8141, and may have left that locked for good behind PgBouncer.
TRY_LOCK = "SELECT pg_try_advisory_xact_lock(8141, 1)"
QUIET_SECONDS = 5  # After waiting this long for the lock, a process says that it is waiting.
NO_WAY_BACK = "To go back, restore a backup from before the upgrade into a new database."


def prepare_database() -> None:
    lock = _advisory_lock() if connection.vendor == "postgresql" else _file_lock()
    with lock:
        _refuse_later_release()
        if needs_migrating():
            _migrate()
        call_command("createcachetable", verbosity=0)
        load_builtin_nids()
        fill_sort_keys()
        upgrade_branches()
        upgrade_takedowns()
        upgrade_moves()


@contextmanager
def _file_lock() -> Iterator[None]:
    folder = settings.DATA_DIR
    if not folder.is_dir():  # DATABASE_URL names a file, and the command has no data folder.
        folder = Path(connection.settings_dict["NAME"]).parent
    with (folder / LOCK_FILE).open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


@contextmanager
def _advisory_lock() -> Iterator[None]:
    """Hold PostgreSQL's lock for setting up, and wait for it if another process has it.

    The lock is tied to a transaction and not to a session, since behind PgBouncer a session never
    ends. A waiting process polls instead of blocking, so that it does not occupy a connection that
    the lock's holder needs.
    """
    next_notice_at = time.monotonic() + QUIET_SECONDS
    with own_connection() as lock_connection:
        while True:
            with lock_connection.transaction():
                if lock_connection.execute(TRY_LOCK).fetchall() == [(True,)]:
                    # This transaction stays idle during the set-up, so switch off its timeout.
                    lock_connection.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
                    yield
                    return
            if time.monotonic() > next_notice_at:
                print("Waiting for another process to set up the database.", file=sys.stderr)
                next_notice_at += 60
            time.sleep(0.1)


def _refuse_later_release() -> None:
    """Refuse a database that a later release has upgraded, since this code could damage it."""
    loader = MigrationLoader(connection)
    for app, name in loader.applied_migrations:
        if app in loader.migrated_apps and (app, name) not in loader.disk_migrations:
            raise CommandError(
                f"A later release has upgraded {database_name()} (migration {app}.{name}), so "
                f"nothing was done. Install that release again. {NO_WAY_BACK}"
            )


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _migrate() -> None:
    """Apply the migrations. Meanwhile the table SETUP_MARK shows that the database is ours."""
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TABLE IF NOT EXISTS {SETUP_MARK} (unused integer)")
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    with connection.cursor() as cursor:
        cursor.execute(f"DROP TABLE {SETUP_MARK}")


def refuse_going_back(plan: list[tuple[Any, bool]], **signal: Any) -> None:
    """Stop `migrate` from reversing a migration, which could drop tables and their data.

    This receives Django's `pre_migrate` signal.
    """
    if any(is_backwards for _, is_backwards in plan):
        raise CommandError(
            f"Migrating backwards would lose data, so nothing was done. {NO_WAY_BACK}"
        )


def make_private_file() -> None:
    """Create the SQLite file so that only its owner can read it, even in a shared folder."""
    if connection.vendor == "sqlite" and not connection.connection:
        with suppress(OSError):  # If this fails, connecting will fail too and report why.
            Path(connection.settings_dict["NAME"]).touch(mode=0o600)


def database_name() -> str:
    """Return a description of the database for error messages. It never includes a password."""
    config = connection.settings_dict
    if connection.vendor != "postgresql":
        return f"the SQLite database {config['NAME']}"
    place = ":".join(str(part) for part in (config["HOST"], config["PORT"]) if part)
    return f"the PostgreSQL database {config['NAME']}" + (f" at {place}" if place else "")
