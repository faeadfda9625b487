"""Apply a branch's move rules to the addresses that a writer gives.

The rules apply in the order of their moves, each at most once. So an address follows a chain of
moves to its end, a move back cancels the first, and nothing can go round for ever.
"""

import copy
from collections.abc import Iterable, Iterator, Sequence

from namespaces.models import Branch, Depositor, MoveRule
from namespaces.names.addresses import begins_with

from .address_moves import Move
from .problems import Advice


class Moves:
    """The rules that hold for one writer of one name."""

    def __init__(self, rules: Sequence[MoveRule] = ()) -> None:
        self.rules = rules
        self._steps = [(rule, Move.of(rule)) for rule in rules]
        # One quick test passes over nearly every address that no rule takes.
        self._beginnings = tuple(rule.old.lower().removesuffix("/") for rule in rules)
        self._widened: dict[int, Depositor] = {}

    def follow(self, url: str) -> tuple[str, list[int]]:
        """Return where an address is now, and the primary keys of the rules that took it there."""
        taken_by = list[int]()
        if not url.lower().startswith(self._beginnings):
            return url, taken_by
        for rule, move in self._steps:
            # A retired rule still passes on what an earlier one sends to its old beginning.
            if rule.retired and not taken_by:
                continue
            target = move.applied_to(url)
            if target != url:
                url = target
                taken_by.append(rule.pk)
        return url, taken_by

    def target_of(self, url: str) -> str:
        return self.follow(url)[0]

    def latest_rule_of(self, move: Move) -> int | None:
        """Return the primary key of the rule that a move has left, if it has left one."""
        for rule, each in reversed(self._steps):
            if each == move:
                return rule.pk
        return None

    def spellings(self, url: str) -> Iterator[str]:
        """Yield an address, and what each move made of it, even one whose rule is retired."""
        yield url
        for _, move in self._steps:
            url = move.applied_to(url)
            yield url

    def earlier_lists(self, urls: list[str]) -> Iterator[list[str]]:
        """Yield what a list of addresses was before each move, beginning with the latest."""
        for _, move in reversed(self._steps):
            urls = [move.origin_of(url) for url in urls]
            yield urls

    def starts_after(self, starts: list[str]) -> list[str]:
        """Return a depositor's allowed beginnings, with those to which maintainers moved them."""
        added = list[str]()
        for rule, move in self._steps:
            if rule.depositor_id:  # A depositor cannot allow itself more.
                continue
            for start in list(added) if rule.retired else starts + added:
                target = move.new if begins_with(move.old, start) else move.applied_to(start)
                if not any(begins_with(target, each) for each in starts + added):
                    added.append(target)
        return starts + added

    def widened(self, depositor: Depositor) -> Depositor:
        """Return the depositor with `starts_after` as its starts. It is a copy, not to be saved."""
        if not (self._steps and depositor.starts):
            return depositor
        if depositor.pk not in self._widened:
            self._widened[depositor.pk] = copy.copy(depositor)
            self._widened[depositor.pk].starts = self.starts_after(depositor.starts)
        return self._widened[depositor.pk]

    def warnings(self, urls: Iterable[str]) -> Iterator[Advice]:
        """Yield a warning for each old address among a maintainer's, which is kept as it is."""
        for url in urls:
            target = self.target_of(url)
            if target != url:
                message = f"{url} is recorded as you gave it, though a move leads to {target}"
                yield Advice("url-old", message)


NO_MOVES = Moves()


class BranchMoves:
    """All the rules of one branch whose moves have not been undone."""

    def __init__(self, branch: Branch) -> None:
        self.rules = list(branch.move_rules.filter(undone_by=None))
        self._prefixes = {rule.prefix for rule in self.rules}
        self._chosen: dict[tuple[int | None, tuple[str, ...]], Moves] = {}

    def at(self, key: str, depositor: Depositor | None) -> Moves:
        """Return those that hold for a name's key and its writer. None is a maintainer."""
        writer = depositor.pk if depositor else None
        prefixes = tuple(each for each in self._prefixes if key.startswith(each))
        if (writer, prefixes) not in self._chosen:
            rules = [
                rule
                for rule in self.rules
                if rule.prefix in prefixes and rule.depositor_id in (None, writer)
            ]
            self._chosen[writer, prefixes] = Moves(rules)
        return self._chosen[writer, prefixes]
