"""Bring the database up to date, even when several processes start at the same moment."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from namespaces.iana.builtin_nids import load_builtin_nids

ADVISORY_LOCK = 8141


def prepare_database() -> None:
    with _one_at_a_time():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        call_command("createcachetable", verbosity=0)
        load_builtin_nids()


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    if connection.vendor == "postgresql":
        # Outside the pool, which would hide why it cannot connect. Closing frees the lock.
        params = connection.get_connection_params()
        with connection.wrap_database_errors, psycopg.connect(**params, autocommit=True) as own:
            own.execute("SELECT pg_advisory_lock(%s)", [ADVISORY_LOCK])
            yield
    else:
        with (settings.DATA_DIR / "setup.lock").open("w") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield
