"""Turn a regular expression into a finite automaton, and compare expressions by their automata.

For example, `search` can find a name that an old grammar accepts and a new one refuses.

An automaton has numbered *nodes*, and may be at several of them at once (Thompson's construction).
A *state* is such a set of nodes. There can be exponentially many states, so each is made only when
a walk reaches it, and is paid for from a budget.

For `ab|ac`, the start state has two nodes, which both read "a". Reading "a" leads to a state whose
nodes read "b" and "c". Reading either of those leads to a state that accepts.

A *symbol* is the code of a character. A set of symbols is an integer with one bit for each member,
so 0 is the empty set.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from . import alphabet
from .budget import Budget
from .expression import Choice, Concat, Expression, NamedPart, Repeat

_ACCEPT = 0  # the node at which a match ends
_STATE_COST = 20  # in steps of a budget


@dataclass(slots=True, eq=False)
class AutomatonState:
    """The nodes that the text read so far can lead to.

    A state with no nodes is *dead*: no further text can make it match. `moves` remembers the next
    state for each symbol that has been tried.
    """

    nodes: tuple[int, ...]
    accepts: bool
    moves: dict[int, "AutomatonState"] = field(default_factory=dict)


_States: TypeAlias = tuple[AutomatonState, ...]  # one for each automaton of a search
# How a search reached some states: from which earlier states, and by reading which set of symbols.
_CameFrom: TypeAlias = dict[_States, tuple[_States, int]]


class Automaton:
    """The nodes of an expression. They are kept in three lists, each indexed by node number.

    - `symbols` holds the set of symbols that the node can read.
    - `targets` holds the nodes that come next. A node that reads a symbol has exactly one target. A
      node with no symbols reads nothing, and leads to all its targets at once.
    - `parts` holds the name of the ABNF rule that the node belongs to, for use in error messages.
    """

    def __init__(self, expression: Expression) -> None:
        # Each list starts with the entry for the node _ACCEPT.
        self.symbols = [0]
        self.parts: list[str | None] = [None]
        self.targets: list[list[int]] = [[]]
        self._states: dict[tuple[int, ...], AutomatonState] = {}
        self.entry = self._build(expression, _ACCEPT, None)  # the first node
        self.start, _ = self._state([self.entry])

    def step(self, state: AutomatonState, symbol: int, budget: Budget) -> AutomatonState:
        """Return the state that is reached by reading one symbol."""
        if (known := state.moves.get(symbol)) is not None:
            return known
        budget.spend(_STATE_COST + len(state.nodes))
        symbols, targets = self.symbols, self.targets
        bit = 1 << symbol
        moved = [targets[node][0] for node in state.nodes if symbols[node] & bit]
        reached, work = self._state(moved)
        state.moves[symbol] = reached
        budget.spend(work)
        return reached

    def _state(self, pending: list[int]) -> tuple[AutomatonState, int]:
        """Return the state that these nodes reach without reading, and the steps that this cost."""
        seen = set()
        while pending:
            node = pending.pop()
            if node not in seen:
                seen.add(node)
                if not self.symbols[node]:
                    pending += self.targets[node]
        nodes = tuple(sorted(node for node in seen if self.symbols[node] or node == _ACCEPT))
        state = self._states.setdefault(nodes, AutomatonState(nodes, _ACCEPT in seen))
        return state, 2 * len(seen)

    def _add(self, symbols: int, targets: list[int], part: str | None) -> int:
        """Add a node, and return its number."""
        self.symbols.append(symbols)
        self.targets.append(targets)
        self.parts.append(part)
        return len(self.symbols) - 1

    def _build(self, expression: Expression, next_node: int, part: str | None) -> int:
        """Add the nodes of an expression that leads on to `next_node`. Return its first node."""
        match expression:
            case NamedPart():
                return self._build(expression.item, next_node, expression.name)
            case Concat():
                for item in reversed(expression.items):
                    next_node = self._build(item, next_node, part)
                return next_node
            case Choice():
                options = [self._build(item, next_node, part) for item in expression.items]
                return self._add(0, options, part)
            case Repeat():
                return self._build_repeat(expression, next_node, part)
        return self._add(expression.first, [next_node], part)  # a single symbol from a set

    def _build_repeat(self, repeat: Repeat, next_node: int, part: str | None) -> int:
        """Add the nodes of a repeat, and return the first. A "turn" is one repetition of its item.

        Each node needs to know its target, so the turns are built from last to first: the loop or
        the optional turns, and then the required turns.
        """
        entry = next_node
        required = repeat.least
        if repeat.most is None:
            # `loop` is a fork: it either leaves the repeat, or enters `body`, which leads back.
            loop = self._add(0, [next_node], part)
            body = self._build(repeat.item, loop, part)
            self.targets[loop].append(body)
            if required:
                entry = body  # The loop's body serves as the last required turn.
                required -= 1
            else:
                entry = loop
        else:
            # Before each optional turn comes a fork, which takes the turn or leaves the repeat.
            for _ in range(repeat.most - required):
                turn = self._build(repeat.item, entry, part)
                entry = self._add(0, [turn, next_node], part)
        for _ in range(required):
            entry = self._build(repeat.item, entry, part)
        return entry


def search(
    inside: list[Expression], outside: Expression, budget: Budget, universe: int
) -> Iterator[list[int]]:
    """Yield strings that all of `inside` match and `outside` does not, the shortest first.

    Each result is a *path*, with a set of symbols for each character: [{a, b}, {1}] stands for both
    "a1" and "b1". All the automata are walked together, breadth first. They have finitely many
    states, so the walk ends. If it yields nothing, then no such string can be made of the symbols
    in `universe`.
    """
    budget.spend(5 * sum(expression.size for expression in (*inside, outside)))
    automata = [Automaton(expression) for expression in (*inside, outside)]
    sets = {symbols for automaton in automata for symbols in automaton.symbols}
    budget.spend(50 * len(sets))
    # Divide the symbols into classes that all the automata treat alike. Then it is enough to try
    # one member of each class.
    classes = [
        (alphabet.members(symbols)[0], symbols) for symbols in alphabet.partition(sets, universe)
    ]
    start = tuple(automaton.start for automaton in automata)
    came_from: _CameFrom = {start: (start, 0)}
    queue = deque([start])
    while queue:
        states = queue.popleft()
        # The last automaton is that of `outside`, and the others are those of `inside`.
        if all(state.accepts for state in states[:-1]) and not states[-1].accepts:
            path = _path_to(states, start, came_from)
            budget.spend(len(path))
            yield path
        budget.spend(_STATE_COST + 4 * len(classes))
        for member, symbol_class in classes:
            reached = _step_all(automata, states, member, budget)
            if reached is not None and reached not in came_from:
                came_from[reached] = (states, symbol_class)
                queue.append(reached)


def _path_to(states: _States, start: _States, came_from: _CameFrom) -> list[int]:
    """Return the symbol sets that the search read on its way from `start` to `states`."""
    path = []
    while states != start:
        states, symbols = came_from[states]
        path.append(symbols)
    return path[::-1]


def _step_all(
    automata: list[Automaton], states: _States, symbol: int, budget: Budget
) -> _States | None:
    """Read one symbol in every automaton, and return their new states.

    Return None if an automaton of `inside` dies, since no result can then lie on this path. The
    last automaton, that of `outside`, is allowed to die.
    """
    reached = []
    for automaton, state in zip(automata, states, strict=True):
        reached.append(automaton.step(state, symbol, budget))
        if not reached[-1].nodes and automaton is not automata[-1]:
            return None
    return tuple(reached)
