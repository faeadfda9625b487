"""Narrow a grammar to the strings that are an NSS by §2, spelled as people may write them.

The matcher sees a name only after the parser has accepted it. A pattern has no parser before it, so
it must itself refuse a space, a leading "/" or a stray "%" that the grammar would allow.
"""

from enum import IntEnum
from typing import TypeAlias

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.expression import (
    EMPTY,
    NOTHING,
    Choice,
    Expression,
    Repeat,
    Sequence,
)

from .simplify import Simplifier
from .state_elimination import Edges, paths


class Place(IntEnum):
    """Where a reader of §2's syntax stands in an NSS."""

    START = 0
    PLAIN = 1
    FIRST_HEX_DIGIT = 2
    SECOND_HEX_DIGIT = 3


# What an expression can read, by the place that this leads to.
Readings: TypeAlias = dict[Place, Expression]


def well_formed(grammar: Expression, build: Simplifier) -> Expression:
    """Return an expression over ASCII for every spelling of each NSS that the grammar accepts."""
    readings = _Reader(build).read(build.copy(grammar), Place.START)
    return readings.get(Place.PLAIN, NOTHING)


class _Reader:
    def __init__(self, build: Simplifier) -> None:
        self._build = build
        self._done: dict[tuple[Expression, Place], Readings] = {}

    def read(self, node: Expression, place: Place) -> Readings:
        if place == Place.START and not node.nullable and not node.first & alphabet.SLASH:
            place = Place.PLAIN  # The start makes no difference to this node.
        if (node, place) not in self._done:
            readings = self._read(node, place).items()
            self._done[node, place] = {end: each for end, each in readings if each is not NOTHING}
        return self._done[node, place]

    def _read(self, node: Expression, place: Place) -> Readings:
        match node:
            case Sequence():
                return self._sequence(node.items, place)
            case Choice():
                return self._any([self.read(item, place) for item in node.items])
            case Repeat():
                return self._repeat(node, place)
        return self._symbols(node.first, place)

    def _symbols(self, symbols: int, place: Place) -> Readings:
        if place == Place.FIRST_HEX_DIGIT:
            return {Place.SECOND_HEX_DIGIT: self._build.symbols(alphabet.in_escape(symbols))}
        if place == Place.SECOND_HEX_DIGIT:
            return {Place.PLAIN: self._build.symbols(alphabet.in_escape(symbols))}
        allowed = alphabet.UNESCAPED
        if place == Place.PLAIN:
            allowed |= alphabet.SLASH
        return {
            Place.PLAIN: self._build.symbols(symbols & allowed),
            Place.FIRST_HEX_DIGIT: self._build.symbols(symbols & alphabet.PERCENT),
        }

    def _sequence(self, items: tuple[Expression, ...], place: Place) -> Readings:
        if not items:
            return {place: EMPTY}
        if len(items) == 1:
            return self.read(items[0], place)
        # By halves, since adding one item at a time would take quadratic time.
        half = len(items) // 2
        ways = []
        for middle, head in self._sequence(items[:half], place).items():
            tails = self._sequence(items[half:], middle)
            ways.append({end: self._build.sequence([head, tail]) for end, tail in tails.items()})
        return self._any(ways)

    def _any(self, ways: list[Readings]) -> Readings:
        ends = sorted({end for way in ways for end in way})
        return {end: self._build.choice(way[end] for way in ways if end in way) for end in ends}

    def _repeat(self, node: Repeat, place: Place) -> Readings:
        once = self.read(node.item, place)
        if once.keys() <= {place}:
            return {place: self._build.repeat(once.get(place, NOTHING), node.least, node.most)}
        if node.most == 1 or (place == Place.START and not node.item.nullable):
            most = None if node.most is None else node.most - 1
            rest = self._build.repeat(node.item, max(node.least - 1, 0), most)
            ways = [self._sequence((node.item, rest), place)]
            return self._any(ways if node.least else [*ways, {place: EMPTY}])
        return self._repeat_across_escapes(node, place)

    def _repeat_across_escapes(self, node: Repeat, place: Place) -> Readings:
        """Read a repeat such as 1*VCHAR, in which an escape takes several turns."""

        def state(turns: int, where: Place) -> int:
            return turns * len(Place) + where

        last = node.least if node.most is None else node.most
        edges: Edges = {}
        for turns in range(last + 1 if node.most is None else last):
            self._build.budget.spend(50)
            for source in Place:
                for target, label in self.read(node.item, source).items():
                    edges[state(turns, source), state(min(turns + 1, last), target)] = label
        enough = range(node.least, last + 1)
        return {
            end: paths(edges, state(0, place), [state(n, end) for n in enough], self._build)
            for end in Place
        }
