"""`urnkit lint`: the wrong URNs in files and folders."""

import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from glob import escape

from urnkit.scanning.ignoring import BadPattern, Ignored, Rule
from urnkit.scanning.problems import Linter, Problem
from urnkit.scanning.recorded import Recorded
from urnkit.scanning.settings import BadSettings, Settings, read_settings
from urnkit.scanning.sources import files_in
from urnkit.scanning.text import NotText, text_of
from urnkit.urn.display import printable

from . import CANNOT_RUN, chosen_registry


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="default: this folder; - is standard input"
    )
    parser.add_argument("--json", action="store_true", help="one line of JSON a finding")


def main(options: Namespace) -> int:
    paths = options.paths or ["."]
    common = os.path.commonpath(map(os.path.abspath, paths))
    settings = read_settings(common).with_options(vars(options))
    registry = chosen_registry(settings)
    recorded = Recorded(settings.names, settings.under, registry)
    run = _Run(Linter(registry, settings.allow, settings.ignore, recorded), options.json)
    try:
        excluded = _excluded(settings, options.exclude, common)
    except BadPattern as error:
        raise BadSettings(f"“{error}” cannot be excluded. Write it as in .gitignore.") from None
    for given in paths:
        for path in files_in(given, excluded, run.cannot_read):
            run.lint(path, was_named=path == given)
    if not (run.files_read or run.status):
        print("urnkit: No file was checked. Any there are ignored or binary.", file=sys.stderr)
    return run.status


class _Run:
    """Prints the problems of one file after another, and keeps the exit status."""

    def __init__(self, linter: Linter, as_json: bool) -> None:
        self.linter, self.as_json = linter, as_json
        self.status = self.files_read = 0

    def lint(self, path: str, was_named: bool) -> None:
        for problem in self._problems_in(path, was_named):
            print(json.dumps(problem._asdict()) if self.as_json else _line(problem))
            if problem.severity == "error":
                self.status = max(self.status, 1)

    def cannot_read(self, path: str, error: OSError | NotText) -> None:
        cause = error.strerror if isinstance(error, OSError) else error
        print(f"urnkit: {printable(path)} cannot be read: {cause}.", file=sys.stderr)
        self.status = CANNOT_RUN

    def _problems_in(self, path: str, was_named: bool) -> Iterator[Problem]:
        try:
            with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
                yield from self.linter.problems(path, text_of(file))
            self.files_read += 1
        except OSError as error:
            self.cannot_read(path, error)
        except NotText as error:
            if was_named:  # A folder is expected to hold pictures and the like.
                self.cannot_read(path, error)


def _excluded(settings: Settings, patterns: list[str], common: str) -> list[Ignored]:
    """Return what the settings exclude, and the `patterns` of the command line."""
    excluded = []
    if settings.exclude:
        excluded.append(Ignored(settings.folder, map(Rule.read, settings.exclude)))
    for folder in {os.getcwd(), common} if patterns else ():
        start = rf"^(?:\.|{re.escape(folder)})/"  # A shell completes a path so.
        excluded.append(Ignored(folder, [Rule.read(re.sub(start, "/", e)) for e in patterns]))
    # These hold names that are wrong or withdrawn on purpose.
    for path in [*settings.names, *settings.registry]:
        folder, name = os.path.split(os.path.abspath(path))
        excluded.append(Ignored.as_git_reads(folder, [f"/{escape(name)}"]))
    return excluded


def _line(problem: Problem) -> str:
    path, line, column, urn, severity, code, message = problem
    return printable(f"{path}:{line}:{column}: {severity} {code} {urn[:200]}: {message}")
