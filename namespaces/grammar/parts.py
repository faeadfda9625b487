"""Decide which of a grammar's rules are the named parts of a name."""

from collections import Counter
from collections.abc import Iterable, Iterator

from .expression import Choice, Expression, Part, Repeat, Sequence, Symbols, rewrite

# Each occurrence is a capture group, which every match pays for.
MAX_OCCURRENCES = 8
MAX_OUTLINE = 24
_CHARACTER_RULES = frozenset(
    "alpha alphanum bit char digit hexdig ldh pchar pct-encoded sub-delims unreserved vchar".split()
)


class Parts:
    """`usable` maps the lower-case name of each rule that can be a part to its spelling."""

    def __init__(self, expression: Expression) -> None:
        self._expression = expression
        counts: Counter[str] = Counter()
        _count(expression, counts, weight=1)
        self.repeating = {name.lower() for name in counts if counts[name] > MAX_OCCURRENCES}
        self.usable = {name.lower(): name for name in counts if counts[name] <= MAX_OCCURRENCES}

    def outline(self) -> list[str]:
        """The rules that the NSS is directly made of."""
        names = dict.fromkeys(_outline(self._expression, whole=True, chosen=False))
        wanted = self.usable.keys() - _CHARACTER_RULES - {"nss"}
        return [name for name in names if name.lower() in wanted][:MAX_OUTLINE]

    def keeping(self, names: Iterable[str]) -> Expression:
        """The expression with no other parts than these."""
        kept = set(names)
        return rewrite(
            self._expression,
            lambda node: node.item if isinstance(node, Part) and node.name not in kept else node,
        )


def _count(expression: Expression, counts: Counter[str], weight: int) -> None:
    if isinstance(expression, Part):
        counts[expression.name] += weight
    elif isinstance(expression, Repeat) and expression.most != 1:
        weight = MAX_OCCURRENCES + 1
    for item in expression.items:
        _count(item, counts, weight)


def _outline(expression: Expression, whole: bool, chosen: bool) -> Iterator[str]:
    """A rule that spans the `whole` NSS is looked through, and named if it is one `chosen` form."""
    match expression:
        case Part(name=name, item=item):
            is_separator = isinstance(item, Symbols) and item.first.bit_count() == 1
            if (chosen or not whole) and not is_separator:
                yield name
            if whole:
                yield from _outline(item, whole, chosen=False)
        case Choice():
            for item in expression.items:
                yield from _outline(item, whole, chosen=True)
        case Sequence() | Repeat(most=1):
            for item in expression.items:
                yield from _outline(item, whole=False, chosen=False)
