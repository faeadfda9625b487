import json
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import chain
from typing import Any

from namespaces.caching import nid_index
from namespaces.names.reading.lookup import with_records
from urnkit.grammar import Verdict, check_urn
from urnkit.urn.display import printable

from ..base import RegistryCommand


class Command(RegistryCommand):
    help = "Say whether URNs are valid, one result a line. Exit 1 unless all are."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("urns", nargs="*", metavar="URN", help="default: standard input")
        parser.add_argument("--json", action="store_true", help="print each full result as JSON")

    def handle(self, *args: Any, urns: list[str], **options: Any) -> None:
        index = nid_index.current()
        all_valid = True
        for text in urns or _input_lines():
            (result,) = with_records([check_urn(text, index.entries)], index)
            all_valid &= result.verdict.valid
            self.stdout.write(
                json.dumps(result.as_dict()) if options["json"] else _line(result.verdict)
            )
        if not all_valid:
            sys.exit(1)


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
