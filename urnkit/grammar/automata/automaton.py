"""A finite automaton whose states are made on demand, each paid for from a budget."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from . import alphabet
from .budget import Budget
from .expression import Choice, Expression, Part, Repeat, Sequence

_ACCEPT = 0
_STATE_COST = 20


@dataclass(slots=True, eq=False)
class AutomatonState:
    """The nodes that could be reached by what has been read. With none, the state is dead."""

    nodes: tuple[int, ...]
    accepts: bool
    moves: dict[int, "AutomatonState"] = field(default_factory=dict)


class Automaton:
    """A finite automaton: Thompson's construction, determinised only as far as it is walked."""

    def __init__(self, expression: Expression) -> None:
        # A node reads one of its `symbols`; one that has none passes to all its targets.
        self.symbols = [0]
        self.parts: list[str | None] = [None]
        self.targets: list[list[int]] = [[]]
        self._states: dict[tuple[int, ...], AutomatonState] = {}
        self.entry = self._build(expression, _ACCEPT, None)
        self.start, _ = self._state([self.entry])

    def step(self, state: AutomatonState, symbol: int, budget: Budget) -> AutomatonState:
        if (known := state.moves.get(symbol)) is not None:
            return known
        budget.spend(_STATE_COST + len(state.nodes))
        symbols, targets, bit = self.symbols, self.targets, 1 << symbol
        reached, work = self._state([targets[n][0] for n in state.nodes if symbols[n] & bit])
        state.moves[symbol] = reached
        budget.spend(work)
        return reached

    def _state(self, pending: list[int]) -> tuple[AutomatonState, int]:
        seen = set()
        while pending:
            node = pending.pop()
            if node not in seen:
                seen.add(node)
                if not self.symbols[node]:
                    pending += self.targets[node]
        nodes = tuple(sorted(node for node in seen if self.symbols[node] or node == _ACCEPT))
        return self._states.setdefault(nodes, AutomatonState(nodes, _ACCEPT in seen)), 2 * len(seen)

    def _add(self, symbols: int, targets: list[int], part: str | None) -> int:
        self.symbols.append(symbols)
        self.targets.append(targets)
        self.parts.append(part)
        return len(self.symbols) - 1

    def _build(self, expression: Expression, then: int, part: str | None) -> int:
        """The node from which the expression leads to the node `then`."""
        match expression:
            case Part():
                return self._build(expression.item, then, expression.name)
            case Sequence():
                for item in reversed(expression.items):
                    then = self._build(item, then, part)
                return then
            case Choice():
                return self._add(0, [self._build(i, then, part) for i in expression.items], part)
            case Repeat():
                return self._build_repeat(expression, then, part)
        return self._add(expression.first, [then], part)

    def _build_repeat(self, repeat: Repeat, then: int, part: str | None) -> int:
        entry, required = then, repeat.least
        if repeat.most is None:
            loop = self._add(0, [then], part)
            body = self._build(repeat.item, loop, part)
            self.targets[loop].append(body)
            entry, required = (body, required - 1) if required else (loop, 0)
        else:
            for _ in range(repeat.most - required):
                entry = self._add(0, [self._build(repeat.item, entry, part), then], part)
        for _ in range(required):
            entry = self._build(repeat.item, entry, part)
        return entry


def search(
    inside: list[Expression], outside: Expression, budget: Budget, universe: int
) -> Iterator[list[int]]:
    """Strings that all of `inside` match and `outside` does not, the shortest first.

    Each is a list of symbol sets, any member of which will do. The walk is over states, so it
    ends; if it yields nothing, that is a proof that no such string exists.
    """
    budget.spend(5 * sum(expression.size for expression in (*inside, outside)))
    automata = [Automaton(expression) for expression in (*inside, outside)]
    sets = {symbols for automaton in automata for symbols in automaton.symbols}
    budget.spend(50 * len(sets))
    classes = [(alphabet.members(each)[0], each) for each in alphabet.partition(sets, universe)]
    start = tuple(automaton.start for automaton in automata)
    came_from: dict[tuple[AutomatonState, ...], tuple[tuple[AutomatonState, ...], int]] = {
        start: (start, 0)
    }
    queue = deque([start])
    while queue:
        states = queue.popleft()
        if all(state.accepts for state in states[:-1]) and not states[-1].accepts:
            path, here = [], states
            while here != start:
                here, symbols = came_from[here]
                path.append(symbols)
            budget.spend(len(path))
            yield path[::-1]
        budget.spend(_STATE_COST + 4 * len(classes))
        for symbol, symbols in classes:
            reached = _step_all(automata, states, symbol, budget)
            if reached is not None and reached not in came_from:
                came_from[reached] = (states, symbols)
                queue.append(reached)


def _step_all(
    automata: list[Automaton], states: tuple[AutomatonState, ...], symbol: int, budget: Budget
) -> tuple[AutomatonState, ...] | None:
    """Step every automaton, or return None as soon as one other than the last is dead."""
    reached = []
    for automaton, state in zip(automata, states, strict=True):
        reached.append(automaton.step(state, symbol, budget))
        if not reached[-1].nodes and automaton is not automata[-1]:
            return None
    return tuple(reached)
