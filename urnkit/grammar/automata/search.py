"""Compare regular expressions, by searching for a string that some match and another does not.

For example, `search` can find a name that an old grammar accepts and a new one refuses.

Each expression becomes an Automaton. Its *state* sums up the text that it has read so far, and
`accepts` if that text matches. A state with no `nodes` is dead: no further text can make it match.

A *symbol* is the code of a character, and a set of symbols is an integer with one bit for each
member. All work is paid for from a budget, which raises TooComplex when it is used up.
"""

from collections import deque
from collections.abc import Iterator
from typing import TypeAlias

from . import alphabet
from .automaton import STATE_COST, Automaton, AutomatonState
from .budget import Budget
from .expression import Expression

_States: TypeAlias = tuple[AutomatonState, ...]  # one for each automaton of a search
# How a search reached some states: from which earlier states, and by reading which set of symbols.
_CameFrom: TypeAlias = dict[_States, tuple[_States, int]]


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
    classes = alphabet.sorted_symbol_classes(sets, universe)
    first_members = [(alphabet.members(symbols)[0], symbols) for symbols in classes]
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
        budget.spend(STATE_COST + 4 * len(classes))
        for member, symbol_class in first_members:
            reached = _step_all(automata, states, member, budget)
            if reached is not None and reached not in came_from:
                came_from[reached] = (states, symbol_class)
                queue.append(reached)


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


def _path_to(states: _States, start: _States, came_from: _CameFrom) -> list[int]:
    """Return the symbol sets that the search read on its way from `start` to `states`."""
    path = []
    while states != start:
        states, symbols = came_from[states]
        path.append(symbols)
    return path[::-1]
