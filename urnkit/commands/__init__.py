"""The `urnkit` command. The registry's `check_urn` and `lint_template` run the same code."""

import gc
import io
import os
import sys
from argparse import ArgumentParser, HelpFormatter
from functools import partial
from importlib import import_module

from urnkit import __version__
from urnkit.bundle import BadBundle
from urnkit.nids import LISTED
from urnkit.registry import IANA, Registry
from urnkit.scanning.settings import BadSettings, Settings
from urnkit.urn.display import printable

CANNOT_RUN = 2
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
# The settings that are also options, with the commands that take each. Any can be repeated.
OPTIONS = {
    "allow": ("check lint", "NID", "an unregistered NID that is meant, or one whole name that is"),
    "exclude": ("lint", "PATTERN", "files to pass over, as in .gitignore"),
    "ignore": ("check lint", "CODE", "a kind of finding to leave out"),
    "names": ("check lint", "FILE", "a branch's CSV: report its unrecorded and withdrawn names"),
    "under": ("check lint", "PREFIX", "that branch's prefix; default: a guess from its names"),
}
SETTINGS = "It also reads [tool.urnkit] in the nearest pyproject.toml."


def main() -> None:
    gc.freeze()  # The modules last as long as the process, and need not be searched at its end.
    layout = partial(HelpFormatter, width=80)  # Asking the terminal would import much more.
    about = "Check URNs by each namespace's own rules."
    parser = ArgumentParser("urnkit", description=about, formatter_class=layout)
    parser.add_argument(
        "--version", action="version", version=f"urnkit {__version__}, with IANA's list of {LISTED}"
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, description in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=description.partition(". Exit")[0],
            description=description,
            epilog=SETTINGS,
            formatter_class=layout,
        )
        if name in sys.argv[1:2]:  # Only the one that runs is imported.
            import_module(f".{name}", __name__).add_arguments(command)
            _add_settings(command, name)
    options = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = import_module(f".{options.command}", __name__).main(options)
        sys.stdout.flush()
    except (BadBundle, BadSettings) as error:
        print(printable(f"urnkit: {error}"), file=sys.stderr)
        status = CANNOT_RUN
    except KeyboardInterrupt:
        status = 130
    except OSError as error:
        # Python would complain again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1  # where the reader has merely gone, as `head` does
        if not isinstance(error, BrokenPipeError):
            print(f"urnkit: The output cannot be written: {error.strerror}.", file=sys.stderr)
            status = CANNOT_RUN
    sys.exit(status)


def _add_settings(parser: ArgumentParser, command: str) -> None:
    for name, (commands, metavar, help_text) in OPTIONS.items():
        if command in commands.split():
            parser.add_argument(
                f"--{name}", action="append", default=[], metavar=metavar, help=help_text
            )
    parser.add_argument(
        "--registry", metavar="FILE", help="judge as the site whose /api/v1/bundle/ this is"
    )


def chosen_registry(settings: Settings) -> Registry:
    return Registry.load(settings.registry[0]) if settings.registry else IANA
