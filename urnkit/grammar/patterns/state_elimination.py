"""Turn a graph whose edges are labelled with expressions into one expression.

The states are removed one at a time, until a single edge is left. If the edge "a" enters a state,
"b" loops on it and "c" leaves it, then the edge `ab*c` replaces that state. To keep the result
short, the next state to go is always the one whose removal lengthens the labels least.

EMPTY matches only the empty string. NOTHING matches no string, so it stands for a missing edge.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from urnkit.grammar.automata.expression import EMPTY, NOTHING, Expression

from .simplify import Simplifier

Edges: TypeAlias = dict[tuple[int, int], Expression]  # labels by (source, target)

# Two extra states that are never removed. The last edge between them is the result.
_ENTRY = -1
_EXIT = -2


def graph_to_expression(
    edges: Edges, start: int, ends: Iterable[int], build: Simplifier
) -> Expression:
    """Return an expression for every text that leads from `start` to any of the `ends`.

    `build` makes the new expressions in a simplified form, and holds the budget for the work.
    """
    graph = _Graph(build)
    graph.add(_ENTRY, start, EMPTY)
    for (source, target), label in edges.items():
        graph.add(source, target, label)
    for end in ends:
        graph.add(end, _EXIT, EMPTY)
    states = sorted({*graph.leaving, *graph.entering} - {_ENTRY, _EXIT}, reverse=True)
    costs = {state: graph.cost_of_removing(state) for state in states}
    while costs:
        build.budget.spend(len(costs))
        state = min(costs, key=costs.__getitem__)
        neighbours = [*graph.entering[state], *graph.leaving[state]]
        graph.remove(state)
        del costs[state]
        for neighbour in neighbours:
            if neighbour in costs:
                costs[neighbour] = graph.cost_of_removing(neighbour)
    return graph.leaving[_ENTRY].get(_EXIT, NOTHING)


class _Graph:
    def __init__(self, build: Simplifier) -> None:
        # Each edge's label is stored twice: as leaving[source][target] and
        # entering[target][source]. An edge from a state to itself is stored only in `_loops`.
        self.leaving: defaultdict[int, dict[int, Expression]] = defaultdict(dict)
        self.entering: defaultdict[int, dict[int, Expression]] = defaultdict(dict)
        self._loops: dict[int, Expression] = {}
        self._build = build

    def add(self, source: int, target: int, label: Expression) -> None:
        """Add an edge. If the two states already have one, the label becomes an alternative."""
        if source == target:
            self._loops[source] = self._build.choice([self._loops.get(source, NOTHING), label])
        else:
            label = self._build.choice([self.leaving[source].get(target, NOTHING), label])
            self.leaving[source][target] = self.entering[target][source] = label

    def remove(self, state: int) -> None:
        """Remove a state, and replace each path through it by a direct edge."""
        loop = self._build.repeat(self._loops.get(state, NOTHING), 0, None)
        entering, leaving = self.entering.pop(state), self.leaving.pop(state)
        for target in leaving:
            del self.entering[target][state]
        for source, before in entering.items():
            del self.leaving[source][state]
            for target, after in leaving.items():
                self.add(source, target, self._build.sequence([before, loop, after]))

    def cost_of_removing(self, state: int) -> int:
        """Return by how much the total size of the labels would grow if this state were removed.

        Each entering label is copied once for each leaving edge, and the other way round. The loop
        is copied once for each pair of them. Each "- 1" is for the original, which goes away.
        """
        entering, leaving = self.entering[state].values(), self.leaving[state].values()
        self._build.budget.spend(10 + len(entering) + len(leaving))
        return (
            sum(label.size for label in entering) * (len(leaving) - 1)
            + sum(label.size for label in leaving) * (len(entering) - 1)
            + self._loops.get(state, NOTHING).size * (len(entering) * len(leaving) - 1)
        )
