"""Start Python by forking a process that has imported the libraries already.

Importing them takes longer than most commands and scripts do.
"""

import faulthandler
import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing import connection

FORK_SERVER = multiprocessing.get_context("forkserver")
FORK_SERVER.set_forkserver_preload(["tests.harness.preloaded"])
# An exit status can be read only once, and starting one process reads those of the others.
_lock = threading.Lock()


class Forked:
    """Like `subprocess.Popen`, for `python -m` or `python -c` with its output in named files."""

    def __init__(self, command, env, cwd, stdout, stderr):
        self.command = command
        arguments = command[1:], env, cwd, stdout.name, stderr.name
        self.process = FORK_SERVER.Process(target=_run_python, args=arguments)
        with _lock:
            self.process.start()
        self.pid = self.process.pid

    def poll(self):
        with _lock:
            return self.process.exitcode

    returncode = property(poll)

    def wait(self, timeout=None):
        if not connection.wait([self.process.sentinel], timeout):
            raise subprocess.TimeoutExpired(self.command, timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def kill_leftovers():
    """Kill what a failed test has left running, or Python would wait for it before it exits."""
    for process in FORK_SERVER.active_children():
        process.kill()


def _run_python(arguments, env, cwd, stdout, stderr):
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    for stream, path in ((sys.stdout, stdout), (sys.stderr, stderr)):
        with open(path, "a") as file:
            os.dup2(file.fileno(), stream.fileno())
    faulthandler.enable()
    option, target, *rest = arguments
    sys.argv = [option, *rest]
    if option == "-m":
        runpy.run_module(target, run_name="__main__", alter_sys=True)
    else:
        exec(target, {"__name__": "__main__"})
