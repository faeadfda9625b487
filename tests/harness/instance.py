"""The product as an operator runs it: real commands, and the real server in its own process."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import textwrap
import urllib.request
from contextlib import suppress
from pathlib import Path

from registry.serving.children import JOB_PROCESS_NAME

from .forking import Forked
from .waiting import eventually, free_port

MANAGE = [sys.executable, "-m", "tests.harness.manage"]
ROOT = Path(__file__).resolve().parents[2]
# Loopback is never reached through a proxy.
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))
PRELUDE = """
import django, gc, json, os, tests.harness.manage
os.environ["DJANGO_SETTINGS_MODULE"] = "registry.settings"
gc.disable(); django.setup(); gc.freeze(); gc.enable()
from namespaces.management.database_setup import prepare_database
from registry.data_folder import make_data_folder
make_data_folder(); prepare_database()
from namespaces.models import *; from tests.factories import *
"""
# A forked process exits without tidying up, which would leave SQLite's log unmerged.
ENDING = """
import django.db; django.db.connection.close()
"""


class Instance:
    # Whether its processes come from the fork server. tests/conftest.py turns it on.
    # Turn it off for a test of memory, of imports, or of a variable that Python reads as it starts.
    forks = False

    def __init__(self, folder, database_url="", **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.folder / f"serve-{self.port}.log"
        self.process = None
        self.code, self.manage = ROOT, MANAGE  # A drill may run another release.
        self.killed_workers = 0
        self.env = {
            **{key: value for key, value in os.environ.items() if "URN_REGISTRY" not in key},
            "URN_REGISTRY_DATA": str(self.folder / "data"),
            "URN_REGISTRY_THROTTLE": "off",
            "PYTHONDONTWRITEBYTECODE": "",  # Otherwise each process compiles the project anew.
            "PYTHONFAULTHANDLER": "1",  # A crash leaves its traceback in the log.
            "DATABASE_URL": database_url,
            "EMAIL_URL": "",
            **settings,
        }

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()

    def run(self, *arguments, input="", check=True):
        done = self._complete([*self.manage, *map(str, arguments)], self.code, input)
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def script(self, code):
        """Run Python on this instance's database, with the models and the factories at hand."""
        done = self._complete(_script_command(code), ROOT)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def spawn_script(self, code):
        """Start a script, with pipes to its input and output."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen(_script_command(code), env=self.env, cwd=ROOT, text=True, **pipes)

    def launch(self, command="serve", workers=1, prefix=(), options=()):
        self._require_no_crash()
        self.killed_workers = 0
        arguments = [command, "--port", str(self.port), "--workers", str(workers), *options]
        start = Forked if self._may_fork() and not prefix else subprocess.Popen
        with self.log.open("w") as log:
            self.process = start(
                [*prefix, *self.manage, *arguments],
                env=self.env,
                cwd=self.code,
                stdout=log,
                stderr=log,
            )
        return self

    def _may_fork(self):
        return self.forks and self.manage == MANAGE

    def _complete(self, command, cwd, input=""):
        """Run a command to its end."""
        place = {"env": self.env, "cwd": cwd}
        if input or not self._may_fork():
            return subprocess.run(
                command, input=input, capture_output=True, text=True, timeout=900, **place
            )
        with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as errors:
            process = Forked(command, stdout=out, stderr=errors, **place)
            try:
                status = process.wait(900)
            finally:
                process.kill()
            return subprocess.CompletedProcess(command, status, out.read(), errors.read())

    def wait(self):
        eventually(lambda: "Serving" in self.output or self.process.poll() is not None)
        assert self.process.poll() is None, self.output
        return self

    def start(self, *arguments, **options):
        return self.launch(*arguments, **options).wait()

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            self.process.wait(30)
        self._require_no_crash()

    def kill_worker(self, pid):
        """End a worker or the job process on purpose. Any other end of one fails the test."""
        self.killed_workers += 1
        os.kill(pid, signal.SIGKILL)

    def _require_no_crash(self):
        """The server replaces a worker that has crashed, so only its log tells of it."""
        if self.process:
            exits = self.output.count("Unexpected exit from")
            assert exits <= self.killed_workers, f"A worker exited unasked:\n{self.output[-5000:]}"

    def answers(self):
        with suppress(OSError), OPENER.open(f"{self.url}/healthz", timeout=60):
            return True
        return False

    def workers(self):
        return [pid for pid, name in self._children() if name != JOB_PROCESS_NAME]

    def job_process(self):
        return next((pid for pid, name in self._children() if name == JOB_PROCESS_NAME), None)

    def _children(self):
        command = ["pgrep", "-l", "-P", str(self.process.pid)]
        lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
        return [(int(pid), name) for pid, name in (line.split(" ", 1) for line in lines)]

    def peak_megabytes(self):
        """The most memory that any worker has held."""
        reports = (Path(f"/proc/{pid}/status").read_text() for pid in self.workers())
        return max(int(re.search(r"VmHWM:\s*(\d+)", each)[1]) for each in reports) / 1024

    @property
    def output(self):
        return self.log.read_text()

    def api(self, path):
        with OPENER.open(f"{self.url}/api/v1/{path}", timeout=60) as reply:
            return json.load(reply)


def _script_command(code):
    return [sys.executable, "-c", PRELUDE + textwrap.dedent(code) + ENDING]
