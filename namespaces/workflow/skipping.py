"""Work out a branch's next serial number, supposing that some more names had been minted.

A branch mints names from a pattern such as "map-{sequence}". A restored backup lacks the latest of
those names, so `resuming` uses this module to skip their numbers.

Plain addition is not enough, because minting passes over any number whose name is already recorded,
is invalid, or lies in a child branch. If the next number is 1 and map-2 is recorded, then skipping
two names (map-1 and map-3) leads to 4.
"""

import re
from functools import cached_property

from django.utils import timezone

from namespaces.models import Branch, Name
from namespaces.names.reading.lookup import recorded
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.mint_patterns import LARGEST_NUMBER, Minter
from namespaces.refusals import Refused
from registry.database.paging import each_row

MOST_TRIED = 100_000  # the largest skip in a branch whose numbers have to be tried one by one
_SAMPLE_SIZE = 24


class BranchSequence:
    """The numbers from which one branch mints names. Nothing here changes the branch."""

    def __init__(self, snapshot: NamespaceSnapshot, branch: Branch) -> None:
        self.snapshot = snapshot
        self.branch = branch

    def number_after(self, skip: int) -> int:
        """Return the number that minting would give once it has given `skip` others."""
        minter = self._minter
        if minter is None:
            return self.branch.next_number + skip
        if not self._can_be_calculated:
            return self._by_trying(minter, skip)
        number = self.branch.next_number + skip
        # Minting passes over each recorded number on its way, and so ends one number further on.
        for taken in self._recorded_numbers:
            if taken <= number:
                number += 1
        return number

    @cached_property
    def _minter(self) -> Minter | None:
        """The branch's minter, or None if its pattern has no {sequence} or cannot be used."""
        if "{sequence" not in self.branch.mint:
            return None
        try:
            return Minter(self.snapshot, self.branch)
        except Refused:
            return None

    @cached_property
    def _can_be_calculated(self) -> bool:
        """Whether the next number can be calculated, without trying each number in turn.

        It can if recorded names are the only reason to pass over a number, and a name's number can
        be read from its equivalence key. A sample of the next few names tests both.
        """
        assert self._minter is not None
        # A child branch with a digit in its own part of the prefix could contain some numbers.
        for prefix in self.branch.children.values_list("prefix", flat=True):
            if re.search(r"\d", prefix.removeprefix(self.branch.prefix)):
                return False
        numbers = range(self.branch.next_number, self.branch.next_number + _SAMPLE_SIZE)
        sample = self._minter.candidates(numbers)
        read_back = [self._number_in(candidate.key) if candidate else None for candidate in sample]
        return read_back == list(numbers)

    @cached_property
    def _recorded_numbers(self) -> list[int]:
        """The numbers still to come whose names are recorded already, in order."""
        if "{random" in self.branch.mint or "{uuid" in self.branch.mint:
            return []  # A name with a random part will not match one that is recorded.
        numbers = set()
        names = Name.objects.under(self.branch.prefix).values("id", "key")
        for name in each_row(names, 5_000):
            number = self._number_in(name["key"])
            if number is not None and number >= self.branch.next_number:
                numbers.add(number)
        return sorted(numbers)

    def _number_in(self, key: str) -> int | None:
        found = self._key_pattern.fullmatch(key)
        return int(found[1]) if found else None

    @cached_property
    def _key_pattern(self) -> re.Pattern[str]:
        """The mint pattern as a regular expression, whose first group is the sequence number."""
        # "map-{sequence}.v1" is split into "map-", "{sequence}" and ".v1".
        pieces = re.split(r"(\{[^{}]*\})", self.branch.mint)
        return re.compile(re.escape(self.branch.prefix) + "".join(map(_as_regex, pieces)))

    def _by_trying(self, minter: Minter, skip: int) -> int:
        """Find the next number by making each name, in batches, and counting the free ones."""
        if skip > MOST_TRIED:
            raise Refused(
                f"{self.branch} can skip at most {MOST_TRIED:,} numbers, since its pattern cannot "
                "use every number. Give its next number."
            )
        # A minter has "run out" once too many names in a row were invalid. Start that count afresh.
        minter.invalid_in_a_row = 0
        number = self.branch.next_number
        left_to_skip = skip
        size = _SAMPLE_SIZE
        while not minter.has_run_out:
            number = minter.past_children(number)  # Jump over numbers that lie in a child branch.
            # There is a candidate name for each number, or None if that name cannot be used.
            candidates = minter.candidates(range(number, number + size))
            taken = recorded({each.urn: each.key for each in candidates if each})
            for candidate in candidates:
                if candidate and candidate.urn not in taken:
                    if not left_to_skip:
                        return number
                    left_to_skip -= 1
                number += 1
            size = min(2 * size, 1_000)
            if number > LARGEST_NUMBER:
                break
        # The pattern gives no more usable names, so the rest of the skip is simply added.
        return number + left_to_skip


def _as_regex(piece: str) -> str:
    """Return a regular expression for one piece of a mint pattern, in a name minted today."""
    if not piece.startswith("{"):
        return re.escape(piece)
    kind, _, size = piece.strip("{}").partition(":")
    match kind:
        case "sequence":
            width = int(size or 1)
            # {sequence:3} gives 007 or 1234, but never 0123.
            return f"([0-9]{{{width}}}|[1-9][0-9]{{{width},}})"
        case "year" | "month" | "day":
            return str(getattr(timezone.now(), kind)).zfill(2)
        case "random":
            return f".{{{size}}}"
        case "uuid":
            return ".{36}"
    return "."  # The only other placeholder is {check}, which gives one character.
