from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.drills.installations import needs_postgresql
from tests.drills.people import ACCOUNTS, Traffic
from tests.harness.instance import Instance
from tests.harness.pgbouncer import PROGRAM, pgbouncer
from tests.harness.postgres import Cluster
from tests.harness.waiting import eventually

# Admin's lists of choices are read in this way.
ITERATE = "print(len(list(Change.objects.iterator(10))) == Change.objects.count())"


@needs_postgresql
@pytest.mark.skipif(PROGRAM is None, reason="PgBouncer is not installed")
def test_behind_pgbouncer_in_transaction_mode(tmp_path):
    with (
        Cluster() as cluster,
        pgbouncer(cluster, size=2) as url,
        Instance(tmp_path / "site", url) as instance,
    ):
        instance.script("pass")
        with psycopg.connect(cluster.url, autocommit=True) as direct:
            assert not direct.execute("SELECT FROM pg_locks WHERE locktype = 'advisory'").rowcount
            direct.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        with ThreadPoolExecutor(3) as pool:  # More set it up at once than it has connections.
            list(pool.map(lambda _: instance.script("pass"), range(3)))
        instance.script(ACCOUNTS)
        assert instance.script(ITERATE) == "True\n"
        with Traffic(instance.start().url).flowing() as traffic:
            eventually(lambda: traffic.registrations > 2)
            instance.run("backup", tmp_path / "backup")
        traffic.check_against(instance)
        with psycopg.connect(url) as pooled:  # The workers' limit would stop a command's work.
            assert pooled.execute("SHOW statement_timeout").fetchall() == [("0",)]
        assert "Traceback" not in instance.output
