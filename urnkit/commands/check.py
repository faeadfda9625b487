"""`urnkit check`: print the verdict on each URN in the arguments or on standard input.

The site's command `check_urn` calls `run` too, with a `judge` that also looks up recorded names.
"""

import io
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from urnkit.files.encodings import encoding_of
from urnkit.grammar import Verdict
from urnkit.scanning.settings import ProjectSettings, read_settings
from urnkit.urn import Finding, has_errors
from urnkit.urn.display import printable

from . import chosen_registry


class JudgedURN(NamedTuple):
    """A verdict, with the findings to show once a project's settings or a site's records apply."""

    verdict: Verdict
    findings: list[Finding]
    passes: bool
    # What a site has recorded about the URN, as {"name": …, "branch": …}. It is shown only in JSON.
    record: dict[str, Any] | None = None

    def as_dict(self) -> dict[str, Any]:
        findings = [finding.as_dict() for finding in self.findings]
        return self.verdict.as_dict() | {"findings": findings} | (self.record or {})


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "urns", nargs="*", metavar="URN", help="check these URNs; default: read standard input"
    )
    parser.add_argument("--json", action="store_true", help="print each full result as JSON")


def main(options: Namespace) -> int:
    settings = read_settings(os.getcwd()).with_options(vars(options))
    return run(options, _ProjectChecker(settings).judge, print)


def run(
    options: Namespace, judge: Callable[[str], JudgedURN], write: Callable[[str], object]
) -> int:
    """Judge each URN, pass a line about it to `write`, and return the exit status."""
    all_pass = True
    for result in map(judge, options.urns or _input_lines()):
        if not result.passes:
            all_pass = False
        write(_json(result.as_dict()) if options.json else _format_result(result))
    return 0 if all_pass else 1


class _ProjectChecker:
    """Judges URNs by the settings in a project's pyproject.toml and on the command line."""

    def __init__(self, settings: ProjectSettings) -> None:
        self.registry = chosen_registry(settings)
        self.allowed = {nid_or_name.lower() for nid_or_name in settings.allow}
        self.ignored = set(settings.ignore)
        # With --names, URNs are also compared with a CSV file of a branch's recorded names.
        self.branch_names = None
        if settings.names or settings.under:
            # Imported here, so that checks that do not need it start faster.
            from urnkit.scanning.recorded import RecordedNames

            self.branch_names = RecordedNames(settings.names, settings.under, self.registry)

    def judge(self, text: str) -> JudgedURN:
        verdict = self.registry.check(text)
        if text.lower() in self.allowed:
            return JudgedURN(verdict, [], passes=True)
        # Ignoring a code hides only warnings, so that it cannot make an invalid name pass.
        findings = [
            finding
            for finding in verdict.findings
            if finding.is_error or finding.code not in self.ignored
        ]
        # If the settings allow an unregistered NID, drop the error which says it is unregistered.
        if verdict.status == "unregistered" and verdict.nid in self.allowed:
            findings = [finding for finding in findings if not finding.is_error]
        if self.branch_names:
            from_records = self.branch_names.findings(verdict)
            findings += [finding for finding in from_records if finding.code not in self.ignored]
        return JudgedURN(verdict, findings, passes=not has_errors(findings))


def _json(result: dict[str, Any]) -> str:
    import json  # Imported here, so that a check without --json starts faster.

    return json.dumps(result)


def _input_lines() -> Iterator[str]:
    """Yield the non-blank lines of standard input, whatever its encoding and line endings."""
    stream = sys.stdin.buffer
    first = stream.readline()
    # A zero byte suggests UTF-16, which cannot be cut into lines until it is decoded.
    if b"\0" in first:
        first += stream.read()
    encoding = encoding_of(io.BytesIO(first))
    for data in chain([first], stream):
        text = data.decode(encoding, "replace")
        for line in text.replace("\r", "\n").split("\n"):
            if stripped := line.strip():
                yield stripped


def _format_result(result: JudgedURN) -> str:
    notes = map(_format_finding, result.findings)
    return "\t".join(map(printable, [result.verdict.status, result.verdict.input, *notes]))


def _format_finding(finding: Finding) -> str:
    place = "" if finding.position is None else f"at {finding.position}: "
    example = ""
    if finding.example and finding.example not in finding.message:
        example = f" Did you mean “{finding.example}”?"
    return f"{place}{finding.message}{example} [{finding.code}]"
