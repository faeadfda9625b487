"""Narrow a grammar to the strings that RFC 8141 §2 allows as an NSS.

The matcher sees a name only after the URN parser has accepted it. A published regex has no parser
before it, so the regex itself must refuse a space, a leading "/" or a stray "%". For example,
`1*VCHAR` allows "%zz", and its narrowed form allows "%" only before two hex digits.

§2's syntax can be checked by a machine with four states, which NssState lists. For each node of the
grammar and each state, this module works out which of the node's strings are allowed, and in which
state they end. For example, from the state PLAIN the node `[a %]` has two *readings*: "a" ends in
PLAIN, and "%" ends in FIRST_HEX_DIGIT. The space is dropped, since §2 never allows it.

A node's `first` is the set of characters that it can start with, as an integer with one bit for
each. `nullable` says whether it matches the empty string. A *turn* is one repetition of a repeat.
"""

from enum import IntEnum
from typing import TypeAlias

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.expression import (
    EMPTY,
    NOTHING,
    Choice,
    Concat,
    Expression,
    Repeat,
)

from .simplify import Simplifier
from .state_elimination import Edges, graph_to_expression


class NssState(IntEnum):
    """Where the machine is in an NSS."""

    START = 0  # before the first character
    PLAIN = 1  # after it, and not inside an escape. An NSS can end only here.
    FIRST_HEX_DIGIT = 2  # after a "%"
    SECOND_HEX_DIGIT = 3  # after a "%" and one hex digit


# The allowed strings of an expression, grouped by the state in which they end.
Readings: TypeAlias = dict[NssState, Expression]


def well_formed(grammar: Expression, build: Simplifier) -> Expression:
    """Return an expression for the well-formed NSSs that the grammar accepts.

    It matches the hex digits of an escape in either case. `build` makes the new expressions.
    """
    readings = _Narrower(build).read(build.copy(grammar), NssState.START)
    return readings.get(NssState.PLAIN, NOTHING)


class _Narrower:
    """Works out the readings of a grammar's nodes, with one method for each kind of node."""

    def __init__(self, build: Simplifier) -> None:
        self._build = build
        self._cache: dict[tuple[Expression, NssState], Readings] = {}

    def read(self, node: Expression, state_before: NssState) -> Readings:
        """Return the strings of a node that §2 allows from the state `state_before`."""
        # START differs from PLAIN only in that an NSS cannot be empty or begin with a slash. If
        # this node can do neither, use PLAIN, which gives a shorter result.
        needs_start_state = node.nullable or node.first & alphabet.SLASH
        if state_before == NssState.START and not needs_start_state:
            state_before = NssState.PLAIN
        if (node, state_before) not in self._cache:
            readings = self._read_uncached(node, state_before)
            self._cache[node, state_before] = {
                end: strings for end, strings in readings.items() if strings is not NOTHING
            }
        return self._cache[node, state_before]

    def _read_uncached(self, node: Expression, state_before: NssState) -> Readings:
        match node:
            case Concat():
                return self._read_sequence(node.items, state_before)
            case Choice():
                return self._union([self.read(item, state_before) for item in node.items])
            case Repeat():
                return self._read_repeat(node, state_before)
        return self._read_symbols(node.first, state_before)

    def _read_symbols(self, symbols: int, state_before: NssState) -> Readings:
        """Read one character from the set `symbols`. In an escape, only its hex digits count."""
        if state_before == NssState.FIRST_HEX_DIGIT:
            return {
                NssState.SECOND_HEX_DIGIT: self._build.symbols(
                    alphabet.spellings_after_percent(symbols)
                )
            }
        if state_before == NssState.SECOND_HEX_DIGIT:
            return {NssState.PLAIN: self._build.symbols(alphabet.spellings_after_percent(symbols))}
        allowed = alphabet.UNESCAPED
        if state_before == NssState.PLAIN:
            allowed |= alphabet.SLASH
        return {
            NssState.PLAIN: self._build.symbols(symbols & allowed),
            NssState.FIRST_HEX_DIGIT: self._build.symbols(symbols & alphabet.PERCENT),
        }

    def _read_sequence(self, items: tuple[Expression, ...], state_before: NssState) -> Readings:
        if not items:
            return {state_before: EMPTY}
        if len(items) == 1:
            return self.read(items[0], state_before)
        # Read each half separately, since adding one item at a time would take quadratic time. The
        # second half is read from each state in which the first can end.
        half = len(items) // 2
        ways = []
        for middle, head in self._read_sequence(items[:half], state_before).items():
            tails = self._read_sequence(items[half:], middle)
            ways.append({end: self._build.sequence([head, tail]) for end, tail in tails.items()})
        return self._union(ways)

    def _union(self, ways: list[Readings]) -> Readings:
        """Merge several readings. The strings that end in the same state become alternatives."""
        ends = sorted({end for way in ways for end in way})
        return {end: self._build.choice(way[end] for way in ways if end in way) for end in ends}

    def _read_repeat(self, node: Repeat, state_before: NssState) -> Readings:
        once = self.read(node.item, state_before)
        if once.keys() <= {state_before}:
            # Every turn ends in the state where it began, so the repeat keeps its shape:
            # from PLAIN, `[a-z ]+` just loses the space and becomes `[a-z]+`.
            turn = once.get(state_before, NOTHING)
            return {state_before: self._build.repeat(turn, node.least, node.most)}
        only_first_turn_is_at_start = state_before == NssState.START and not node.item.nullable
        if node.most == 1 or only_first_turn_is_at_start:
            # Read the first turn apart from the rest: x{2,5} is x x{1,4}. From START, `[a/]+` thus
            # becomes `a[a/]*`. An optional item has no further turns, so its rest is EMPTY.
            most = None if node.most is None else node.most - 1
            rest = self._build.repeat(node.item, max(node.least - 1, 0), most)
            ways = [self._read_sequence((node.item, rest), state_before)]
            if node.least == 0:
                ways.append({state_before: EMPTY})
            return self._union(ways)
        return self._read_repeat_across_escapes(node, state_before)

    def _read_repeat_across_escapes(self, node: Repeat, state_before: NssState) -> Readings:
        """Read a repeat such as 1*VCHAR, in which one escape such as %2F takes three turns.

        This builds a graph with one vertex for each pair of a turn count and a state. Each edge is
        one turn, so in 3VCHAR, "%2F" is the path (0, PLAIN), (1, FIRST_HEX_DIGIT),
        (2, SECOND_HEX_DIGIT), (3, PLAIN). The result covers the paths with an allowed turn count.
        """

        def vertex(turns: int, state: NssState) -> int:
            return turns * len(NssState) + state

        if node.most is None:
            # Turns beyond the minimum need no counting, so the last count loops to itself.
            last_count = node.least
            counts_with_a_next_turn = range(last_count + 1)
        else:
            last_count = node.most
            counts_with_a_next_turn = range(last_count)

        edges: Edges = {}
        for turns in counts_with_a_next_turn:
            self._build.budget.spend(50)
            next_count = min(turns + 1, last_count)
            for source in NssState:
                for target, label in self.read(node.item, source).items():
                    edges[vertex(turns, source), vertex(next_count, target)] = label

        readings = {}
        for end in NssState:
            exits = [vertex(turns, end) for turns in range(node.least, last_count + 1)]
            readings[end] = graph_to_expression(edges, vertex(0, state_before), exits, self._build)
        return readings
