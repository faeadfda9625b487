"""The transforms from which a namespace builds its equivalence rules (RFC 8141 §6.4.2).

Each maps a part of a name to its canonical spelling. For example, "ignore-leading-zeros" maps "007"
to "7". Two names are equivalent if the transforms give them the same spelling.

TRANSFORMS, at the end, lists them all. canonicalizer.py applies those that a namespace has chosen.
"""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from urnkit.urn.syntax import PCHAR, percent_encoded

from .check_digits import compact, gs1_digit, isbn_flaw

_ESCAPE = re.compile(r"(%[0-9A-Fa-f]{2})")
# The UTF-8 bytes of one character beyond ASCII, such as %C3%A9 for "é".
_ESCAPED_CHARACTER = re.compile(r"%[C-F][0-9A-F](?:%[89AB][0-9A-F])+", re.IGNORECASE)
# Matches a number, in group 1. It also matches a whole escape, so that the "07" in "%07" is not
# taken for a number.
_ESCAPE_OR_NUMBER = re.compile(r"%[0-9A-Fa-f]{2}|([0-9]+)")
# A character that an NSS can hold as it is. PCHAR includes "%", so that is excluded.
_NEEDS_NO_ESCAPE = re.compile(rf"(?!%)[{PCHAR}/]")


class Transform(NamedTuple):
    """One equivalence rule. `apply` takes the part's text and the argument."""

    description: str
    apply: Callable[[str, str], str]
    argument: str | None = None  # the name of its argument, if it takes one
    # True allows a shortcut: if the transform leaves a whole NSS unchanged, there is no need to
    # split the NSS and try each part. That is safe only if each character is treated on its own.
    #
    # It is true for "lowercase": "a10-b" is unchanged, and so is every part of it. It is false for
    # "ignore-leading-zeros": "107" is unchanged, but a part "07" of it would become "7".
    #
    # The shortcut is taken only for an NSS with no "%". "decode-escapes" and "fold-escapes" never
    # change such a text, so they qualify even though they read several characters at a time.
    by_character: bool = False


def _ignore_characters(text: str, characters: str) -> str:
    if "%" not in text:
        return text.encode().translate(None, characters.encode()).decode()
    pieces = _ESCAPE.split(text)
    # The split puts the escapes at the odd indexes. Leave them alone, so that ignoring "2" does not
    # damage "%2F".
    pieces[::2] = ["".join(c for c in piece if c not in characters) for piece in pieces[::2]]
    return "".join(pieces)


def _ignore_leading_zeros(text: str, _: str) -> str:
    return _ESCAPE_OR_NUMBER.sub(_strip_zeros_from_match, text)


def _strip_zeros_from_match(found: re.Match[str]) -> str:
    number = found[1]
    if number is None:  # The match is an escape, which stays as it is.
        return found[0]
    return number.lstrip("0") or "0"


def _decode_escapes(text: str, _: str) -> str:
    return _ESCAPE.sub(_decode_match, text) if "%" in text else text


def _decode_match(escape: re.Match[str]) -> str:
    """Decode an escape such as %41, unless an NSS cannot hold the character itself."""
    character = chr(int(escape[0][1:], 16))
    return character if _NEEDS_NO_ESCAPE.match(character) else escape[0]


def _fold_escapes(text: str, _: str) -> str:
    return _ESCAPED_CHARACTER.sub(_fold_match, text) if "%" in text else text


def _fold_match(escapes: re.Match[str]) -> str:
    """Fold the case of one escaped letter: %C3%89 ("É") becomes %C3%A9 ("é")."""
    character = bytes.fromhex(escapes[0].replace("%", "")).decode(errors="replace")
    folded = character.casefold()
    # `casefold` also turns "ß" into "ss", and the Kelvin sign into "k". Those are more than a
    # change of case, so the result must be one character and must not be ASCII.
    is_plain = len(folded) == 1 and not folded.isascii() and folded != character
    return percent_encoded(folded) if is_plain else escapes[0]


def _isbn_13(text: str, _: str) -> str:
    """Convert a valid ISBN-10 to its ISBN-13, and leave any other text as it is."""
    number = compact(text)
    if len(number) != 10 or isbn_flaw(number):
        # Converting replaces the check digit, which would make a mistyped ISBN equal to a good one.
        return text
    stem = "978" + number[:9]
    return f"{stem}{gs1_digit(stem)}"


TRANSFORMS: Mapping[str, Transform] = {
    "lowercase": Transform(
        "letter case does not count", lambda text, _: text.lower(), by_character=True
    ),
    "uppercase": Transform(
        "letter case does not count; the canonical form is upper case",
        lambda text, _: text.upper(),
        by_character=True,
    ),
    "ignore-characters": Transform(
        "the given characters do not count",
        _ignore_characters,
        argument="characters",
        by_character=True,
    ),
    "ignore-leading-zeros": Transform(
        "leading zeros in a number do not count", _ignore_leading_zeros
    ),
    "ignore-part": Transform("the part does not count", lambda text, _: ""),
    "decode-escapes": Transform(
        "a percent-encoded character equals the character itself",
        _decode_escapes,
        by_character=True,
    ),
    "fold-escapes": Transform(
        "letter case does not count in percent-encoded letters beyond ASCII",
        _fold_escapes,
        by_character=True,
    ),
    "isbn-13": Transform("an ISBN-10 equals its ISBN-13", _isbn_13),
}
