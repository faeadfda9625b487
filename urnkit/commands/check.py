"""`urnkit check`: the verdict on each URN."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from urnkit.grammar import Verdict
from urnkit.registry import Registry
from urnkit.urn.display import printable

from . import chosen_registry


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("urns", nargs="*", metavar="URN", help="default: standard input")
    parser.add_argument("--json", action="store_true", help="print each full result as JSON")


def main(options: Namespace) -> int:
    return run(options, chosen_registry(options.registry), print)


def run(
    options: Namespace,
    registry: Registry,
    write: Callable[[str], object],
    as_dict: Callable[[Verdict], dict[str, Any]] = Verdict.as_dict,
) -> int:
    """Write a line for each URN, and return the exit status."""
    all_valid = True
    for verdict in map(registry.check, options.urns or _input_lines()):
        all_valid &= verdict.valid
        write(_json(as_dict(verdict)) if options.json else _line(verdict))
    return int(not all_valid)


def _json(result: dict[str, Any]) -> str:
    import json  # At the top, it would slow the start of every check.

    return json.dumps(result)


def _input_lines() -> Iterator[str]:
    """Yield the non-blank lines of standard input, as Unix or Windows tools write them."""
    stream = sys.stdin.buffer
    first = stream.readline()
    if first.startswith((b"\xff\xfe", b"\xfe\xff")):
        lines = iter((first + stream.read()).decode("utf-16", "replace").split("\n"))
    else:
        lines = (line.decode("utf-8-sig", "replace") for line in chain([first], stream))
    for line in lines:
        yield from filter(None, map(str.strip, line.split("\r")))


def _line(verdict: Verdict) -> str:
    notes = [
        each.message if each.position is None else f"at {each.position}: {each.message}"
        for each in verdict.findings
    ]
    return "\t".join(map(printable, [verdict.status, verdict.input, *notes]))
