"""`urnkit lint`: find the URNs in files and folders, and print a line for each problem.

The work is done in urnkit.scanning. This module handles the options, output and exit status.
"""

import glob
import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import nullcontext

from urnkit.scanning.ignoring import BadPattern, IgnoreFile, IgnoreRule
from urnkit.scanning.problems import Linter, LintProblem
from urnkit.scanning.recorded import RecordedNames
from urnkit.scanning.settings import BadSettings, ProjectSettings, read_settings
from urnkit.scanning.sources import files_in
from urnkit.scanning.text import NotText, text_of
from urnkit.urn.display import printable

from . import CANNOT_RUN, chosen_registry


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="PATH",
        help="search these files or folders; - is standard input; default: this folder",
    )
    parser.add_argument("--json", action="store_true", help="print each finding as a line of JSON")


def main(options: Namespace) -> int:
    paths = options.paths or ["."]
    common_path = os.path.commonpath(map(os.path.abspath, paths))
    settings = read_settings(common_path).with_options(vars(options))
    registry = chosen_registry(settings)
    # With --names, URNs are also compared with a CSV file of a branch's recorded names.
    recorded = RecordedNames(settings.names, settings.under, registry)
    linter = Linter(registry, settings.allow, settings.ignore, recorded)
    run = _LintRun(linter, options.json)
    try:
        excluded = _excluded(settings, options.exclude, common_path)
    except BadPattern as error:
        raise BadSettings(f"“{error}” cannot be excluded. Write it as in .gitignore.") from None
    for given in paths:
        # `given` is a file or a folder. Excluded files are left out in either case.
        for path in files_in(given, excluded, run.cannot_read):
            run.lint(path, was_named=path == given)
    if run.files_read == 0 and run.status == 0:
        print("urnkit: No file was checked. Any there are ignored or binary.", file=sys.stderr)
    return run.status


class _LintRun:
    """Prints the problems of one file after another, and keeps the exit status."""

    def __init__(self, linter: Linter, as_json: bool) -> None:
        self.linter = linter
        self.as_json = as_json
        self.status = 0  # 1 if a URN has an error, or CANNOT_RUN (2) if a file cannot be read
        self.files_read = 0

    def lint(self, path: str, was_named: bool) -> None:
        for problem in self._problems_in(path, was_named):
            print(json.dumps(problem._asdict()) if self.as_json else _format_problem(problem))
            if problem.severity == "error":
                self.status = max(self.status, 1)

    def cannot_read(self, path: str, error: OSError | NotText) -> None:
        cause = error.strerror if isinstance(error, OSError) else error
        print(f"urnkit: {printable(path)} cannot be read: {cause}.", file=sys.stderr)
        self.status = CANNOT_RUN

    def _problems_in(self, path: str, was_named: bool) -> Iterator[LintProblem]:
        try:
            with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
                yield from self.linter.problems(path, text_of(file))
            self.files_read += 1
        except OSError as error:
            self.cannot_read(path, error)
        except NotText as error:
            # Complain only of a file that was named on the command line. A folder is expected to
            # hold pictures and other files that are not text.
            if was_named:
                self.cannot_read(path, error)


def _excluded(settings: ProjectSettings, patterns: list[str], common_path: str) -> list[IgnoreFile]:
    """Return the rules for which files to skip.

    They come from the project's settings, and from the `patterns` given with --exclude. Each
    IgnoreFile is like one .gitignore file: a folder, and patterns that are relative to it.
    """
    excluded = []
    if settings.exclude:
        excluded.append(IgnoreFile(settings.folder, map(IgnoreRule.read, settings.exclude)))
    if patterns:
        # A pattern may be relative to the working folder, or to the folder of the checked paths.
        for folder in {os.getcwd(), common_path}:
            # A shell completes a path as "./a" or as "/full/path/a". Rewrite both as "/a", which is
            # how .gitignore names a path from its own folder.
            folder_prefix = rf"^(?:\.|{re.escape(folder)})/"
            anchored = [re.sub(folder_prefix, "/", pattern) for pattern in patterns]
            excluded.append(IgnoreFile(folder, map(IgnoreRule.read, anchored)))
    # Skip the files given with --names and --registry. They hold withdrawn or wrong URNs on
    # purpose.
    for path in [*settings.names, *settings.registry]:
        folder, name = os.path.split(os.path.abspath(path))
        excluded.append(IgnoreFile.as_git_reads(folder, [f"/{glob.escape(name)}"]))
    return excluded


def _format_problem(problem: LintProblem) -> str:
    path, line, column, urn, severity, code, message = problem
    return printable(f"{path}:{line}:{column}: {severity} {code} {urn[:200]}: {message}")
