"""The product as an operator runs it: real commands, and the real server in its own process."""

import json
import os
import re
import signal
import subprocess
import sys
import textwrap
import urllib.request
from contextlib import suppress
from pathlib import Path

from registry.serving.children import JOB_PROCESS_NAME

from .waiting import eventually, free_port

MANAGE = [sys.executable, "-m", "tests.harness.manage"]
ROOT = Path(__file__).resolve().parents[2]
# Loopback is never reached through a proxy.
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Instance:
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
        command = [*self.manage, *map(str, arguments)]
        done = subprocess.run(
            command,
            env=self.env,
            cwd=self.code,
            input=input,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def spawn_script(self, code):
        """Start Python on this instance's database, with the models and the factories at hand."""
        prelude = (
            "import django, json, tests.harness.manage; django.setup()\n"
            "from namespaces.management.database_setup import prepare_database\n"
            "from registry.data_folder import make_data_folder\n"
            "make_data_folder(); prepare_database()\n"
            "from namespaces.models import *; from tests.factories import *\n"
        )
        return subprocess.Popen(
            [sys.executable, "-c", prelude + textwrap.dedent(code)],
            env=self.env | {"DJANGO_SETTINGS_MODULE": "registry.settings"},
            cwd=ROOT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def script(self, code):
        process = self.spawn_script(code)
        output, _ = process.communicate()
        assert process.returncode == 0
        return output

    def launch(self, command="serve", workers=1, prefix=(), options=()):
        self._require_no_crash()
        self.killed_workers = 0
        arguments = [command, "--port", str(self.port), "--workers", str(workers), *options]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*prefix, *self.manage, *arguments],
                env=self.env,
                cwd=self.code,
                stdout=log,
                stderr=log,
            )
        return self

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
