"""Write an expression as a regex, in the syntax that JavaScript, Python and RE2 share.

For the NID "ab" and the grammar `1*DIGIT`, the result is `^[Uu][Rr][Nn]:[Aa][Bb]:[0-9]+$`.

A set of characters (*symbols*) is an integer with one bit for each character code.
"""

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import TooComplex
from urnkit.grammar.automata.expression import (
    Choice,
    Concat,
    Expression,
    Repeat,
    choice,
    literal,
    repeat,
    rewrite,
    sequence,
)
from urnkit.grammar.automata.re2_pattern import MAX_COUNT

MAX_LENGTH = 10_000
# These characters are escaped with brackets, as in [.], and never with a backslash. A backslash
# would silently be lost if the regex were pasted into a JavaScript string.
_SPECIAL = "$()*+./"
_QUANTIFIERS = {(0, 1): "?", (0, None): "*", (1, None): "+"}  # by (least, most)


def write_regex(nid: str, nss: Expression) -> str:
    """Return the regex for "urn:", the NID and the NSS. Raise TooComplex if it is too long."""
    name = sequence(literal(f"urn:{nid}:"), nss)
    return f"^{_write(name)}$"


def with_small_counts(expression: Expression) -> Expression:
    """Split each repeat whose count is too large for RE2.

    RE2 multiplies nested counts, so `(x{10}){20}` counts as 200. The product may not pass
    MAX_COUNT.
    """
    products: dict[Expression, int] = {}

    def product(node: Expression) -> int:
        if node not in products:
            count = 1
            if isinstance(node, Repeat):
                count = node.most or node.least or 1
            products[node] = count * max(map(product, node.items), default=1)
        return products[node]

    def change(node: Expression) -> Expression:
        if isinstance(node, Repeat) and product(node) > MAX_COUNT:
            return _split(node, max_count=MAX_COUNT // product(node.item))
        return node

    return rewrite(expression, change)


def _split(node: Repeat, max_count: int) -> Expression:
    """Write a repeat with no count above `max_count`: x{2500} is x{1000}x{1000}x{500}.

    Each x{1000} there is a *block*. `least_left` and `most_left` are what remains of the repeat's
    bounds after whole blocks.
    """
    block = repeat(node.item, max_count, max_count)
    required_blocks, least_left = divmod(node.least, max_count)
    required = [block] * required_blocks
    if node.most is None:
        return sequence(*required, repeat(node.item, least_left))

    optional_blocks, most_left = divmod(node.most - required_blocks * max_count, max_count)
    # Writing x{0,1500} as x{0,1000}x{0,500} would let a text match in hundreds of ways, and cause
    # backtracking. So write it as x{0,999}|x{1000}x{0,500}, which matches in only one way. Each
    # optional block adds one such choice. The choices are built from the inside out, and only the
    # outermost (depth 0) needs the minimum count.
    rest = repeat(node.item, 0 if optional_blocks else least_left, most_left)
    for depth in reversed(range(optional_blocks)):
        less_than_a_block = repeat(node.item, least_left if depth == 0 else 0, max_count - 1)
        rest = choice(less_than_a_block, sequence(block, rest))
    return sequence(*required, rest)


def _write(node: Expression) -> str:
    match node:
        case Concat():
            text = "".join(
                _grouped(item) if isinstance(item, Choice) else _write(item) for item in node.items
            )
        case Choice():
            text = "|".join(map(_write, node.items))
        case Repeat(item=item):
            text = (_grouped(item) if item.items else _write(item)) + _quantifier(node)
        case _:
            text = _characters(node.first & alphabet.IN_NSS)  # one character from a set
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
    r"""Write a set of characters, as in [0-9a-f].

    This never uses \d or \w, because in Python they also match characters beyond ASCII.
    """
    if symbols.bit_count() == 1:
        character = chr(symbols.bit_length() - 1)  # the set's only member
        return f"[{character}]" if character in _SPECIAL else character
    text = ""
    for group in (alphabet.DIGITS, alphabet.UPPER, alphabet.LOWER):
        for low, high in alphabet.runs(symbols & group):
            text += f"{chr(low)}-{chr(high)}" if high - low > 1 else _all_characters(low, high)
        symbols &= ~group
    marks = "".join(_all_characters(low, high) for low, high in alphabet.runs(symbols))
    # A hyphen needs no escape if it comes last. No other punctuation in a URN needs one here.
    if "-" in marks:
        marks = marks.replace("-", "") + "-"
    return f"[{text}{marks}]"


def _all_characters(low: int, high: int) -> str:
    return "".join(map(chr, range(low, high + 1)))
