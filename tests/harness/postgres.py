"""A throwaway PostgreSQL cluster.

`python -m tests.harness.postgres COMMAND...` runs a command with DATABASE_URL set to one.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from .waiting import eventually, free_port

# Debian keeps the server's programs off the PATH.
_found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))[::-1]]
BIN = next((Path(path).resolve().parent for path in _found if path), None)


class Cluster:
    def __init__(self, parent=None, copy_of=None):
        self.parent, self.copy_of = parent, copy_of
        self.port = free_port()
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        # PostgreSQL will not run as root.
        self.user = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="urn-registry-pg-", dir=self.parent))
        if self.copy_of:
            shutil.copytree(self.copy_of, self.folder / "data")
        for path in (self.folder, *self.folder.rglob("*")) if self.user else ():
            shutil.chown(path, **self.user)
        if not self.copy_of:
            options = ["-A", "trust", "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8"]
            assert self._spawn("initdb", *options, "--no-sync").wait() == 0, "initdb failed"
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        self.process = None
        eventually(self._is_up)

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.wait()

    def kill(self):
        """`kill -9` the postmaster and every backend, as a crash of the machine would."""
        self.process.send_signal(signal.SIGSTOP)
        self._signal_backends(signal.SIGKILL)
        self.process.kill()
        self.process.wait()

    @contextmanager
    def frozen(self, takes_new_connections=False):
        """Go silent, with every connection left open."""
        if not takes_new_connections:
            self.process.send_signal(signal.SIGSTOP)
        self._signal_backends(signal.SIGSTOP, "127.0.0.1" if takes_new_connections else "")
        try:
            yield
        finally:
            self._signal_backends(signal.SIGCONT)
            self.process.send_signal(signal.SIGCONT)

    def _signal_backends(self, number, title=""):
        listing = ["pgrep", "-P", str(self.process.pid), *(["-f", title] if title else [])]
        for child in subprocess.run(listing, capture_output=True, text=True).stdout.split():
            with suppress(ProcessLookupError):
                os.kill(int(child), number)

    def _is_up(self):
        # It exits at once while killed backends still hold its shared memory.
        if self.process is None or self.process.poll() is not None:
            self.process = self._spawn(
                "postgres", "-p", str(self.port), "-k", "", "-h", "127.0.0.1"
            )
        with suppress(psycopg.OperationalError), psycopg.connect(self.url):
            return True
        return False

    def _spawn(self, program, *arguments):
        command = [BIN / program, "-D", self.folder / "data", *arguments]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(command, cwd=self.folder, **quiet, **self.user)


@contextmanager
def new_database(server_url, template="template1"):
    """The URL of a new database beside the one at `server_url`."""
    name = f"scratch_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    try:
        yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
    finally:
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


if __name__ == "__main__":
    with Cluster() as cluster:
        with psycopg.connect(cluster.url, autocommit=True) as setup:
            setup.execute("ALTER SYSTEM SET fsync = off")  # Nothing in it outlives the command.
            setup.execute("SELECT pg_reload_conf()")
        status = subprocess.call(sys.argv[1:], env=os.environ | {"DATABASE_URL": cluster.url})
    sys.exit(status)
