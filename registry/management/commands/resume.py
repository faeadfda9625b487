"""`urn-registry resume`: let a restored site register namespaces and take new names again.

A restore puts the site on hold, because the backup does not know which numbers were given out after
it was made. To end the hold, the operator gives the number of the next informal NID (the 9 of
urn-9), and the next number of each branch that numbers its names in sequence. The command asks for
any number that is not given as an option.
"""

import sys
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from namespaces.management.base import NamesCommand
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR
from namespaces.workflow import resuming
from namespaces.workflow.resuming import Counter
from urnkit.urn.display import printable


class Command(NamesCommand):
    help = (
        "Let a restored site register and take new names again. It asks for each number that no "
        "option gives. Give numbers above all that were given out after the backup."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--next-informal",
            metavar="N",
            type=_whole_number,
            help="give the next informal namespace the NID urn-N",
        )
        parser.add_argument(
            "--sequence",
            metavar="PREFIX=N",
            type=_prefix_and_number,
            action="append",
            default=[],
            help="continue this branch's sequence at N; repeat the option for each branch",
        )
        parser.add_argument(
            "--skip",
            metavar="N",
            type=_whole_number,
            help="skip N numbers in each branch that no --sequence names",
        )

    def handle(
        self,
        *args: Any,
        next_informal: int | None,
        sequence: list[tuple[str, int]],
        skip: int | None,
        **options: Any,
    ) -> None:
        hold = resuming.required_hold()  # This refuses if the site is not held.
        # `sequence` has a (prefix, number) for each --sequence. A prefix can be spelt in several
        # ways, so look up its branch and use the stored spelling.
        next_by_prefix = {self.branch(prefix).prefix: number for prefix, number in sequence}
        if len(next_by_prefix) < len(sequence):
            raise Refused("--sequence names one branch twice. Give each branch one number.")
        self.stdout.write(f"This site was restored from a backup of {hold.backup_time}.")
        for reminder in resuming.REMINDERS:
            self.stdout.write(f"- {reminder}")

        if next_informal is None:
            next_informal = self._ask(resuming.informal_counter(), "--next-informal N")
        if skip is None:
            for prefix, counter in resuming.sequence_counters().items():
                if prefix not in next_by_prefix:
                    option = f"--sequence {prefix}=N, or --skip N"
                    next_by_prefix[prefix] = self._ask(counter, option)

        resuming.resume(OPERATOR, next_informal, next_by_prefix, skip)
        self.stdout.write("The site is resumed. It registers and takes names again.")

    def _ask(self, counter: Counter, option: str) -> int:
        """Ask for a counter's next number on standard input, until an allowed one is given.

        If the input ends first, the error tells the operator to use `option`.
        """
        question = f"{counter.label} ({counter.next_number} if none was given out since): "
        while True:
            self.stdout.write(printable(question), ending="")
            self.stdout.flush()
            line = sys.stdin.readline()
            if not line:
                self.stdout.write("")
                raise Refused(f"No number was given, so the site is still held. Use {option}.")
            try:
                number = _whole_number(line)
                counter.require_allowed(number)
                return number
            except (ArgumentTypeError, Refused) as error:
                # Piped input cannot be asked again, since its next line answers the next question.
                if not sys.stdin.isatty():
                    raise Refused(f"{error} The site is still held.") from None
                self.tell(str(error))


def _whole_number(text: str) -> int:
    digits = text.strip()
    if not (digits.isascii() and digits.isdecimal() and len(digits) <= 18):
        raise ArgumentTypeError("Give a whole number of up to 18 digits, such as 12.")
    return int(digits)


def _prefix_and_number(text: str) -> tuple[str, int]:
    prefix, _, number = text.rpartition("=")
    if not prefix:
        raise ArgumentTypeError("Write it as in urn:example:maps:=500.")
    return prefix, _whole_number(number)
