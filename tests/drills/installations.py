from contextlib import ExitStack, contextmanager

import pytest

from tests.harness import postgres
from tests.harness.instance import Instance
from tests.harness.migrated import migrated_cluster, sqlite_instance

from .people import ACCOUNTS

needs_postgresql = pytest.mark.skipif(
    postgres.BIN is None, reason="PostgreSQL's server programs are not installed"
)
both_databases = pytest.mark.parametrize(
    "database", ["sqlite", pytest.param("postgresql", marks=needs_postgresql)]
)


@contextmanager
def installation(database, folder):
    """An instance with its accounts, and the cluster of its own that it runs on, if any."""
    with ExitStack() as stack:
        if database == "postgresql":
            # Under pytest's folder, which only its owner can enter, PostgreSQL could not run.
            cluster = stack.enter_context(migrated_cluster(folder if folder.is_mount() else None))
            instance = stack.enter_context(Instance(folder / database, cluster.url))
        else:
            cluster, instance = None, stack.enter_context(sqlite_instance(folder / database))
        instance.script(ACCOUNTS)
        yield instance, cluster
