"""Apply a branch's move rules to the addresses that a writer gives.

The rules apply in the order of their moves, each at most once. So an address follows a chain of
moves to its end, a move back cancels the first, and nothing can go round for ever.

A later move may lead into a rule's old beginning, as /v1/ → /v2/ does after / → /v1/. An address
there is a new one, which the rule leaves alone. So is one that begins both the old way and the new,
as /1/b does after /1/ → /. Such an address is old only if it leads to one that its name has.
"""

import copy
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence

from namespaces.models import Branch, Depositor, MoveRule
from namespaces.names.addresses import begins_with

from .address_moves import AddressMove
from .beginnings import Beginnings
from .problems import RowWarning


class MoveRules:
    """The rules that hold for one writer of one name."""

    def __init__(self, rules: Sequence[MoveRule] = ()) -> None:
        self.rules = rules
        self._steps = [(rule, AddressMove.of(rule)) for rule in rules]
        self._olds = Beginnings(rule.old for rule in rules)
        self._news = Beginnings(rule.new for rule in rules)
        self._latest = {move: rule.pk for rule, move in self._steps}
        self._widened: dict[int, Depositor] = {}

    def follow(self, url: str, known: Container[str] = ()) -> tuple[str, list[int]]:
        """Return where an address is now, and the primary keys of the rules that took it there.

        `known` has the name's addresses. An address that leads to one of them is old, even if it
        looks like a new one.
        """
        path = self._path(url, lambda position: not self.rules[position].retired)
        if path and path[-1][1] not in known:
            path = self._path(url, lambda position: self._is_surely_old(position, url))
        return (path[-1][1] if path else url), [rule.pk for rule, _ in path]

    def target_of(self, url: str, known: Container[str] = ()) -> str:
        return self.follow(url, known)[0]

    def possible_target_of(self, url: str) -> str:
        """Return where an address goes if it is taken for an old one wherever that is in doubt."""
        path = self._path(url, lambda position: self._may_be_old(position, url))
        return path[-1][1] if path else url

    def _path(self, url: str, may_begin: Callable[[int], bool]) -> list[tuple[MoveRule, str]]:
        """Return each rule that moves an address on, and where to.

        `may_begin` says, by its position, whether a rule may be the first. Any may come later, so
        a retired rule still passes on what an earlier one sends to its old beginning.
        """
        path = list[tuple[MoveRule, str]]()
        waiting = self._olds.candidates(url)
        while waiting:
            position = waiting.pop(0)
            rule, move = self._steps[position]
            target = move.applied_to(url)
            if target != url and (path or may_begin(position)):
                path.append((rule, target))
                url = target
                waiting = [later for later in self._olds.candidates(url) if later > position]
        return path

    def _is_surely_old(self, position: int, url: str) -> bool:
        """Return whether an address may be old for a rule, and does not also begin the new way."""
        _, move = self._steps[position]
        return self._may_be_old(position, url) and not move.has_arrived(url)

    def _may_be_old(self, position: int, url: str) -> bool:
        """Return whether a rule is in force, and no later move has made the address a new one."""
        rule, move = self._steps[position]
        later = (self._steps[each][1] for each in self._news.candidates(url) if each > position)
        is_new = any(each.has_arrived(url) and move.takes(each.new) for each in later)
        return not (rule.retired or is_new)

    def latest_rule_of(self, move: AddressMove) -> int | None:
        """Return the primary key of the rule that a move has left, if it has left one."""
        return self._latest.get(move)

    def spellings(self, url: str) -> Iterator[str]:
        """Yield an address, and what each move made of it, even one whose rule is retired."""
        yield url
        for _, target in self._path(url, lambda _: True):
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
        self._prefixes = {rule.prefix for rule in self.rules}
        self._chosen: dict[tuple[int | None, tuple[str, ...]], MoveRules] = {}

    def at(self, key: str, depositor: Depositor | None) -> MoveRules:
        """Return those that hold for a name's key and its writer. None is a maintainer."""
        writer = depositor.pk if depositor else None
        prefixes = tuple(each for each in self._prefixes if key.startswith(each))
        if (writer, prefixes) not in self._chosen:
            rules = [
                rule
                for rule in self.rules
                if rule.prefix in prefixes and rule.depositor_id in (None, writer)
            ]
            self._chosen[writer, prefixes] = MoveRules(rules)
        return self._chosen[writer, prefixes]
