"""Build expressions in a short form, so that a person can read the published regex.

For example, `xx*` becomes `x+`, `ab|ac` becomes `a[bc]`, and `a|` becomes `a?`. Unlike the builders
in `automata.expression`, these drop the named parts and may reorder alternatives.

EMPTY matches only the empty string, and NOTHING matches no string at all. A Symbols node matches
one character from the set `first`, which is an integer with one bit for each character. A repeat's
`most` is None if it has no limit.
"""

from collections.abc import Hashable, Iterable

from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import (
    EMPTY,
    NOTHING,
    Choice,
    Concat,
    Expression,
    NamedPart,
    Repeat,
    Symbols,
)

# Indexes of the two ends of a sequence.
_FIRST = 0
_LAST = -1
_MAX_DEPTH = 50  # Deeper nesting is unreadable, and some regex engines refuse it.


class Simplifier:
    """Builds simplified expressions. Equal nodes are one object, so `is` compares them."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._nodes_by_key: dict[Hashable, Expression] = {}

    def copy(self, node: Expression) -> Expression:
        """Return a simplified copy of an expression that was built elsewhere."""
        match node:
            case NamedPart():
                return self.copy(node.item)
            case Concat():
                return self.sequence(map(self.copy, node.items))
            case Choice():
                return self.choice(map(self.copy, node.items))
            case Repeat():
                return self.repeat(self.copy(node.item), node.least, node.most)
        return self.symbols(node.first)

    def symbols(self, symbols: int) -> Expression:
        return self._interned(symbols, Symbols(symbols)) if symbols else NOTHING

    def sequence(self, items: Iterable[Expression]) -> Expression:
        kept: list[Expression] = []
        for item in items:
            if item is NOTHING:
                return NOTHING
            for inner_item in _sequence_items(item):
                self._append_or_merge(kept, inner_item)
        if len(kept) < 2:
            return kept[0] if kept else EMPTY
        return self._interned((Concat, *kept), Concat(tuple(kept)))

    def choice(self, items: Iterable[Expression]) -> Expression:
        options = list(dict.fromkeys(option for item in items for option in _options(item)))
        self.budget.spend(10 + 10 * len(options))
        if EMPTY in options:
            options.remove(EMPTY)
            return self.repeat(self.choice(options), 0, 1)
        # Pull out what the options share at their start, and then at their end.
        options = self._factor_out(self._factor_out(options, _FIRST), _LAST)
        symbols = 0  # Merge the single characters into one set: a|b is [ab].
        for option in options:
            if isinstance(option, Symbols):
                symbols |= option.first
        kept = [self.symbols(symbols)] if symbols else []
        kept += [option for option in options if not isinstance(option, Symbols)]
        if len(kept) < 2:
            return kept[0] if kept else NOTHING
        return self._interned((Choice, frozenset(kept)), Choice(tuple(kept)))

    def repeat(self, item: Expression, least: int, most: int | None) -> Expression:
        if most == 0 or item is EMPTY:
            return EMPTY
        if item is NOTHING:
            return NOTHING if least else EMPTY
        is_already_optional = most == 1 and item.nullable  # (x*)? is just x*.
        if least == most == 1 or is_already_optional:
            return item
        # Merge a repeat of a repeat: (x+)? is x*. Merging is wrong if the inner repeat needs two
        # or more, since (x{2,})? does not match a single x.
        if isinstance(item, Repeat) and item.least <= 1:
            product = None if most is None or item.most is None else most * item.most
            return self.repeat(item.item, least * item.least, product)
        return self._interned((item, least, most), Repeat(item, least, most))

    def _interned(self, key: Hashable, node: Expression) -> Expression:
        """Return the node that was first built for this key, which is `node` if there was none."""
        self.budget.spend(30 + 2 * len(node.items))
        if node.depth > _MAX_DEPTH:
            raise TooComplex
        return self._nodes_by_key.setdefault(key, node)

    def _append_or_merge(self, kept: list[Expression], item: Expression) -> None:
        """Add an item to the sequence `kept`, and merge it with what it repeats: x x* is x+."""
        self.budget.spend(8)
        base, least, most = _as_repeat(item)
        base_items = list(_sequence_items(base))
        repeats_last_item = bool(kept) and _as_repeat(kept[-1])[0] is base  # as in x x*
        if repeats_last_item and not _is_double_letter(kept[-1], item):
            _, least_before, most_before = _as_repeat(kept.pop())
        elif len(base_items) > 1 and kept[-len(base_items) :] == base_items:
            # The item repeats the last few items together, as in a b (ab)*.
            del kept[-len(base_items) :]
            least_before = most_before = 1
        else:
            kept.append(item)
            return
        # Add the counts of the removed items to those of the new item: x{2} x{1,3} is x{3,5}.
        total = None if most is None or most_before is None else most + most_before
        kept.append(self.repeat(base, least + least_before, total))

    def _factor_out(self, options: list[Expression], end: int) -> list[Expression]:
        """Join the options that share their first or their last item: ab|ac is a(b|c)."""
        groups: dict[Expression, list[Expression]] = {}
        for option in options:
            groups.setdefault(_sequence_items(option)[end], []).append(option)
        return [self._join_group(group, end) for group in groups.values()]

    def _join_group(self, options: list[Expression], end: int) -> Expression:
        """Join options that are alike at one end: abc|abd is ab(c|d), and ac|bc is (a|b)c."""
        if len(options) == 1:
            return options[0]
        rows = [_sequence_items(option) for option in options]
        if end == _FIRST:
            count = _count_shared_at_start(rows)
            rest = self.choice(self.sequence(row[count:]) for row in rows)
            return self.sequence([*rows[0][:count], rest])
        count = _count_shared_at_start([row[::-1] for row in rows])  # at least 1, the last item
        rest = self.choice(self.sequence(row[:-count]) for row in rows)
        return self.sequence([rest, *rows[0][-count:]])


def _count_shared_at_start(rows: list[tuple[Expression, ...]]) -> int:
    """Return how many items all the rows start with: 2 for abc and abd."""
    count = 0
    for column in zip(*rows, strict=False):
        if len(set(column)) > 1:
            break
        count += 1
    return count


def _sequence_items(node: Expression) -> tuple[Expression, ...]:
    """Return the items of a sequence. Any other node counts as a sequence of one."""
    return node.items if isinstance(node, Concat) else (node,)


def _options(node: Expression) -> tuple[Expression, ...]:
    """Return the alternatives of a node. Those of x? are EMPTY and x."""
    if isinstance(node, Repeat) and node.most == 1:
        return (EMPTY, *_options(node.item))
    return node.items if isinstance(node, Choice) else (node,)


def _as_repeat(node: Expression) -> tuple[Expression, int, int | None]:
    """Return what a node repeats, and its bounds. Any other node counts as x{1,1}."""
    return (node.item, node.least, node.most) if isinstance(node, Repeat) else (node, 1, 1)


def _is_double_letter(before: Expression, item: Expression) -> bool:
    """Return whether the two items are the same character, like the "oo" in "book".

    Such a pair is not merged, since "book" reads better than "bo{2}k". A set with two members, such
    as [Oo], counts as one character.
    """
    return before is item and isinstance(item, Symbols) and item.first.bit_count() <= 2
