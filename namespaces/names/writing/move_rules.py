"""Turn the old addresses that a depositor still gives into new ones.

A move replaces one beginning of addresses by another. After a maintainer moves addresses from A to
B, a repository may go on sending A/1. The move leaves a MoveRule on the branch, by which A/1 is
recorded as B/1. A maintainer can later retire the rule, which switches it off.

The rules apply in the order of their moves, each at most once. So A → B and B → C take A/1 to C/1,
a move back cancels the first move, and no address can go round for ever.

In two cases it is unclear whether an address is old:

- It has both beginnings. After the move /1/ → /, the address /1/b may be old, or may be the new
  form of /1/1/b.
- Its beginning was reused. After A → B and then C → A, the address A/2 may be old, or may be the
  new form of C/2.

Such an address counts as old only if the rules take it to an address that its name already has.
"""

import copy
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from namespaces.models import Branch, Depositor, MoveRule

from .address_moves import AddressMove
from .beginnings import Beginnings
from .moved_starts import starts_after
from .problems import RowWarning


class _AppliedRule(NamedTuple):
    rule: MoveRule
    target: str  # what the rule made of the address


class MoveRules:
    """The rules that apply to one writer of one name. A rule's "position" is its index here."""

    def __init__(self, rules: Sequence[MoveRule] = ()) -> None:
        self.rules = rules
        self._moves = [AddressMove.of(rule) for rule in rules]  # at the same positions
        # Two indexes, whose `candidates(url)` gives the positions of the rules that may fit a URL.
        self._old_beginnings = Beginnings(rule.old for rule in rules)
        self._new_beginnings = Beginnings(rule.new for rule in rules)
        self._latest_rules = {AddressMove.of(rule): rule.pk for rule in rules}
        self._widened: dict[int, Depositor] = {}  # the results of `widened`, by primary key

    def follow(self, url: str, known: Container[str] = ()) -> tuple[str, list[int]]:
        """Return where an address is now, and the primary keys of the rules that took it there.

        First this tries every rule in force, which gives a chain such as A/1 → B/1 → C/1. `known`
        has the name's addresses. If any address in the chain is known, the chain is accepted.
        Otherwise this starts again, from only those rules for which the address is surely old.

        The name may have any address of the chain, and not only the last, because a move may still
        be running, and because a move skips the addresses that a maintainer has removed.
        """
        chain = self._chain(url, lambda position: not self.rules[position].retired)
        has_known_address = url in known or any(step.target in known for step in chain)
        if chain and not has_known_address:
            chain = self._chain(url, lambda position: self._is_surely_old(position, url))
        if not chain:
            return url, []
        return chain[-1].target, [step.rule.pk for step in chain]

    def target_of(self, url: str, known: Container[str] = ()) -> str:
        return self.follow(url, known)[0]

    def possible_target_of(self, url: str) -> str:
        """Return where an address would go if having both beginnings did not make it unclear."""
        chain = self._chain(url, lambda position: self._is_in_force_and_not_reused(position, url))
        return chain[-1].target if chain else url

    def _chain(self, url: str, may_begin: Callable[[int], bool]) -> list[_AppliedRule]:
        """Return the rules that change an address, in order, each with its result.

        `may_begin(position)` says whether a rule may be the first on the chain. After the first,
        every later rule applies, even a retired one. So with A → B in force and B → C retired, A/1
        still goes to C/1, but B/1 stays.
        """
        chain: list[_AppliedRule] = []
        waiting = self._old_beginnings.candidates(url)  # the positions of rules that may apply
        while waiting:
            position = waiting.pop(0)
            target = self._moves[position].applied_to(url)
            if target != url and (chain or may_begin(position)):
                chain.append(_AppliedRule(self.rules[position], target))
                url = target
                waiting = [
                    later for later in self._old_beginnings.candidates(url) if later > position
                ]
        return chain

    def _is_surely_old(self, position: int, url: str) -> bool:
        """Return whether a rule that fits the URL is in force, and neither unclear case holds."""
        has_both_beginnings = self._moves[position].has_arrived(url)
        return not has_both_beginnings and self._is_in_force_and_not_reused(position, url)

    def _is_in_force_and_not_reused(self, position: int, url: str) -> bool:
        """Return whether a rule is in force, and no later move has reused the URL's beginning."""
        if self.rules[position].retired:
            return False
        move = self._moves[position]
        for other_position in self._new_beginnings.candidates(url):
            other = self._moves[other_position]
            # A later move has brought addresses back to this rule's old beginning, as C → A does
            # after A → B. The address may be one of those.
            if other_position > position and other.has_arrived(url) and move.takes(other.new):
                return False
        return True

    def latest_rule_of(self, move: AddressMove) -> int | None:
        """Return the primary key of the rule that a move has left, if it has left one."""
        return self._latest_rules.get(move)

    def spellings(self, url: str) -> Iterator[str]:
        """Yield an address, and what each move made of it, even one whose rule is retired."""
        yield url
        for step in self._chain(url, lambda _: True):
            yield step.target

    def earlier_lists(self, urls: list[str]) -> Iterator[list[str]]:
        """Yield what a list of addresses was before each move, beginning with the latest."""
        for move in reversed(self._moves):
            urls = [move.origin_of(url) for url in urls]
            yield urls

    def widened(self, depositor: Depositor) -> Depositor:
        """Return a copy of the depositor whose allowed beginnings, `starts`, follow the moves.

        The copy must not be saved. If nothing can change, the depositor itself is returned.
        """
        if not (self._moves and depositor.starts):
            return depositor
        if depositor.pk not in self._widened:
            self._widened[depositor.pk] = copy.copy(depositor)
            self._widened[depositor.pk].starts = starts_after(self.rules, depositor.starts)
        return self._widened[depositor.pk]

    def warnings(self, urls: Iterable[str]) -> Iterator[RowWarning]:
        """Yield a warning for each address that is recorded as given, although it may be old."""
        for url in urls:
            target = self.possible_target_of(url)
            if target != url:
                message = f"{url} is recorded as you gave it, though a move leads to {target}"
                yield RowWarning("url-old", message)


NO_RULES = MoveRules()


class BranchMoveRules:
    """All the rules of one branch whose moves have not been undone."""

    def __init__(self, branch: Branch) -> None:
        self.rules = list(branch.move_rules.filter(undone_by=None))
        # A rule's `prefix` limits it to the names that begin with it. It is usually "".
        self._prefixes = {rule.prefix for rule in self.rules}
        self._cache: dict[tuple[int | None, tuple[str, ...]], MoveRules] = {}

    def at(self, key: str, depositor: Depositor | None) -> MoveRules:
        """Return the rules that hold for a name and its writer. A maintainer has no `depositor`."""
        writer = depositor.pk if depositor else None
        prefixes = tuple(prefix for prefix in self._prefixes if key.startswith(prefix))
        if (writer, prefixes) not in self._cache:
            # A rule from a depositor's own move applies only to that depositor.
            rules = [
                rule
                for rule in self.rules
                if rule.prefix in prefixes and rule.depositor_id in (None, writer)
            ]
            self._cache[writer, prefixes] = MoveRules(rules)
        return self._cache[writer, prefixes]
