"""Decide which of a grammar's rules are the named parts of a name.

With `NSS = year "-" number`, the parts are `year` and `number`. They form the grammar's *outline*,
which every verdict reports. A validator, transform or resolver may also name a deeper rule, unless
that rule can repeat within one name.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from urnkit.grammar.automata.expression import (
    Choice,
    Concat,
    Expression,
    NamedPart,
    Repeat,
    Symbols,
    rewrite,
)

# Each occurrence is a capture group, which every match pays for.
MAX_OCCURRENCES = 8
MAX_OUTLINE = 24
_CHARACTER_RULES = {
    *("alpha", "bit", "char", "digit", "hexdig", "vchar"),
    *("alphanum", "ldh", "pchar", "pct-encoded", "sub-delims", "unreserved"),
}


class Parts:
    """Sorts the rules of an expression into those that can be parts and those that repeat.

    `usable` maps each lower-case name to its spelling. `repeating` holds lower-case names.
    """

    def __init__(self, expression: Expression, start: str) -> None:
        self._expression = expression
        self._start = start
        counts: Counter[str] = Counter()
        _count(expression, counts, weight=1)
        self.repeating = {name.lower() for name in counts if counts[name] > MAX_OCCURRENCES}
        self.usable = {name.lower(): name for name in counts if counts[name] <= MAX_OCCURRENCES}

    def outline(self) -> list[str]:
        """Return the names of the rules that the NSS is directly made of."""
        names = dict.fromkeys(_outline(self._expression, whole=True, chosen=False))
        wanted = self.usable.keys() - _CHARACTER_RULES - {"nss", self._start}
        return [name for name in names if name.lower() in wanted][:MAX_OUTLINE]

    def keeping(self, names: Iterable[str]) -> Expression:
        """Return the expression with no other parts than these."""
        kept = set(names)
        return rewrite(
            self._expression,
            lambda node: (
                node.item if isinstance(node, NamedPart) and node.name not in kept else node
            ),
        )


def _count(expression: Expression, counts: Counter[str], weight: int) -> None:
    """Count how often each rule occurs. A rule inside a repeat counts as too often."""
    if isinstance(expression, NamedPart):
        counts[expression.name] += weight
    elif isinstance(expression, Repeat) and expression.most != 1:
        weight = MAX_OCCURRENCES + 1
    for item in expression.items:
        _count(item, counts, weight)


def _outline(expression: Expression, whole: bool, chosen: bool) -> Iterator[str]:
    """Yield the names of the rules that an expression is directly made of.

    A rule that spans the `whole` NSS gives way to the rules within it, unless it is `chosen`: one
    of several alternatives, whose name says which form the NSS has.
    """
    match expression:
        case NamedPart(name=name, item=item):
            inner = list(_outline(item, whole, chosen=False)) if whole else []
            is_separator = isinstance(item, Symbols) and item.first.bit_count() == 1
            if (chosen or not inner) and not is_separator:
                yield name
            yield from inner
        case Choice():
            for item in expression.items:
                yield from _outline(item, whole, chosen=True)
        case Concat() | Repeat(most=1):
            for item in expression.items:
                yield from _outline(item, whole=False, chosen=False)
