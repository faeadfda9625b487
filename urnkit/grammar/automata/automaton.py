"""Turn a regular expression into a finite automaton, which reads a text one symbol at a time.

An automaton has numbered *nodes*, and may be at several of them at once (Thompson's construction).
A *state* is such a set of nodes. There can be exponentially many states, so each is made only when
a walk reaches it, and is paid for from a budget.

For `ab|ac`, the start state has two nodes, which both read "a". Reading "a" leads to a state whose
nodes read "b" and "c". Reading either of those leads to a state that accepts.

A *symbol* is the code of a character. A set of symbols is an integer with one bit for each member,
so 0 is the empty set.
"""

from dataclasses import dataclass, field

from .budget import Budget
from .expression import Choice, Concat, Expression, NamedPart, Repeat

_ACCEPT = 0  # the node at which a match ends
STATE_COST = 20  # in steps of a budget


@dataclass(slots=True, eq=False)
class AutomatonState:
    """The nodes that the text read so far can lead to.

    A state with no nodes is *dead*: no further text can make it match. `moves` remembers the next
    state for each symbol that has been tried.
    """

    nodes: tuple[int, ...]
    accepts: bool
    moves: dict[int, "AutomatonState"] = field(default_factory=dict)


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
        self._known_states: dict[tuple[int, ...], AutomatonState] = {}
        self.entry = self._build(expression, _ACCEPT, None)  # the first node
        self.start, _ = self._state_from([self.entry])

    def step(self, state: AutomatonState, symbol: int, budget: Budget) -> AutomatonState:
        """Return the state that is reached by reading one symbol."""
        if (known := state.moves.get(symbol)) is not None:
            return known
        budget.spend(STATE_COST + len(state.nodes))
        symbols, targets = self.symbols, self.targets
        bit = 1 << symbol
        moved = [targets[node][0] for node in state.nodes if symbols[node] & bit]
        reached, work = self._state_from(moved)
        state.moves[symbol] = reached
        budget.spend(work)
        return reached

    def _state_from(self, pending: list[int]) -> tuple[AutomatonState, int]:
        """Return the state that these nodes reach without reading, and the steps that this cost."""
        seen = set()
        while pending:
            node = pending.pop()
            if node not in seen:
                seen.add(node)
                if not self.symbols[node]:
                    pending += self.targets[node]
        nodes = tuple(sorted(node for node in seen if self.symbols[node] or node == _ACCEPT))
        state = self._known_states.setdefault(nodes, AutomatonState(nodes, _ACCEPT in seen))
        return state, 2 * len(seen)

    def _add_node(self, symbols: int, targets: list[int], part: str | None) -> int:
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
                return self._add_node(0, options, part)
            case Repeat():
                return self._build_repeat(expression, next_node, part)
        return self._add_node(expression.first, [next_node], part)  # a single symbol from a set

    def _build_repeat(self, repeat: Repeat, next_node: int, part: str | None) -> int:
        """Add the nodes of a repeat, and return the first. A "turn" is one repetition of its item.

        Each node needs to know its target, so the turns are built from last to first: the loop or
        the optional turns, and then the required turns.
        """
        entry = next_node
        required = repeat.least
        if repeat.most is None:
            # `loop` is a fork: it either leaves the repeat, or enters `body`, which leads back.
            loop = self._add_node(0, [next_node], part)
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
                entry = self._add_node(0, [turn, next_node], part)
        for _ in range(required):
            entry = self._build(repeat.item, entry, part)
        return entry
