"""Regular expressions as trees. A grammar becomes one of these when its rules are expanded.

For example, `1*DIGIT "-"` is `sequence(repeat(one_of(DIGITS), 1), literal("-"))`.

Build expressions with the lower-case functions, not with the classes. The functions simplify as
they go, so an expression that can match no string is always the constant NOTHING. Building an
expression that is too deep or too large raises TooComplex, so every walk over a tree is bounded.

A *symbol* is the code of a character. A set of symbols is an integer with one bit for each member,
so `|` is union and `&` is intersection.
"""

from collections.abc import Callable, Iterable, Iterator

from urnkit.urn.limits import URN_LENGTH

from . import alphabet
from .budget import Budget, TooComplex

MAX_DEPTH = 120
MAX_SIZE = 100_000


class Expression:
    """A node of a regular expression.

    - `items` are its children.
    - `first` is the set of symbols that a match can start with.
    - `nullable` says whether it matches the empty string.
    - `size` is the number of its nodes, with repeats written out.
    - `variables` names the recursive rules that still appear in it as a Variable.

    `copies` is how many times the items count towards `size`. It is more than 1 only for a repeat.
    """

    __slots__ = ("depth", "first", "items", "nullable", "size", "variables")

    def __init__(
        self, items: tuple["Expression", ...], first: int, nullable: bool, copies: int = 1
    ) -> None:
        self.items = items
        self.first = first
        self.nullable = nullable
        self.depth: int = 1 + max((item.depth for item in items), default=0)
        self.size: int = 1 + copies * sum(item.size for item in items)
        self.variables: frozenset[str] = frozenset().union(*(item.variables for item in items))
        if self.depth > MAX_DEPTH or self.size > MAX_SIZE:
            raise TooComplex


class Symbols(Expression):
    """One symbol out of the set `first`."""

    __slots__ = ()

    def __init__(self, symbols: int) -> None:
        super().__init__((), symbols, nullable=False)


class Variable(Expression):
    """A placeholder where a rule refers to itself, until `recursion.solve` makes that a repeat."""

    __slots__ = ()

    def __init__(self, name: str) -> None:
        super().__init__((), 0, nullable=False)
        self.variables = frozenset([name])


class Concat(Expression):
    """The items, one after another."""

    __slots__ = ()

    def __init__(self, items: tuple[Expression, ...]) -> None:
        first = 0
        nullable = True
        for item in items:
            if nullable:  # All the items before can be empty, so a match can start in this one.
                first |= item.first
                nullable = item.nullable
        super().__init__(items, first, nullable)


class Choice(Expression):
    """Any one of the items."""

    __slots__ = ()

    def __init__(self, items: tuple[Expression, ...]) -> None:
        first = 0
        for item in items:
            first |= item.first
        super().__init__(items, first, any(item.nullable for item in items))


class Repeat(Expression):
    """The item, from `least` to `most` times. A `most` of None means no limit."""

    __slots__ = ("item", "least", "most")

    def __init__(self, item: Expression, least: int, most: int | None) -> None:
        nullable = item.nullable or least == 0
        # Written out, x{2,5} has five copies of x, x{2,} has two, and x* has one.
        super().__init__((item,), item.first, nullable, copies=most or least or 1)
        self.item = item
        self.least = least
        self.most = most


class NamedPart(Expression):
    """The item, labelled with the name of its ABNF rule, so that a match can report its text."""

    __slots__ = ("item", "name")

    def __init__(self, name: str, item: Expression) -> None:
        super().__init__((item,), item.first, item.nullable)
        self.name = name
        self.item = item


EMPTY: Expression = Concat(())  # matches only the empty string
NOTHING: Expression = Choice(())  # matches no string at all


def one_of(symbols: int) -> Expression:
    """Match one character from the set. A hex letter also matches inside an escape such as %2F."""
    return Symbols(alphabet.with_escaped_letters(symbols))


def literal(text: str, case_sensitive: bool = False) -> Expression:
    sets = [alphabet.symbols_of(character) for character in text]
    if not case_sensitive:
        sets = [alphabet.either_case(symbols) for symbols in sets]
    return sequence(*map(one_of, sets))


def sequence(*items: Expression) -> Expression:
    if NOTHING in items:
        return NOTHING
    kept = tuple(item for item in items if item is not EMPTY)
    if not kept:
        return EMPTY
    return kept[0] if len(kept) == 1 else Concat(kept)


