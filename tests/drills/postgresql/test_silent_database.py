import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import requests

from registry.database.postgresql.watched_connection import QUIET_SECONDS, WatchedConnection
from tests.drills.installations import installation, needs_postgresql
from tests.drills.people import Person
from tests.harness.postgres import Cluster
from tests.harness.waiting import eventually

pytestmark = needs_postgresql
PAGES = ["/healthz", "/api/v1/nids/", "/requests/", "/namespaces/isbn/"]


def at_once(instance, paths, **headers):
    """The status of each reply, and the longest wait."""

    def get(path):
        return requests.get(instance.url + path, headers=headers, timeout=30, allow_redirects=False)

    with ThreadPoolExecutor(len(paths)) as pool:
        replies = list(pool.map(get, paths))
    return [each.status_code for each in replies], max(each.elapsed for each in replies)


def fill_the_pool(instance):
    assert set(at_once(instance, PAGES * 5, Cookie="a=b")[0]) == {200}


def test_a_server_that_goes_silent(tmp_path):
    with installation("postgresql", tmp_path) as (instance, cluster):
        fill_the_pool(instance.start())
        with cluster.frozen():
            time.sleep(0.2)  # The read cache trusts its stamp for half as long.
            statuses, wait = at_once(instance, [*PAGES * 10, "/static/css/base.css"])
        assert statuses == [503] * 40 + [200]
        print(f"\nPostgreSQL silent: the slowest of 40 replies took {wait.total_seconds():.1f} s")
        eventually(instance.answers)
        Person(instance.url, "owner").submit(nid="afterwards")
        assert "Traceback" not in instance.output


def test_a_server_that_goes_silent_under_the_shortcuts(tmp_path):
    paths = ["/uri-res/N2L?urn:example:a", "/api/v1/urns/check/?urn=urn:example:a"] * 10
    with installation("postgresql", tmp_path) as (instance, cluster):
        instance.script('make_branch("urn:example:"); record("urn:example:a")')
        assert set(at_once(instance.start(), paths * 2)[0]) == {200, 303}
        with cluster.frozen():
            statuses, wait = at_once(instance, paths)
        assert set(statuses) == {503}
        print(f"\nPostgreSQL silent: the slowest shortcut took {wait.total_seconds():.1f} s")
        eventually(lambda: set(at_once(instance, paths)[0]) == {200, 303})
        assert "Traceback" not in instance.output


def test_connections_that_are_lost_cost_no_request(tmp_path):
    with installation("postgresql", tmp_path) as (instance, cluster):
        fill_the_pool(instance.start())
        with psycopg.connect(cluster.url) as direct:
            direct.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                "WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
            )
        assert at_once(instance, ["/requests/"], Cookie="a=b")[0] == [200]
        fill_the_pool(instance)
        with cluster.frozen(takes_new_connections=True):  # as when a firewall forgets them
            fill_the_pool(instance)


def test_a_slow_statement_is_not_taken_for_silence():
    with Cluster() as cluster, WatchedConnection.connect(cluster.url, autocommit=True) as watched:
        assert watched.execute("SELECT pg_sleep(%s)", [QUIET_SECONDS + 1]).rowcount == 1
        with cluster.frozen(), pytest.raises(psycopg.OperationalError, match="no answer"):
            watched.execute("SELECT")
        assert watched.closed


@pytest.mark.parametrize("setting", ["CONNECTION LIMIT 1", "SET track_activities = off"])
def test_a_slow_statement_outlives_a_question_that_gets_no_true_answer(setting):
    with Cluster() as cluster, psycopg.connect(cluster.url, autocommit=True) as admin:
        admin.execute("CREATE ROLE limited LOGIN")
        admin.execute(f"ALTER ROLE limited {setting}")
        with WatchedConnection.connect(cluster.url, user="limited") as watched:
            assert watched.execute("SELECT pg_sleep(%s)", [QUIET_SECONDS + 1]).rowcount == 1
