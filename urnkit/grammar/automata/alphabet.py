"""The symbols that grammars are matched over, and functions on sets of them.

A set of symbols is an integer with one bit for each symbol. So {"a", "b"} is `1 << 97 | 1 << 98`,
`|` is union and `&` is intersection.

Symbols 0 to 127 are ASCII, and 128 stands for every other character. Symbols 129 to 134 are the
*escaped letters*: A to F inside a percent-encoding, where RFC 8141 §3.1 ignores case. For example,
`encode` turns "C%2C" into the symbols for "C", "%", "2" and the escaped C. A grammar that admits
either "c" or "C" also admits the escaped C, so `%2c` and `%2C` always get the same verdict.
"""

import re
import string
from collections.abc import Iterable

from urnkit.urn.syntax import PCHAR

NON_ASCII = 128
_ESCAPED_A = 129
# Two markers that are not characters. The linter puts them around a named part of a grammar, to
# test whether two grammars find that part at the same place in a name.
OPEN, CLOSE = 135, 136

_ESCAPE = re.compile(rb"%..")
_TO_ESCAPED_LETTERS = bytes.maketrans(b"ABCDEF", bytes(range(_ESCAPED_A, _ESCAPED_A + 6)))


def symbols_of(characters: Iterable[str]) -> int:
    # Each bit appears only once in the set, so the sum of the bits is their union.
    return sum({1 << min(ord(character), NON_ASCII) for character in characters})


def between(low: int, high: int) -> int:
    """Return the set of the characters from code point `low` to `high`, both included."""
    # 2**(high + 1) - 2**low has exactly the bits from `low` to `high`.
    return (2 << min(high, NON_ASCII)) - (1 << min(low, NON_ASCII))


PLAIN = between(0, NON_ASCII)  # every ordinary character
ESCAPED_LETTERS = 0b111111 << _ESCAPED_A  # the six hex letters of a percent-encoding
DIGITS = symbols_of(string.digits)
LOWER = symbols_of(string.ascii_lowercase)
UPPER = symbols_of(string.ascii_uppercase)
PERCENT = symbols_of("%")
SLASH = symbols_of("/")
# The characters that an NSS can hold anywhere without percent-encoding (RFC 3986's "pchar").
UNESCAPED = symbols_of(re.findall(f"[{PCHAR}]", string.printable)) & ~PERCENT
IN_NSS = UNESCAPED | SLASH | PERCENT  # every character that can appear in an NSS
ENCODED = IN_NSS | ESCAPED_LETTERS  # every symbol that `encode` can make of an NSS

# The symbols from the most readable to the least. When an example string is made, earlier ones are
# chosen first. "?" and "#" come late, since in a URN they would end the NSS and start another part.
_PREFERRED = [
    *(string.ascii_lowercase + string.digits + string.ascii_uppercase).encode(),
    *range(_ESCAPED_A, _ESCAPED_A + 6),
    *b"-._:~!$&'()*+,;=@/%^|\"<>[\\]`{} ?#",
    NON_ASCII,
    *range(127, -1, -1),
    OPEN,
    CLOSE,
]
ORDER = tuple(dict.fromkeys(_PREFERRED))  # the same, without repeats


def either_case(symbols: int) -> int:
    """Add the other case of each letter. In ASCII, the two cases are 32 apart."""
    return symbols | (symbols & UPPER) << 32 | (symbols & LOWER) >> 32


def with_escaped_letters(symbols: int) -> int:
    """Add the escaped letter for each of A to F that the set has in either case."""
    hex_letters = (either_case(symbols) >> ord("A")) & 0b111111  # six bits, for A to F
    return symbols | hex_letters << _ESCAPED_A


def spellings_after_percent(symbols: int) -> int:
    """Return the characters that can spell a set's symbols after a "%".

    These are the set's digits, and both cases of each of its escaped hex letters.
    """
    hex_letters = (symbols & ESCAPED_LETTERS) >> _ESCAPED_A
    return (symbols & DIGITS) | either_case(hex_letters << ord("A"))


def members(symbols: int) -> list[int]:
    """Return the symbols of a set, the most readable first."""
    return [symbol for symbol in ORDER if symbols >> symbol & 1]


def symbol_classes(sets: Iterable[int], universe: int) -> list[int]:
    """Divide `universe` into classes of symbols that none of `sets` tells apart.

    The sets {a, b} and {b, c} divide {a, b, c, d, e} into {a}, {b}, {c} and {d, e}. A walk over an
    automaton then needs to try only one symbol of each class.
    """
    classes = [universe]
    for symbols in set(sets):
        classes = [half for old in classes for half in (old & symbols, old & ~symbols) if half]
    return classes


def sorted_symbol_classes(sets: Iterable[int], universe: int) -> list[int]:
    """Return the same classes as `symbol_classes`, the most readable first."""
    classes = symbol_classes(sets, universe)
    return sorted(classes, key=lambda symbols: ORDER.index(members(symbols)[0]))


def encode(nss: str) -> bytes:
    """Return a normalised NSS as symbols, one byte for each character."""
    if "%" not in nss:
        return nss.encode()
    return _ESCAPE.sub(lambda escape: escape[0].translate(_TO_ESCAPED_LETTERS), nss.encode())


def decode(symbols: Iterable[int], non_ascii: str = "é") -> str:
    """Return symbols as text that can be shown. `non_ascii` is written for NON_ASCII."""
    # NUL is shown as "␀", since the text may be stored, and PostgreSQL cannot store a NUL.
    spellings = {NON_ASCII: non_ascii, OPEN: "", CLOSE: "", 0: "␀"}
    spellings.update(enumerate("ABCDEF", _ESCAPED_A))
    return "".join(spellings.get(symbol, chr(symbol)) for symbol in symbols)


def runs(symbols: int) -> list[tuple[int, int]]:
    """Return a set as ranges of consecutive symbols: {a, b, c, x} gives [(97, 99), (120, 120)]."""
    bits = f"{symbols:b}"[::-1]  # reversed, so that bits[n] stands for symbol n
    return [(run.start(), run.end() - 1) for run in re.finditer("1+", bits)]


def describe(symbols: int) -> str:
    """Name the characters of a set that an NSS can hold, as in "a letter, a digit or “-”"."""
    symbols &= IN_NSS
    words = []
    for group, name in (
        (LOWER | UPPER, "a letter"),
        (LOWER, "a lower-case letter"),
        (UPPER, "an upper-case letter"),
        (DIGITS, "a digit"),
    ):
        if symbols & group == group:
            words.append(name)
            symbols &= ~group
    # Name a letter only once: if the set has "A", drop "a", which lies 32 bits higher.
    symbols &= ~((symbols & UPPER) << 32)
    for low, high in runs(symbols & (LOWER | UPPER | DIGITS)):
        if high - low > 1:
            words.append(f"“{chr(low)}” to “{chr(high)}”")
        else:
            words.extend(f"“{chr(symbol)}”" for symbol in range(low, high + 1))
    marks = decode(members(symbols & ~(LOWER | UPPER | DIGITS)))
    if len(marks) > 3:
        words.append(f"one of {marks}")
    else:
        words.extend(f"“{mark}”" for mark in marks)
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} or {words[-1]}"
