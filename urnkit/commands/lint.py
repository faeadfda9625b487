"""`urnkit lint`: the wrong URNs in files and folders."""

import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from glob import escape

from urnkit.scanning.problems import Linter, Problem
from urnkit.scanning.recorded import Recorded
from urnkit.scanning.settings import BadSettings, read_settings
from urnkit.scanning.sources import Ignored, files_in, text_of
from urnkit.urn.display import printable

from . import CANNOT_RUN, chosen_registry

OPTIONS = {
    "allow": ("NID", "an unregistered NID that is meant, or one whole name that is"),
    "exclude": ("PATTERN", "files to pass over, as in .gitignore"),
    "ignore": ("CODE", "a kind of finding to leave out"),
    "names": ("FILE", "a branch's CSV: report a name under it that is unrecorded or withdrawn"),
    "under": ("PREFIX", "that branch's prefix; default: what the file's names share"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="default: this folder; - is standard input"
    )
    parser.add_argument("--json", action="store_true", help="one line of JSON a finding")
    for name, (metavar, help_text) in OPTIONS.items():
        parser.add_argument(
            f"--{name}", action="append", default=[], metavar=metavar, help=help_text
        )


def main(options: Namespace) -> int:
    paths = options.paths or ["."]
    try:
        linter, excluded = _prepare(options, os.path.commonpath(map(os.path.abspath, paths)))
    except BadSettings as error:
        print(f"urnkit: {error}", file=sys.stderr)
        return CANNOT_RUN
    status = 0

    def complain(path: str, error: OSError) -> None:
        nonlocal status
        print(f"urnkit: {printable(path)} cannot be read: {error.strerror}.", file=sys.stderr)
        status = CANNOT_RUN

    def problems_in(path: str) -> Iterator[Problem]:
        try:
            with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
                yield from linter.problems(path, text_of(file))
        except OSError as error:
            complain(path, error)

    for path in (each for given in paths for each in files_in(given, excluded, complain)):
        for problem in problems_in(path):
            print(json.dumps(problem._asdict()) if options.json else _line(problem))
            status = max(status, int(problem.severity == "error"))
    return status


def _prepare(options: Namespace, common: str) -> tuple[Linter, list[Ignored]]:
    settings = read_settings(common)
    registry = chosen_registry(
        next(iter(settings.registry), None) if options.registry is None else options.registry
    )
    allow, ignore, names, under = (
        getattr(settings, key) + getattr(options, key)
        for key in ("allow", "ignore", "names", "under")
    )
    excluded = [Ignored.of(settings.folder, settings.exclude)] if settings.exclude else []
    for folder in {os.getcwd(), common} if options.exclude else ():
        start = rf"^(?:\.|{re.escape(folder)})/"  # A shell completes a path so.
        excluded.append(Ignored.of(folder, [re.sub(start, "/", each) for each in options.exclude]))
    # These hold names that are wrong or withdrawn on purpose.
    for path in map(os.path.abspath, filter(None, [*names, *settings.registry, options.registry])):
        excluded.append(Ignored.of(os.path.dirname(path), [f"/{escape(os.path.basename(path))}"]))
    recorded = Recorded(names, under, registry)
    return Linter(registry, allow, ignore, recorded), excluded


def _line(problem: Problem) -> str:
    path, line, column, urn, severity, code, message = problem
    return printable(f"{path}:{line}:{column}: {severity} {code} {urn[:200]}: {message}")
