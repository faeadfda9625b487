from concurrent.futures import ThreadPoolExecutor

import psycopg
import requests

from tests.drills.installations import installation, needs_postgresql
from tests.drills.people import Person
from tests.harness.waiting import eventually

pytestmark = needs_postgresql
PAGES = ["/healthz", "/api/v1/nids/", "/requests/", "/namespaces/isbn/"]
SHORTCUTS = ["/uri-res/N2L?urn:example:a", "/api/v1/urns/check/?urn=urn:example:a"]


def statuses(instance, paths, **headers):
    def get(path):
        return requests.get(instance.url + path, headers=headers, timeout=90, allow_redirects=False)

    with ThreadPoolExecutor(len(paths)) as pool:
        return {reply.status_code for reply in pool.map(get, paths)}


def is_in_service(instance):
    pages = statuses(instance, PAGES * 5, Cookie="a=b")
    return pages | statuses(instance, SHORTCUTS * 5) == {200, 303}


def test_a_server_that_goes_silent_or_drops_its_connections(tmp_path):
    with installation("postgresql", tmp_path) as (instance, cluster), ThreadPoolExecutor() as pool:
        instance.script('make_branch("urn:example:"); record("urn:example:a")')
        instance.start()
        eventually(lambda: is_in_service(instance))
        with cluster.frozen():
            # These take every thread that readers have.
            waiting = pool.submit(statuses, instance, (PAGES[1:] + SHORTCUTS) * 5, Cookie="a=b")
            probes = [pool.submit(requests.get, f"{instance.url}/healthz") for _ in range(4)]
            for probe in (each.result() for each in probes):
                assert (probe.status_code, probe.json()["status"]) == (503, "unavailable")
                print(f"\nPostgreSQL silent: /healthz took {probe.elapsed.total_seconds():.1f} s")
        assert waiting.result() <= {200, 303, 503}
        eventually(lambda: is_in_service(instance))
        Person(instance.url, "owner").submit(nid="afterwards")
        assert "Traceback" not in instance.output

        with psycopg.connect(cluster.url) as direct:
            direct.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                "WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
            )
        eventually(lambda: is_in_service(instance))


def test_a_workers_statements_are_limited_and_its_connections_are_probed(tmp_path):
    with installation("postgresql", tmp_path) as (instance, _):
        printed = instance.script("""
            import socket
            from django.db import connection
            from registry.database.postgresql import limit_statements

            def limit():
                return connection.connection.execute("SHOW statement_timeout").fetchone()[0]

            connection.ensure_connection()
            in_a_command = limit()
            limit_statements(connection)
            line = socket.socket(fileno=socket.dup(connection.connection.fileno()))
            print(in_a_command, limit(), line.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE))
        """)
    assert printed.split() == ["0", "30s", "4"]
