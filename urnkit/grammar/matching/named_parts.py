"""Decide which of a grammar's rules are the named parts of a name.

With `NSS = year "-" number`, the parts are `year` and `number`. They form the grammar's *outline*,
which every verdict reports. A validator, transform or resolver may also name a deeper rule, unless
that rule can repeat within one name.

The grammar is a tree of expressions, in which each use of a rule is a NamedPart node.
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

# The most places at which a part may occur in the grammar. Each place becomes a capturing group,
# and each group slows every match.
MAX_OCCURRENCES = 8
MAX_OUTLINE = 24
# These standard rules match only one character or escape, so they are left out of the outline.
_CHARACTER_RULES = {
    *("alpha", "bit", "char", "digit", "hexdig", "vchar"),
    *("alphanum", "ldh", "pchar", "pct-encoded", "sub-delims", "unreserved"),
}


class Parts:
    """Sorts the rules of an expression into those that can be parts and those that repeat.

    `start` is the lower-case name of the grammar's start rule. `usable` maps each possible part's
    lower-case name to its name as written. `repeating` holds the other rules' lower-case names.
    """

    def __init__(self, expression: Expression, start: str) -> None:
        self._expression = expression
        self._start = start
        counts: Counter[str] = Counter()
        _add_occurrences(expression, counts, weight=1)
        self.repeating = {name.lower() for name in counts if counts[name] > MAX_OCCURRENCES}
        self.usable = {name.lower(): name for name in counts if counts[name] <= MAX_OCCURRENCES}

    def outline(self) -> list[str]:
        """Return the names of the rules that the NSS is directly made of."""
        found = _top_level_rules(self._expression, covers_nss=True, is_alternative=False)
        names = dict.fromkeys(found)  # Drop duplicates, but keep the order.
        wanted = self.usable.keys() - _CHARACTER_RULES - {"nss", self._start}
        return [name for name in names if name.lower() in wanted][:MAX_OUTLINE]

    def keeping(self, names: Iterable[str]) -> Expression:
        """Return the expression with only these parts named, so that only they are captured."""
        kept = set(names)

        def drop_other_names(node: Expression) -> Expression:
            if isinstance(node, NamedPart) and node.name not in kept:
                return node.item
            return node

        return rewrite(self._expression, drop_other_names)


def _add_occurrences(expression: Expression, counts: Counter[str], weight: int) -> None:
    """Add to `counts` how often each rule occurs in the expression.

    Each occurrence adds `weight`. Inside a repeat the weight is above MAX_OCCURRENCES, so that one
    occurrence there is enough to rule the part out.
    """
    if isinstance(expression, NamedPart):
        counts[expression.name] += weight
    elif isinstance(expression, Repeat) and expression.most != 1:
        weight = MAX_OCCURRENCES + 1
    for item in expression.items:
        _add_occurrences(item, counts, weight)


def _top_level_rules(
    expression: Expression, covers_nss: bool, is_alternative: bool
) -> Iterator[str]:
    """Yield the names of the rules that an expression is directly made of.

    A rule that covers the whole NSS is replaced by the rules within it: `NSS = id` and
    `id = year "-" number` give `year` and `number`.

    But if that rule is one of several alternatives, it is listed along with the rules within it,
    because its name tells which form the NSS has: `book` in `NSS = book / map`.
    """
    match expression:
        case NamedPart(name=name, item=item):
            inner: list[str] = []
            if covers_nss:
                inner = list(_top_level_rules(item, covers_nss, is_alternative=False))
            # A rule for one fixed character, such as `colon = ":"`, is not worth reporting.
            # `first` has one bit for each character that the item can start with.
            is_separator = isinstance(item, Symbols) and item.first.bit_count() == 1
            is_replaced_by_inner = bool(inner) and not is_alternative
            if not (is_replaced_by_inner or is_separator):
                yield name
            yield from inner
        case Choice():
            for item in expression.items:
                yield from _top_level_rules(item, covers_nss, is_alternative=True)
        case Concat() | Repeat(most=1):  # a sequence, or an optional item
            for item in expression.items:
                yield from _top_level_rules(item, covers_nss=False, is_alternative=False)
