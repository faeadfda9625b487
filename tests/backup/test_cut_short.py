"""A backup that is killed, and one that runs beside another."""

import subprocess
import sys

from registry.backup import file

ROW = {"table": "accounts.account", "row": {}}
KILLED = """
import os, runpy, signal, sys
from pathlib import Path

def records():
    yield {}
    os.kill(os.getpid(), signal.SIGKILL)

runpy.run_path(sys.argv[1])["write"](Path(sys.argv[2]), records())
"""


def names_in(folder):
    return sorted(each.name for each in folder.iterdir())


def test_the_next_backup_removes_what_a_killed_one_left(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, file.__file__, tmp_path / "monday"])
    assert list(tmp_path.glob(".backup-*/partial"))
    file.write(tmp_path / "tuesday", [ROW])
    assert names_in(tmp_path) == ["tuesday"]


def test_a_running_backup_and_other_files_are_left_alone(tmp_path):
    notes = tmp_path / ".backup-notes" / "partial"
    notes.parent.mkdir()
    notes.write_text("My notes")

    def records():
        file.write(tmp_path / "second", [ROW])
        yield ROW

    file.write(tmp_path / "first", records())
    assert names_in(tmp_path) == [".backup-notes", "first", "second"]
    assert notes.read_text() == "My notes"
    assert list(file.read(tmp_path / "first")) == [ROW]
