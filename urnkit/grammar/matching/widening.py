"""Widen a grammar, so that it also matches the canonical forms of its names.

A resolver takes the parts of a name from its canonical form. But that form may not fit the grammar,
as when an equivalence rule has removed a hyphen that the grammar requires.

An Expression is the grammar as a tree. A set of characters is an integer with one bit for each.
"""

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import TooComplex
from urnkit.grammar.automata.expression import (
    Expression,
    Symbols,
    one_of,
    repeat,
    replace_part,
    rewrite,
)
from urnkit.grammar.automata.re2_pattern import Pattern
from urnkit.grammar.rules.definition import Step


def widened_pattern(expression: Expression, equivalence: list[Step]) -> Pattern | None:
    """Compile the grammar, widened for each equivalence rule. Return None if it is too complex."""
    try:
        for step in equivalence:
            expression = _widened(expression, step)
        return Pattern(expression)
    except TooComplex:
        return None


def _widened(expression: Expression, step: Step) -> Expression:
    """Widen a grammar so that it also matches its names after one equivalence rule.

    After "lowercase", a letter may be in either case. After "ignore-characters", those characters
    may be missing.
    """

    def widen(node: Expression) -> Expression:
        # Only a Symbols node changes. It matches one character, from the set `node.first`.
        if not isinstance(node, Symbols):
            return node
        if step.name in ("lowercase", "uppercase"):
            return one_of(alphabet.either_case(node.first))
        dropped = "0" if step.name == "ignore-leading-zeros" else step.argument
        may_vanish = step.name == "ignore-part" or bool(node.first & alphabet.symbols_of(dropped))
        return repeat(node, 0, 1) if may_vanish else node

    if step.part is None:
        return rewrite(expression, widen)
    return replace_part(expression, step.part, lambda part: rewrite(part, widen))
