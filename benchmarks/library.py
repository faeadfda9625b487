"""urnkit by itself: starting, checking and linting, beside Python, urnparse and grep."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
import uuid
from pathlib import Path

from urnkit.grammar.rules.check_digits import gs1_digit

from . import peers
from .report import Table, verdict
from .throughput import rate_in_process

SOURCE_BYTES = 200 * 10**6
NAMES = (
    "urn:ietf:rfc:{n}",
    "urn:ietf:params:xml:ns:module-{n}",
    "urn:oid:1.3.6.1.4.1.{n}",
    "urn:uuid:{uuid}",
    "urn:isbn:{isbn}",
    "urn:nbn:fi-fe2024{n}",
    "urn:oasis:names:tc:SAML:2.0:profile-{n}",
    "urn:fdc:example.org:2002:A{n}",
)


def measure(folder: Path) -> None:
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    python, urnkit = (str(folder / "venv" / "bin" / name) for name in ("python", "urnkit"))
    subprocess.run([python, "-m", "pip", "install", "-q", peers.HERE.parent / "urnkit"], check=True)
    table = Table("work", "urnkit", "beside", "ratio", "target", "")

    ours, bare = _fastest(
        [urnkit, "check", "urn:isbn:978-0-306-40615-7"], [python, "-c", "pass"], runs=40
    )
    row = f"{ours * 1000:.0f} ms", f"Python alone {bare * 1000:.0f} ms", f"{ours / bare:.1f}"
    table.row("`urnkit check`, as a process", *row, "8 at most", verdict(ours <= 8 * bare))

    names = [
        NAMES[n % len(NAMES)].format(
            n=n, uuid=uuid.uuid4(), isbn=f"978{n:09}" + gs1_digit(f"978{n:09}")
        )
        for n in range(1, 10_001)
    ]
    setups = (python, "from urnkit import check as parse"), (peers.PYTHON, peers.URNPARSE)
    rounds = [[rate_in_process(*each, names) for each in setups] for _ in range(5)]
    ours, theirs = map(max, zip(*rounds, strict=True))
    row = f"{ours:,.0f}", f"urnparse {theirs:,.0f}", f"{ours / theirs:.2f}"
    table.row("`check()`, names a second", *row, "1.5 at least", verdict(ours >= 1.5 * theirs))

    source, count = _source(folder / "source")
    ours, grep = _fastest([urnkit, "lint", source], ["grep", "-rI", "urn:", source], runs=5)
    row = f"{ours:.2f} s", f"grep {grep:.2f} s", f"{ours / grep:.1f}"
    table.row(
        f"`urnkit lint`, 200 MB in {count:,} files", *row, "5 at most", verdict(ours <= 5 * grep)
    )


def _fastest(*commands: list[str], runs: int) -> list[float]:
    """Return each command's best time. They take turns, so that both meet the same machine."""
    times = [[_seconds(command) for command in commands] for _ in range(runs)]
    return [min(each) for each in zip(*times, strict=True)]


def _seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, capture_output=True)  # With no reader, grep stops at a first match.
    return time.perf_counter() - start


def _source(target: Path) -> tuple[str, int]:
    """Copy the Python files of this environment's packages, as often as it takes."""
    packages = Path(sysconfig.get_path("purelib"))
    files, size, count = sorted(packages.rglob("*.py")), 0, 0
    while size < SOURCE_BYTES:
        file = files[count % len(files)]
        copy = target / str(count // len(files)) / file.relative_to(packages)
        os.makedirs(copy.parent, exist_ok=True)
        shutil.copyfile(file, copy)
        size, count = size + file.stat().st_size, count + 1
    return str(target), count
