"""A real PgBouncer in transaction mode."""

import shutil
import subprocess
from contextlib import contextmanager, suppress

import psycopg

from .waiting import eventually, free_port

PROGRAM = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
CONFIG = """
[databases]
postgres = host=127.0.0.1 port={server} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = {size}
; Each transaction gets another session than the last, as it would on a busy site.
server_round_robin = 1
"""


@contextmanager
def pgbouncer(cluster, size):
    """The URL by which to reach the cluster through it."""
    port, config = free_port(), cluster.folder / "pgbouncer.ini"
    config.write_text(CONFIG.format(server=cluster.port, port=port, size=size))
    url = cluster.url.replace(f":{cluster.port}/", f":{port}/")

    def is_up():
        with suppress(psycopg.OperationalError), psycopg.connect(url):
            return True
        return False

    with subprocess.Popen([PROGRAM, "-q", config], **cluster.user) as process:
        try:
            eventually(is_up)
            yield url
        finally:
            process.kill()
