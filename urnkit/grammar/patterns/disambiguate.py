"""Rewrite the parts of an expression that would make an engine backtrack too much.

Such a part is written anew from its smallest deterministic automaton, in which a text has only one
path. The result is harder to read, so the rest keeps the shape that the grammar gave it.
"""

from collections import defaultdict

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.automata.expression import Choice, Expression, Repeat, Sequence

from .backtracking import is_safe
from .simplify import Simplifier
from .state_elimination import paths


def disambiguate(node: Expression, build: Simplifier) -> Expression:
    """Return an expression that matches the same strings, with its unsafe parts rewritten."""
    if not node.items or is_safe(node, build.budget):
        return node
    items = [disambiguate(item, build) for item in node.items]
    match node:
        case Sequence():
            return _sequence(items, build)
        case Choice():
            node = build.choice(items)
        case Repeat():
            node = build.repeat(items[0], node.least, node.most)
    return node if is_safe(node, build.budget) else _deterministic(node, build)


def _sequence(items: list[Expression], build: Simplifier) -> Expression:
    """Join safe items, and rewrite each shortest run of them that is unsafe."""
    kept: list[Expression] = []
    for item in items:
        kept.append(item)
        while not is_safe(build.sequence(kept), build.budget):
            run = [kept.pop()]
            while is_safe(build.sequence(run), build.budget):
                run.insert(0, kept.pop())
            kept.append(_deterministic(build.sequence(run), build))
    return build.sequence(kept)


def _deterministic(node: Expression, build: Simplifier) -> Expression:
    build.budget.spend(5 * node.size)
    automaton = Automaton(node)
    classes = alphabet.partition(automaton.symbols, alphabet.IN_NSS)
    moves, accepts = _table(automaton, classes, build.budget)
    merged = _merge_equivalent(moves, accepts, build.budget)
    symbols: defaultdict[tuple[int, int], int] = defaultdict(int)
    for state, row in enumerate(moves):
        for each, target in zip(classes, row, strict=True):
            if target is not None:
                symbols[merged[state], merged[target]] |= each
    edges = {pair: build.symbols(each) for pair, each in symbols.items()}
    ends = sorted({merged[state] for state, is_end in enumerate(accepts) if is_end})
    return paths(edges, merged[0], ends, build)


def _table(
    automaton: Automaton, classes: list[int], budget: Budget
) -> tuple[list[list[int | None]], list[bool]]:
    """Return where each class of symbols leads from each state, and whether the state accepts."""
    samples = [each.bit_length() - 1 for each in classes]
    states, numbers = [automaton.start], {automaton.start: 0}
    moves = []
    for state in states:
        row = [automaton.step(state, symbol, budget) for symbol in samples]
        for reached in row:
            if reached.nodes and reached not in numbers:
                numbers[reached] = len(states)
                states.append(reached)
        moves.append([numbers.get(reached) for reached in row])
    return moves, [state.accepts for state in states]


def _merge_equivalent(
    moves: list[list[int | None]], accepts: list[bool], budget: Budget
) -> list[int]:
    """Give the same number to the states that accept the same strings (Moore's algorithm)."""
    groups = [int(each) for each in accepts]
    while True:
        budget.spend(len(moves) * (5 + len(moves[0])))
        numbers: dict[tuple[int | None, ...], int] = {}
        refined = []
        for group, row in zip(groups, moves, strict=True):
            key = (group, *[None if target is None else groups[target] for target in row])
            refined.append(numbers.setdefault(key, len(numbers)))
        if len(numbers) == len(set(groups)):
            return refined
        groups = refined
