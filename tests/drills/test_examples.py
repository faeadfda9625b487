"""The shell examples of the README and of docs/guides/, run as printed against one new site.

Each page runs from top to bottom in a bash of its own, in an empty folder.

- Every command in a `sh` block must succeed.
- In a `console` block, a command follows `$ `, and goes on after a line that ends in `\\` or `|`.
  The lines below it are what it must print. There, `…` stands for any text, and spaces and line
  breaks are not compared. A command with no lines below it must succeed.
- A block is left out if the line above it is `<!-- not run: why -->`.
- `make` only checks that its target exists, since the test has started the site already.

The pages share the site, so each must use accounts and branches of its own.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from namespaces.caching.invalidation import POLL_SECONDS
from tests.harness.instance import MANAGE, ROOT, Instance
from tests.harness.migrated import sqlite_instance

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs/guides").glob("*.md"))]
BLOCK = re.compile(r"^( *<!-- not run: .*-->\n+)?( *)```(sh|console)\n((?:.*\n)*?) *```$", re.M)
COMMAND = re.compile(r"^\$ ((?:.*[\\|]\n)*.*)\n", re.M)
END_OF_STEP = "\x1e"


def steps_in(text):
    """Each script that a page runs, with the output that the page shows for it, or ''."""
    steps = []
    for not_run, indent, language, block in BLOCK.findall(text):
        if not_run:
            continue
        block = re.sub(rf"^{indent}", "", block, flags=re.M)
        if language == "sh":
            steps.append((block, ""))
        else:
            pieces = COMMAND.split(block)[1:]
            steps += zip(pieces[0::2], map(str.strip, pieces[1::2]), strict=True)
    return steps


def agrees(shown, printed):
    pieces = "".join(shown.split()).split("…")
    return bool(re.fullmatch(".*".join(map(re.escape, pieces)), "".join(printed.split())))


def install_commands(folder):
    """Put `urn-registry` where `make run` would, with a stand-in for `make` beside it."""
    scripts = {
        # The server notices another process's change after POLL_SECONDS. No reader types faster.
        "urn-registry": f'{shlex.join(MANAGE)} "$@"; status=$?; sleep {POLL_SECONDS}; exit $status',
        "make": f'grep -q "^$1:" {shlex.quote(str(ROOT / "Makefile"))}',
    }
    commands = folder / ".venv/bin"
    commands.mkdir(parents=True)
    for name, script in scripts.items():
        (commands / name).write_text(f"#!/bin/sh\n{script}\n")
        (commands / name).chmod(0o700)
    return commands


def run_page(text, site, folder):
    """Run a page's examples, and describe the first that goes wrong. Return None if none does."""
    steps = steps_in(text)
    script = "exec 2>&1; set -o pipefail\n"
    for commands, shown in steps:
        # A command whose output is shown may fail: the page can show a refusal.
        script += f"set {'+e' if shown else '-e'}\n{commands}\nprintf '{END_OF_STEP}'\n"
    path = [install_commands(folder), Path(sys.executable).parent, os.environ["PATH"]]
    done = subprocess.run(
        ["bash", "-c", script.replace("http://127.0.0.1:8000", site.url)],
        env={
            **site.env,
            "PATH": os.pathsep.join(map(str, path)),
            "PYTHONPATH": str(ROOT),
            "no_proxy": "127.0.0.1",
        },
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    *outputs, unfinished = done.stdout.replace(site.url, "http://127.0.0.1:8000").split(END_OF_STEP)
    for (commands, shown), printed in zip(steps, outputs, strict=False):
        if shown and not agrees(shown, printed):
            return f"{commands}\nThe page shows:\n{shown}\nIt printed:\n{printed}"
    if len(outputs) < len(steps):
        return f"{steps[len(outputs)][0]}\nIt failed:\n{unfinished}{done.stderr}"
    return None


def test_the_examples_do_what_the_pages_say(tmp_path):
    with sqlite_instance(tmp_path / "site") as site:
        site.start()
        for page in PAGES:
            fault = run_page(page.read_text(), site, tmp_path / page.stem)
            assert fault is None, f"{page.name}:\n{fault}"


@pytest.mark.parametrize(
    ("page", "passes"),
    [
        ("```sh\nA=one\n```\n```console\n$ echo $A two |\n  cat\none …\n```", True),
        ("```console\n$ echo refused; false\nrefused\n```", True),
        ("<!-- not run: it needs root -->\n```sh\nfalse\n```", True),
        ("```console\n$ echo one two\none\n```", False),
        ("```console\n$ false\n```", False),
        ("1. In a list:\n\n   ```sh\n   false\n   true\n   ```", False),
        ("```sh\nmake no-such-target\n```", False),
    ],
)
def test_a_wrong_example_is_noticed(page, passes, tmp_path):
    assert (run_page(page, Instance(tmp_path), tmp_path) is None) == passes
