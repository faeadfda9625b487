"""Write an expression as a regex, in the syntax that JavaScript, Python and RE2 share.

For the NID "ab" and the grammar `1*DIGIT`, the result is `^[Uu][Rr][Nn]:[Aa][Bb]:[0-9]+$`.

The expression is a tree, in which a node's `items` are its children. A leaf matches one character
from the set `first`. Such a set (*symbols*) is an integer with one bit for each character code.
"""

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import TooComplex
from urnkit.grammar.automata.expression import Choice, Concat, Expression, Repeat, literal, sequence

MAX_LENGTH = 10_000
# These characters are escaped with brackets, as in [.], and never with a backslash. A backslash
# would silently be lost if the regex were pasted into a JavaScript string.
_SPECIAL = "$()*+./"
_QUANTIFIERS = {(0, 1): "?", (0, None): "*", (1, None): "+"}  # by (least, most)


def write_regex(nid: str, nss: Expression) -> str:
    """Return the regex for "urn:", the NID and the NSS. Raise TooComplex if it is too long."""
    name = sequence(literal(f"urn:{nid}:"), nss)
    return f"^{_write(name)}$"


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
    # Write the digits and letters first, as ranges. What then remains in `symbols` is punctuation.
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
