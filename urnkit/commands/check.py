"""`urnkit check`: the verdict on each URN."""

import io
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from urnkit.files.encodings import encoding_of
from urnkit.grammar import Verdict
from urnkit.scanning.settings import Settings, read_settings
from urnkit.urn import Finding, has_errors
from urnkit.urn.display import printable

from . import chosen_registry


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("urns", nargs="*", metavar="URN", help="default: standard input")
    parser.add_argument("--json", action="store_true", help="print each full result as JSON")


class Result(NamedTuple):
    """A verdict, with what a project's settings or a site's records make of it."""

    verdict: Verdict
    findings: list[Finding]
    passes: bool
    record: dict[str, Any] | None = None  # a site's values for “name” and “branch”

    def as_dict(self) -> dict[str, Any]:
        findings = [each.as_dict() for each in self.findings]
        return self.verdict.as_dict() | {"findings": findings} | (self.record or {})


def main(options: Namespace) -> int:
    settings = read_settings(os.getcwd()).with_options(vars(options))
    return run(options, _Project(settings).judge, print)


def run(options: Namespace, judge: Callable[[str], Result], write: Callable[[str], object]) -> int:
    """Write a line for each URN, and return the exit status."""
    all_pass = True
    for result in map(judge, options.urns or _input_lines()):
        all_pass &= result.passes
        write(_json(result.as_dict()) if options.json else _line(result))
    return int(not all_pass)


class _Project:
    """Judges names as a project's settings ask."""

    def __init__(self, settings: Settings) -> None:
        self.registry = chosen_registry(settings)
        self.allowed = {each.lower() for each in settings.allow}
        self.ignored = set(settings.ignore)
        self.recorded = None
        if settings.names or settings.under:
            from urnkit.scanning.recorded import Recorded  # Most checks start sooner without it.

            self.recorded = Recorded(settings.names, settings.under, self.registry)

    def judge(self, text: str) -> Result:
        verdict = self.registry.check(text)
        if text.lower() in self.allowed:
            return Result(verdict, [], passes=True)
        # To ignore a code quietens the linter. It must not make an invalid name pass a check.
        findings = [e for e in verdict.findings if e.is_error or e.code not in self.ignored]
        if verdict.status == "unregistered" and verdict.nid in self.allowed:
            findings = [each for each in findings if not each.is_error]
        if self.recorded:
            findings += [e for e in self.recorded.findings(verdict) if e.code not in self.ignored]
        return Result(verdict, findings, passes=not has_errors(findings))


def _json(result: dict[str, Any]) -> str:
    import json  # At the top, it would slow the start of every check.

    return json.dumps(result)


def _input_lines() -> Iterator[str]:
    """Yield the non-blank lines of standard input, as Unix or Windows tools write them."""
    stream = sys.stdin.buffer
    first = stream.readline()
    if b"\0" in first:  # UTF-16 cannot be cut into lines until it is decoded.
        first += stream.read()
    encoding = encoding_of(io.BytesIO(first))
    for data in chain([first], stream):
        text = data.decode(encoding, "replace")
        yield from filter(None, map(str.strip, text.replace("\r", "\n").split("\n")))


def _line(result: Result) -> str:
    notes = map(_note, result.findings)
    return "\t".join(map(printable, [result.verdict.status, result.verdict.input, *notes]))


def _note(finding: Finding) -> str:
    place = "" if finding.position is None else f"at {finding.position}: "
    example = ""
    if finding.example and finding.example not in finding.message:
        example = f" Did you mean “{finding.example}”?"
    return f"{place}{finding.message}{example} [{finding.code}]"
