"""Rewrite the pieces of an expression that would make a regex engine backtrack too much.

For example, `(a|aa)+` can match a long run of "a" in many ways, and `a+` matches the same run in
one. An unsafe piece is rebuilt from its smallest deterministic automaton, in which each text has
only one path. The result is often harder to read, so the safe pieces keep their shape.

Throughout, `build` makes new expressions in a simplified form, and holds the budget that limits the
work. A set of characters (*symbols*) is an integer with one bit for each.
"""

from collections import defaultdict

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.automata.expression import Choice, Concat, Expression, Repeat

from .backtracking import is_safe
from .simplify import Simplifier
from .state_elimination import graph_to_expression


def disambiguate(node: Expression, build: Simplifier) -> Expression:
    """Return an expression that matches the same strings, with its unsafe pieces rewritten.

    The node's children are rewritten first. The node itself is rebuilt only if it is still unsafe.
    """
    if not node.items or is_safe(node, build.budget):
        return node
    items = [disambiguate(item, build) for item in node.items]
    match node:
        case Concat():
            return _join_safely(items, build)
        case Choice():
            node = build.choice(items)
        case Repeat():
            node = build.repeat(items[0], node.least, node.most)
    if is_safe(node, build.budget):
        return node
    return _deterministic(node, build)


def _join_safely(items: list[Expression], build: Simplifier) -> Expression:
    """Join items that are each safe, but may be unsafe side by side, as in `a*a*`.

    The items are added one at a time. When the sequence becomes unsafe, only the shortest unsafe
    run at its end is rewritten.
    """
    kept: list[Expression] = []
    for item in items:
        kept.append(item)
        while not is_safe(build.sequence(kept), build.budget):
            # Take items off the end until they make an unsafe run, and put back its safe form.
            run = [kept.pop()]
            while is_safe(build.sequence(run), build.budget):
                run.insert(0, kept.pop())
            kept.append(_deterministic(build.sequence(run), build))
    return build.sequence(kept)


def _deterministic(node: Expression, build: Simplifier) -> Expression:
    """Rebuild an expression from its smallest deterministic automaton."""
    build.budget.spend(5 * node.size)
    automaton = Automaton(node)
    # Each class is a set of symbols that the automaton treats alike.
    classes = alphabet.sorted_symbol_classes(automaton.symbols, alphabet.IN_NSS)
    table, accepts = _transition_table(automaton, classes, build.budget)
    new_numbers = _merge_equivalent(table, accepts, build.budget)

    # Make a graph of the merged states. Each edge is labelled with all the symbols that take it.
    symbols_by_edge: defaultdict[tuple[int, int], int] = defaultdict(int)
    for state, row in enumerate(table):
        for symbol_class, target in zip(classes, row, strict=True):
            if target is not None:
                symbols_by_edge[new_numbers[state], new_numbers[target]] |= symbol_class
    edges = {edge: build.symbols(symbols) for edge, symbols in symbols_by_edge.items()}
    ends = sorted({new_numbers[state] for state, is_end in enumerate(accepts) if is_end})
    start = new_numbers[0]
    return graph_to_expression(edges, start, ends, build)


def _transition_table(
    automaton: Automaton, classes: list[int], budget: Budget
) -> tuple[list[list[int | None]], list[bool]]:
    """Number the automaton's states, with 0 for the start, and return two lists by state number.

    The first has a row for each state: the state that each class of symbols leads to, or None if
    the class is not allowed there. The second says whether a match can end in the state.
    """
    # All the symbols of a class lead to the same state, so try only the highest symbol of each.
    samples = [symbol_class.bit_length() - 1 for symbol_class in classes]
    states = [automaton.start]
    numbers = {automaton.start: 0}
    table = []
    for state in states:  # The list grows as new states are reached.
        row = [automaton.step(state, symbol, budget) for symbol in samples]
        for reached in row:
            is_dead_end = not reached.nodes
            if not is_dead_end and reached not in numbers:
                numbers[reached] = len(states)
                states.append(reached)
        table.append([numbers.get(reached) for reached in row])
    return table, [state.accepts for state in states]


def _merge_equivalent(
    table: list[list[int | None]], accepts: list[bool], budget: Budget
) -> list[int]:
    """Merge the states that accept the same strings (Moore's algorithm).

    Return each state's new number, in a list by its old number.
    """
    # Start with two groups: the states that accept, and the others. Split a group whenever its
    # states lead to different groups, and stop when a round splits none.
    groups = [int(is_accepting) for is_accepting in accepts]
    while True:
        budget.spend(len(table) * (5 + len(table[0])))
        numbers: dict[tuple[int | None, ...], int] = {}
        refined = []
        for group, row in zip(groups, table, strict=True):
            # Two states in a group stay together if every symbol leads them both to the same group.
            # Each distinct key gets the next free number.
            key = (group, *[None if target is None else groups[target] for target in row])
            refined.append(numbers.setdefault(key, len(numbers)))
        if len(numbers) == len(set(groups)):
            return refined
        groups = refined
