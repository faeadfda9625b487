import time

import psycopg
import pytest

from registry.database.postgresql import PLAN_SECONDS, PreparedQueries
from tests.drills.installations import needs_postgresql
from tests.harness.pgbouncer import PROGRAM, pgbouncer
from tests.harness.postgres import Cluster

pytestmark = needs_postgresql
QUERY = "SELECT key FROM things WHERE key = %s"
FILL = "INSERT INTO things SELECT generate_series(%s::int, %s::int)"


def connect(url):
    return psycopg.connect(url, autocommit=True, prepare_threshold=None)


@pytest.fixture
def cluster():
    with Cluster() as cluster:
        with connect(cluster.url) as connection:
            connection.execute("CREATE TABLE things (key text UNIQUE) WITH (autovacuum_enabled=0)")
            connection.execute(FILL, [1, 9])
            connection.execute("ANALYZE")
        yield cluster


def look_up_all(connection):
    found = [PreparedQueries.of(connection).rows(QUERY, [str(n)]) for n in range(10)]
    assert found == [[], *([(str(n),)] for n in range(1, 10))]


def prepared(connection):
    return [name for (name,) in connection.execute("SELECT name FROM pg_prepared_statements")]


def test_a_plan_follows_its_table_as_that_grows(cluster):
    with connect(cluster.url) as connection:

        def plan():
            look_up_all(connection)
            (name,) = prepared(connection)
            return connection.execute(f"EXPLAIN EXECUTE {name}('1')").fetchone()[0]

        assert plan().startswith("Seq Scan")
        connection.execute(FILL, [10, 50_000])
        time.sleep(PLAN_SECONDS)
        assert plan().startswith("Index")


def test_a_rollback_loses_nothing(cluster):
    with connect(cluster.url) as connection:
        for _ in range(2):
            with connection.transaction(force_rollback=True):
                look_up_all(connection)
            look_up_all(connection)
        assert len(prepared(connection)) == 1


def test_a_migration_may_change_a_columns_type(cluster):
    with connect(cluster.url) as connection, connect(cluster.url) as migration:
        look_up_all(connection)
        migration.execute("ALTER TABLE things ALTER key TYPE varchar(99)")
        look_up_all(connection)


@pytest.mark.skipif(PROGRAM is None, reason="PgBouncer is not installed")
def test_nothing_is_prepared_behind_a_pooler(cluster):
    with pgbouncer(cluster, size=1) as url, connect(url) as one, connect(url) as other:
        look_up_all(one)
        look_up_all(other)
        assert prepared(one) == []
