"""Write an expression in the syntax that JavaScript, Python and RE2 share."""

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import TooComplex
from urnkit.grammar.automata.expression import (
    Choice,
    Expression,
    Repeat,
    Sequence,
    choice,
    literal,
    repeat,
    rewrite,
    sequence,
)
from urnkit.grammar.automata.re2_pattern import MAX_COUNT

MAX_LENGTH = 10_000
# These go in brackets. A backslash would be lost, unnoticed, when pasted into a JavaScript string.
_SPECIAL = "$()*+./"
_QUANTIFIERS = {(0, 1): "?", (0, None): "*", (1, None): "+"}


def write_regex(nid: str, nss: Expression) -> str:
    """Return the anchored expression for a whole assigned-name, or raise TooComplex."""
    name = sequence(literal(f"urn:{nid}:"), nss)
    return f"^{_write(name)}$"


def with_small_counts(expression: Expression) -> Expression:
    """Split each repeat whose count, times those within it, is more than RE2 takes."""
    products: dict[Expression, int] = {}

    def product(node: Expression) -> int:
        if node not in products:
            count = (node.most or node.least or 1) if isinstance(node, Repeat) else 1
            products[node] = count * max(map(product, node.items), default=1)
        return products[node]

    def change(node: Expression) -> Expression:
        if isinstance(node, Repeat) and product(node) > MAX_COUNT:
            return _split(node, room=MAX_COUNT // product(node.item))
        return node

    return rewrite(expression, change)


def _split(node: Repeat, room: int) -> Expression:
    full = repeat(node.item, room, room)
    required, least = divmod(node.least, room)
    if node.most is None:
        return sequence(*[full] * required, repeat(node.item, least))
    optional, most = divmod(node.most - required * room, room)
    # x{0,1000}x{0,500} would match a text in hundreds of ways. x{0,999}|x{1000}x{0,500} has one.
    rest = repeat(node.item, 0 if optional else least, most)
    for left in reversed(range(optional)):
        rest = choice(repeat(node.item, 0 if left else least, room - 1), sequence(full, rest))
    return sequence(*[full] * required, rest)


def _write(node: Expression) -> str:
    match node:
        case Sequence():
            text = "".join(_grouped(i) if isinstance(i, Choice) else _write(i) for i in node.items)
        case Choice():
            text = "|".join(map(_write, node.items))
        case Repeat(item=item):
            text = (_grouped(item) if item.items else _write(item)) + _quantifier(node)
        case _:
            text = _characters(node.first & alphabet.IN_NSS)
    if len(text) > MAX_LENGTH:
        raise TooComplex
    return text


def _grouped(node: Expression) -> str:
    return f"(?:{_write(node)})"


def _quantifier(node: Repeat) -> str:
    if node.least == node.most:
        return f"{{{node.least}}}"
    return _QUANTIFIERS.get((node.least, node.most), f"{{{node.least},{node.most or ''}}}")


def _characters(symbols: int) -> str:
    r"""Write a set. \d and \w are of no use, since in Python they match beyond ASCII."""
    if symbols.bit_count() == 1:
        character = chr(symbols.bit_length() - 1)
        return f"[{character}]" if character in _SPECIAL else character
    text = ""
    for group in (alphabet.DIGITS, alphabet.UPPER, alphabet.LOWER):
        for low, high in alphabet.runs(symbols & group):
            text += f"{chr(low)}-{chr(high)}" if high - low > 1 else _each(low, high)
        symbols &= ~group
    marks = "".join(_each(low, high) for low, high in alphabet.runs(symbols))
    if "-" in marks:  # At the end it needs no escape, and no other mark of a URN ever does.
        marks = marks.replace("-", "") + "-"
    return f"[{text}{marks}]"


def _each(low: int, high: int) -> str:
    return "".join(map(chr, range(low, high + 1)))
