import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from namespaces.management.base import RegistryCommand
from namespaces.passages.finding import Passage, read_passage
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import NOTHING, checked_reason, take_down
from namespaces.takedown.search import Survey, survey
from registry.jobs.running import NO_PROGRESS
from urnkit.urn import limits
from urnkit.urn.display import printable


class Command(RegistryCommand):
    help = (
        "Take the passage on standard input down from the whole site, with what holds most of it. "
        "Exit 1 if any is left."
    )
    may_create_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--reason", required=True, metavar="R", help="it is public")
        parser.add_argument(
            "--dry-run", action="store_true", help="list the places, and change nothing"
        )
        parser.add_argument("--exact", action="store_true", help="leave what holds only most of it")

    def handle(self, *args: Any, reason: str, dry_run: bool, exact: bool, **options: Any) -> None:
        passage = read_passage(_input())
        checked_reason(reason, passage)
        found = survey(passage, OPERATOR, NO_PROGRESS)
        if not (found.count or found.parts):
            raise CommandError(NOTHING)
        self._list(found, passage)
        if dry_run:
            self.stdout.write("This was a dry run: nothing was changed.")
            return
        count, left = take_down(passage.words, OPERATOR, reason, parts=[] if exact else found.parts)
        self.stdout.write(f"The passage is redacted in {count:,} place{'s' * (count != 1)}.")
        if left.count or (left.parts and not exact):
            self.stdout.write("A second search found what is left:")
            self._list(left, passage)
            sys.exit(1)
        self.stdout.write("A second search of the whole site found nothing, so it is gone.")

    def _list(self, found: Survey, passage: Passage) -> None:
        lines = [
            f"{place.holder} ({place.field})"
            + (f". It stays. {place.stays}" if place.stays else "")
            for place in found.places
        ]
        if more := found.count - len(found.places):
            lines.append(f"And {more:,} more.")
        for part, holders in sorted(found.parts.items()):
            lines.append(f"Most of it, “{passage.wording_of(part)}”, is in: {'; '.join(holders)}")
        for line in lines:
            self.stdout.write(printable(line))


def _input() -> str:
    """Return standard input, as Unix or Windows tools write it."""
    data = sys.stdin.buffer.read(4 * limits.COMMENT_LENGTH + 1)
    try:
        words = data.decode(
            "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
        )
    except UnicodeError:
        raise CommandError("Standard input is not UTF-8. Give the passage as UTF-8.") from None
    if len(words) > limits.COMMENT_LENGTH:
        raise CommandError(f"A passage is limited to {limits.COMMENT_LENGTH:,} characters.")
    return words