def choice(*items: Expression) -> Expression:
    """Build an alternation. If several items match a text, the first decides what its parts are."""
    kept: list[Expression] = []
    for item in dict.fromkeys(items):
        if kept and isinstance(item, Symbols) and isinstance(kept[-1], Symbols):
            kept[-1] = Symbols(kept[-1].first | item.first)  # Merge a|b into [ab].
        elif item is not NOTHING:
            kept.append(item)
    if not kept:
        return NOTHING
    return kept[0] if len(kept) == 1 else Choice(tuple(kept))


def repeat(item: Expression, least: int = 0, most: int | None = None) -> Expression:
    if most == 0 or item is EMPTY:
        return EMPTY
    if item is NOTHING:
        return NOTHING if least else EMPTY
    if most is not None and most >= URN_LENGTH:
        most = None  # no URN is long enough to tell the difference
    return item if least == most == 1 else Repeat(item, least, most)


def part(name: str, item: Expression) -> Expression:
    return item if item is NOTHING else NamedPart(name, item)


def rebuild(expression: Expression, items: Iterable[Expression]) -> Expression:
    """Return the same kind of node with other items."""
    match expression:
        case Concat():
            return sequence(*items)
        case Choice():
            return choice(*items)
        case Repeat():
            return repeat(next(iter(items)), expression.least, expression.most)
        case NamedPart():
            return part(expression.name, *items)
    return expression


def rewrite(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """Apply `change` to every node, from the leaves up."""
    done: dict[Expression, Expression] = {}

    def visit(node: Expression) -> Expression:
        if node not in done:
            done[node] = change(rebuild(node, [visit(item) for item in node.items]))
        return done[node]

    return visit(expression)


def replace_part(
    expression: Expression, name: str, change: Callable[[NamedPart], Expression]
) -> Expression:
    """Apply `change` to every part that has this name."""

    def visit(node: Expression) -> Expression:
        return change(node) if isinstance(node, NamedPart) and node.name == name else node

    return rewrite(expression, visit)


def after(expression: Expression, symbols: int, budget: Budget) -> Expression:
    """Return what may follow a first symbol out of `symbols` (Brzozowski's derivative).

    After "a", the expression `ab|ac|d` leaves `b|c`.
    """
    budget.spend(1)
    if not expression.first & symbols:
        return NOTHING
    budget.spend(10 + len(expression.items))
    match expression:
        case Concat():
            return choice(*_after_each(expression.items, symbols, budget))
        case Repeat(item=item, least=least, most=most):
            rest = repeat(item, max(least - 1, 0), None if most is None else most - 1)
            return sequence(after(item, symbols, budget), rest)
        case Choice() | NamedPart():
            return choice(*[after(item, symbols, budget) for item in expression.items])
    return EMPTY  # The expression was a single symbol, so nothing follows it.


def _after_each(
    items: tuple[Expression, ...], symbols: int, budget: Budget
) -> Iterator[Expression]:
    """Yield what is left of a sequence, for each item that could read its first symbol."""
    for index, item in enumerate(items):
        if (rest := after(item, symbols, budget)) is not NOTHING:
            budget.spend(len(items))
            yield sequence(rest, *items[index + 1 :])
        if not item.nullable:
            return


def _any_nss(hex_digits: int) -> Expression:
    """Return RFC 8141's `NSS = pchar *(pchar / "/")`, with these symbols allowed after a "%"."""
    escape = sequence(Symbols(alphabet.PERCENT), repeat(Symbols(hex_digits), 2, 2))
    pchar = choice(Symbols(alphabet.UNESCAPED), escape)
    return sequence(pchar, repeat(choice(Symbols(alphabet.SLASH), pchar)))


# Both of these match every NSS that RFC 8141 §2 allows. WRITTEN_NSS matches it as ordinary text.
# ENCODED_NSS matches it after `alphabet.encode`, which gives the hex letters in an escape such as
# %2F symbols of their own.
WRITTEN_NSS = _any_nss(alphabet.DIGITS | alphabet.either_case(alphabet.symbols_of("abcdef")))
ENCODED_NSS = _any_nss(alphabet.DIGITS | alphabet.ESCAPED_LETTERS)
