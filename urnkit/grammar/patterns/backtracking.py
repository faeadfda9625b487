"""Prove that a backtracking engine matches an expression in linear time.

At worst, such an engine follows every path through the expression that reads some start of the
text. So this walks the automaton, and keeps with each node the number of paths that reach it. If
the walk ends and no step has passed the limit, then no character of any text costs more than that.
"""

from collections import Counter
from typing import TypeAlias

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.automata.expression import Expression

MAX_TRIES = 200  # nodes that an engine may visit for one character, by all paths together
# To one node. A count that passes this nearly always grows without end, so the walk stops early.
_MAX_PATHS = 8

_Paths: TypeAlias = frozenset[tuple[int, int]]  # each node, with how many paths reach it


def is_safe(expression: Expression, budget: Budget) -> bool:
    """Return whether no text makes an engine visit more than MAX_TRIES nodes for a character."""
    budget.spend(100 + 5 * expression.size)
    automaton = Automaton(expression)
    symbols, targets = automaton.symbols, automaton.targets
    start = _spread([automaton.entry], automaton, budget)
    if start is None:
        return False
    pending, seen = [start], {start}
    while pending:
        state = pending.pop()
        sets = {symbols[node] for node, _ in state}
        classes = alphabet.split(sets, alphabet.IN_NSS)
        budget.spend(len(classes) * (len(sets) + len(state)))
        for each in classes:
            moved = [targets[n][0] for n, count in state if symbols[n] & each for _ in range(count)]
            reached = _spread(moved, automaton, budget)
            if reached is None:
                return False
            if reached not in seen:
                seen.add(reached)
                pending.append(reached)
    return True


def _spread(nodes: list[int], automaton: Automaton, budget: Budget) -> _Paths | None:
    """Follow every path as far as a node that reads. Return None if there are too many."""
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
    if tries > MAX_TRIES or max(reading.values(), default=0) > _MAX_PATHS:
        return None
    return frozenset(reading.items())
