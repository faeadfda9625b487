"""Prove that a backtracking regex engine matches an expression in linear time.

At worst, such an engine follows every path through the expression that fits the text so far. In
`(a|a)*`, each further "a" doubles the number of paths. This module walks the expression's automaton
over all possible texts, and counts the paths that reach each node. If the counts stay within the
limits, no character of any text costs more than MAX_TRIES steps.

The automaton's nodes are numbers. `symbols[node]` is the set of characters that a node can read, as
an integer with one bit for each. `targets[node]` lists the nodes that come next. A node that reads
a character has one target, and a node that reads nothing is a fork.
"""

from collections import Counter
from typing import TypeAlias

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.automata.expression import Expression

MAX_TRIES = 200  # nodes that an engine may visit for one character, by all paths together
# If more paths than this reach one node, their number nearly always keeps growing. So the walk
# gives up there, and calls the expression unsafe.
_MAX_PATHS_TO_A_NODE = 8

# The state of the walk after some text: each node that is reached, with the number of paths to it.
_PathCounts: TypeAlias = frozenset[tuple[int, int]]


def is_safe(expression: Expression, budget: Budget) -> bool:
    """Return whether no text makes an engine visit more than MAX_TRIES nodes for a character."""
    budget.spend(100 + 5 * expression.size)
    automaton = Automaton(expression)
    symbols, targets = automaton.symbols, automaton.targets
    start = _count_paths([automaton.entry], automaton, budget)
    if start is None:  # There are too many paths already.
        return False
    pending = [start]
    seen = {start}
    while pending:
        state = pending.pop()
        # Divide the characters into classes that these nodes treat alike, and try each class once.
        sets = {symbols[node] for node, _ in state}
        classes = alphabet.symbol_classes(sets, alphabet.IN_NSS)
        budget.spend(len(classes) * (len(sets) + len(state)))
        for symbol_class in classes:
            moved: list[int] = []  # one entry for each path that can read this class
            for node, path_count in state:
                if symbols[node] & symbol_class:
                    moved += [targets[node][0]] * path_count
            reached = _count_paths(moved, automaton, budget)
            if reached is None:
                return False
            if reached not in seen:
                seen.add(reached)
                pending.append(reached)
    return True


def _count_paths(nodes: list[int], automaton: Automaton, budget: Budget) -> _PathCounts | None:
    """Follow each path to the next node that reads a symbol, and count the paths to each such node.

    Return None if there are too many paths.
    """
    reading: Counter[int] = Counter()
    tries = 0
    while nodes and tries <= MAX_TRIES:
        tries += 1
        node = nodes.pop()
        if automaton.symbols[node]:
            reading[node] += 1
        else:
            nodes += automaton.targets[node]
    budget.spend(15 + 2 * tries + len(nodes))
    if tries > MAX_TRIES or max(reading.values(), default=0) > _MAX_PATHS_TO_A_NODE:
        return None
    return frozenset(reading.items())
