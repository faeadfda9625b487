"""`urn-registry redact`: destroy a passage, such as a private number, wherever the site has it.

The command reads the passage from standard input, lists the places that hold it, and redacts them.
It then searches again, and reports anything that is left. namespaces/takedown/ does the work.

A "look-alike" is a near match, such as the same number without its country code. The command lists
look-alikes, but never changes them.
"""

import io
import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from namespaces.management.base import RegistryCommand
from namespaces.rights import OPERATOR
from namespaces.takedown.listing import PreviewLine
from namespaces.takedown.passages.finding import read_passage
from namespaces.takedown.redaction import GONE, NOTHING, checked_reason, take_down
from namespaces.takedown.search import survey
from namespaces.takedown.surveys import PreviewLines, Survey
from registry.jobs.process import renewing_leases
from registry.jobs.running import NO_PROGRESS
from urnkit.files.encodings import encoding_of, is_unicode
from urnkit.registration import one_line
from urnkit.urn import limits
from urnkit.urn.display import printable


class Command(RegistryCommand):
    help = (
        "Read a passage on standard input, and remove it from the site. Look-alikes, such as a "
        "number without its country code, are listed and not changed. Exit 1 if the passage or a "
        "look-alike is left."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--reason", required=True, metavar="R", help="give the reason, which will be public"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="list where the passage is, but change nothing"
        )
        parser.add_argument("--exact", action="store_true", help="do not list look-alikes")

    def handle(self, *args: Any, reason: str, dry_run: bool, exact: bool, **options: Any) -> None:
        passage = read_passage(_read_stdin())
        checked_reason(reason, passage)  # Refuse a blank or overlong reason before the long search.
        found = survey(passage, OPERATOR, NO_PROGRESS)  # This searches the whole database.
        if exact:
            found.look_alikes = PreviewLines()  # an empty list
        if found.is_empty:
            raise CommandError(NOTHING)  # The message says that nothing holds the passage.
        self._print_first_search(found)
        if dry_run:
            self.stdout.write("This was a dry run: nothing was changed.")
            return
        try:
            # The takedown is a job. Renewing its lease stops the job process from taking it over.
            with renewing_leases():
                left = take_down(passage.words, OPERATOR, reason, found)
        except KeyboardInterrupt:
            self.stderr.write("Interrupted. If the takedown had begun, the server will finish it.")
            raise
        self._print_second_search(left, exact)

    def _print_first_search(self, found: Survey) -> None:
        """Print the matches that can be redacted, those that cannot, and the look-alikes."""
        self._print_places("These places hold the passage:", found.places)
        self._print_places("These hold it, and cannot be changed:", found.staying)
        # A line's `consequences` are the side effects of redacting it. This command never redacts a
        # look-alike, so they are left out.
        alike = [line._replace(consequences=[]) for line in found.look_alikes.listed]
        self._print_places(
            "These are look-alikes, and are not changed:",
            PreviewLines(alike, found.look_alikes.count),
        )

    def _print_second_search(self, left: Survey, exact: bool) -> None:
        """Print what is left. Exit 1 if that is the passage or, unless `exact`, a look-alike."""
        if left.is_empty:
            self.stdout.write(f"The passage is redacted. {GONE}")
        elif left.holds_the_passage:
            self.stdout.write("A second search still found the passage.")
            self._print_places("These were written meanwhile, so run this again:", left.places)
            self._print_places("These cannot be changed:", left.staying)
            sys.exit(1)
        elif exact:
            self.stdout.write("The passage is redacted. A second search did not find it.")
        else:
            self.stdout.write(
                f"The passage is redacted. Look-alikes that are left: {left.look_alikes.count:,}. "
                "To change one, tick it on the page “Redact a passage” in admin."
            )
            sys.exit(1)

    def _print_places(self, heading: str, lines: PreviewLines) -> None:
        """Print a heading and a line for each place. A long list is cut, and the rest counted."""
        if lines.count:
            self.stdout.write(heading)
        for line in lines.listed:
            self.stdout.write(f"  {printable(_as_text(line))}")
        if lines.unlisted:
            self.stdout.write(f"  And {lines.unlisted:,} more.")


def _as_text(line: PreviewLine) -> str:
    """Return one place as a line: the row and its field, each match in «», and any notes."""
    excerpts = [f"…{before}«{words}»{after}…" for before, words, after in line.excerpts]
    why_unchangeable = line.stays  # "" if the place can be redacted
    notes = [why_unchangeable, *line.consequences]
    return one_line(" ".join([f"{line.holder} ({line.field})", *excerpts, *notes]))


def _read_stdin() -> str:
    """Return the text on standard input, which is UTF-8 or another encoding of Unicode."""
    data = sys.stdin.buffer.read(4 * limits.COMMENT_LENGTH + 1)  # A character has up to 4 bytes.
    encoding = encoding_of(io.BytesIO(data))
    try:
        # A guessed encoding such as cp1252 is not used, since a wrong guess would change the
        # passage and the search would miss it.
        words = data.decode(encoding if is_unicode(encoding) else "utf-8")
    except UnicodeError:
        raise CommandError("Standard input is not UTF-8. Give the passage as UTF-8.") from None
    if len(words) > limits.COMMENT_LENGTH:
        raise CommandError(f"A passage is limited to {limits.COMMENT_LENGTH:,} characters.")
    return words
