"""The `urnkit` command: parse the arguments, and run `check`, `lint` or `template`.

Each subcommand is a module here, with `add_arguments` and `main`. The site's management commands
`check_urn` and `lint_template` run the same code.
"""

import gc
import io
import os
import sys
from argparse import ArgumentParser, HelpFormatter, Namespace
from functools import partial
from importlib import import_module

from urnkit import __version__
from urnkit.bundle import BadBundle
from urnkit.nids import IANA_INDEX_DATE
from urnkit.registry import IANA, Registry
from urnkit.scanning.settings import BadSettings, ProjectSettings
from urnkit.urn.display import printable

# Exit statuses. A subcommand gives 1 if it found an error.
CANNOT_RUN = 2
INTERRUPTED = 130  # as shells report Ctrl-C

COMMANDS = {
    "check": "Say whether URNs are valid, one result a line. Exit 1 unless all are.",
    "lint": (
        "Find the URNs in text files, and report those that are wrong. Exit 1 on an error, and 2 "
        "if it cannot run."
    ),
    "template": (
        "Check registration templates in text, Markdown, AsciiDoc, HTML, xml2rfc, .docx, .odt or "
        "e-mail files. Exit 1 if a finding is an error, and 2 if a file cannot be read."
    ),
}
# The settings of [tool.urnkit] that can also be given as options, such as --allow. Each value is
# (the subcommands that take it, its metavar, its help). Any of these options can be repeated.
SETTING_OPTIONS = {
    "allow": ("check lint", "NID", "accept this unregistered NID, or this one whole name"),
    "exclude": ("lint", "PATTERN", "skip the files that match, as in .gitignore"),
    "ignore": ("check lint", "CODE", "leave out findings that have this code"),
    "names": ("check lint", "FILE", "report names that this branch's CSV lacks or has withdrawn"),
    "under": ("check lint", "PREFIX", "apply --names under this prefix; default: guess it"),
}
SETTINGS_HELP = "It also reads [tool.urnkit] in the nearest pyproject.toml."


def main() -> None:
    gc.freeze()  # This spares the garbage collector a pass over every module at exit.
    options = _make_parser().parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(_run(options))


def _make_parser() -> ArgumentParser:
    # Without a width, argparse asks the terminal for one, which takes slow imports.
    layout = partial(HelpFormatter, width=80)
    about = "Check URNs by each namespace's own rules."
    parser = ArgumentParser("urnkit", description=about, formatter_class=layout)
    parser.add_argument(
        "--version",
        action="version",
        version=f"urnkit {__version__}, with IANA's list of {IANA_INDEX_DATE}",
    )
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, description in COMMANDS.items():
        summary, _, _exit_statuses = description.partition(". Exit")
        subparser = subparsers.add_parser(
            name,
            help=summary,
            description=description,
            epilog=SETTINGS_HELP,
            formatter_class=layout,
        )
        is_chosen = len(sys.argv) > 1 and sys.argv[1] == name
        if is_chosen:  # The other subcommands are not imported, for a quick start.
            import_module(f".{name}", __name__).add_arguments(subparser)
            _add_setting_options(subparser, name)
    return parser


def _add_setting_options(parser: ArgumentParser, command: str) -> None:
    for name, (taken_by, metavar, help_text) in SETTING_OPTIONS.items():
        if command in taken_by.split():
            parser.add_argument(
                f"--{name}", action="append", default=[], metavar=metavar, help=help_text
            )
    parser.add_argument(
        "--registry", metavar="FILE", help="use a site's rules, saved from its /api/v1/bundle/"
    )


def _run(options: Namespace) -> int:
    """Run the chosen subcommand, and return the exit status."""
    try:
        status: int = import_module(f".{options.command}", __name__).main(options)
        sys.stdout.flush()
    except (BadBundle, BadSettings) as error:
        print(printable(f"urnkit: {error}"), file=sys.stderr)
        return CANNOT_RUN
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        # The output cannot be written. Discard the rest, or Python's flush at exit would fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 1  # The output was piped to a program such as `head`, so print no error.
        print(f"urnkit: The output cannot be written: {error.strerror}.", file=sys.stderr)
        return CANNOT_RUN
    return status


def chosen_registry(settings: ProjectSettings) -> Registry:
    """Return the bundle that the settings name, or else IANA's namespaces."""
    # `settings.registry` is a list that holds at most one path.
    return Registry.load(settings.registry[0]) if settings.registry else IANA
