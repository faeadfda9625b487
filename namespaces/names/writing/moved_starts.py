"""Let a depositor's allowed URL prefixes follow the moves of its addresses.

A depositor may give only addresses that begin with one of its `starts`, which are URL prefixes.
Once a maintainer has moved addresses from A to B, a depositor that was allowed A must be allowed B
too. Each move is remembered as a MoveRule, with its `old` and its `new` prefix.

Beginnings is a searchable list of URL prefixes. Its `candidates(url)` gives the positions of the
prefixes that the URL may begin with, and `cover(url)` says whether it begins with any.
"""

from collections import defaultdict
from collections.abc import Sequence

from namespaces.models import MoveRule
from namespaces.names.addresses import begins_with

from .address_moves import AddressMove
from .beginnings import Beginnings


def starts_after(rules: Sequence[MoveRule], starts: list[str]) -> list[str]:
    """Return a depositor's `starts`, plus the prefixes to which maintainers have moved them."""
    given = set(starts)
    allowed = _AllowedPrefixes(rules)
    for start in starts:
        allowed.add(start)
    for rule in rules:
        if rule.depositor_id:  # A depositor's own move must not widen what it is allowed.
            continue
        move = AddressMove.of(rule)
        for prefix in allowed.overlapping(move.old):
            # A retired rule cannot begin a chain of moves, but it can continue one. With A → B in
            # force and B → C retired, A/1 still goes to C/1. So whoever was given A is allowed C,
            # and whoever was given only B is not.
            if rule.retired and prefix in given:
                continue
            moved = _after_move(prefix, move)
            if moved != prefix and not allowed.prefixes.cover(moved):
                allowed.add(moved)
    return allowed.prefixes.starts


def _after_move(prefix: str, move: AddressMove) -> str:
    """Return the prefix under which a move puts the addresses that it takes from `prefix`."""
    if begins_with(move.old, prefix):
        return move.new  # The move A/maps/ → B takes some addresses from A, and puts them under B.
    return move.applied_to(prefix)  # The move A → B turns A/north/ into B/north/.


class _AllowedPrefixes:
    """The prefixes that are allowed so far, indexed because there may be thousands of rules."""

    def __init__(self, rules: Sequence[MoveRule]) -> None:
        self.prefixes = Beginnings()
        self._old_prefixes = Beginnings({rule.old for rule in rules})
        # For a rule's old prefix, the allowed ones under it, such as {"A": {"A/north/"}}.
        self._under_old = defaultdict[str, set[str]](set)

    def add(self, prefix: str) -> None:
        self.prefixes.add(prefix)
        for position in self._old_prefixes.candidates(prefix):
            old = self._old_prefixes.starts[position]
            self._under_old[old].add(prefix)

    def overlapping(self, old: str) -> list[str]:
        """Return the allowed prefixes that may begin with `old`, or that `old` may begin with."""
        above = {self.prefixes.starts[position] for position in self.prefixes.candidates(old)}
        return sorted(above | self._under_old[old])
