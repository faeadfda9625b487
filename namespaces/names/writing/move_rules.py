"""Apply a branch's move rules to the addresses that a writer gives.

The rules apply in the order of their moves, each at most once. So an address follows a chain of
moves to its end, a move back cancels the first, and nothing can go round for ever.
"""

import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from namespaces.models import Branch, Depositor, MoveRule
from namespaces.names.addresses import begins_with

from .address_moves import Move
from .beginnings import Beginnings
from .problems import Advice


class Moves:
    """The rules that hold for one writer of one name."""

    def __init__(self, rules: Sequence[MoveRule] = ()) -> None:
        self.rules = rules
        self._steps = [(rule, Move.of(rule)) for rule in rules]
        self._olds = Beginnings(rule.old for rule in rules)
        self._latest = {move: rule.pk for rule, move in self._steps}
        self._widened: dict[int, Depositor] = {}

    def follow(self, url: str) -> tuple[str, list[int]]:
        """Return where an address is now, and the primary keys of the rules that took it there."""
        path = list(self._path(url))
        return (path[-1][1] if path else url), [rule.pk for rule, _ in path]

    def _path(self, url: str, *, with_retired: bool = False) -> Iterator[tuple[MoveRule, str]]:
        """Yield each rule that moves an address on, and where to."""
        waiting = self._olds.candidates(url)
        while waiting:
            position = waiting.pop(0)
            rule, move = self._steps[position]
            if rule.retired and not with_retired:
                continue
            target = move.applied_to(url)
            if target != url:
                yield rule, target
                # A retired rule still passes on what an earlier one sends to its old beginning.
                url, with_retired = target, True
                waiting = [later for later in self._olds.candidates(url) if later > position]

    def target_of(self, url: str) -> str:
        return self.follow(url)[0]

    def latest_rule_of(self, move: Move) -> int | None:
        """Return the primary key of the rule that a move has left, if it has left one."""
        return self._latest.get(move)

    def spellings(self, url: str) -> Iterator[str]:
        """Yield an address, and what each move made of it, even one whose rule is retired."""
        yield url
        for _, target in self._path(url, with_retired=True):
            yield target

    def earlier_lists(self, urls: list[str]) -> Iterator[list[str]]:
        """Yield what a list of addresses was before each move, beginning with the latest."""
        for _, move in reversed(self._steps):
            urls = [move.origin_of(url) for url in urls]
            yield urls

    def starts_after(self, starts: list[str]) -> list[str]:
        """Return a depositor's allowed beginnings, with those to which maintainers moved them."""
        allowed = Beginnings()
        within = defaultdict[int, list[int]](list)  # for each rule, the starts that it may move

        def allow(start: str) -> None:
            for position in self._olds.candidates(start):
                within[position].append(len(allowed.starts))
            allowed.add(start)

        for start in starts:
            allow(start)
        for position, (rule, move) in enumerate(self._steps):
            if rule.depositor_id:  # A depositor cannot allow itself more.
                continue
            for number in sorted({*within[position], *allowed.candidates(move.old)}):
                if rule.retired and number < len(starts):
                    continue
                start = allowed.starts[number]
                target = move.new if begins_with(move.old, start) else move.applied_to(start)
                if target != start and not allowed.cover(target):
                    allow(target)
        return allowed.starts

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
