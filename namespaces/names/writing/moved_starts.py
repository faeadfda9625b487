"""Let a depositor's allowed URL prefixes follow the moves of its addresses.

A depositor may give only addresses that begin with one of its `starts`. Once a maintainer has moved
addresses from A to B, a depositor that was allowed A must be allowed B too. Each move leaves a
MoveRule, with its `old` and its `new` beginning. A rule's "position" is its index in `rules`.

Beginnings is a searchable list of URL prefixes. Its `candidates(url)` gives the indexes of the
prefixes that the URL may begin with, and `cover(url)` says whether it begins with any.
"""

from collections import defaultdict
from collections.abc import Sequence

from namespaces.models import MoveRule
from namespaces.names.addresses import begins_with

from .address_moves import AddressMove
from .beginnings import Beginnings


def starts_after(rules: Sequence[MoveRule], starts: list[str]) -> list[str]:
    """Return a depositor's allowed beginnings, plus those to which maintainers moved them.

    A move and an allowed beginning can overlap in two ways:

    - The allowed beginning lies within the move's: A → B turns A/north/ into B/north/.
    - The allowed beginning lies around the move's: with A allowed, A/maps/ → B allows B too.
    """
    old_beginnings = Beginnings(rule.old for rule in rules)
    allowed = Beginnings()
    # For each rule's position, the allowed beginnings that lie within the rule's old beginning,
    # as A/north/ lies within A. They are given as indexes into `allowed.starts`.
    within_old = defaultdict[int, list[int]](list)

    def allow(start: str) -> None:
        for position in old_beginnings.candidates(start):
            within_old[position].append(len(allowed.starts))
        allowed.add(start)

    for start in starts:
        allow(start)
    for position, rule in enumerate(rules):
        if rule.depositor_id:  # A depositor's own move must not widen what it is allowed.
            continue
        move = AddressMove.of(rule)
        around_old = allowed.candidates(move.old)  # These are indexes too, for the second way.
        for index in sorted({*within_old[position], *around_old}):
            # A retired rule is switched off. It only passes on what an earlier rule has moved.
            is_original = index < len(starts)  # No rule added this beginning.
            if rule.retired and is_original:
                continue
            start = allowed.starts[index]
            is_around_old = begins_with(move.old, start)
            target = move.new if is_around_old else move.applied_to(start)
            if target != start and not allowed.cover(target):
                allow(target)
    return allowed.starts
