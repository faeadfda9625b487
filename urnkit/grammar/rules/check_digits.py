"""Verify check digits, for the validators of ISBNs, ISSNs and other numbers.

Each `*_flaw` function returns None if the text passes. Otherwise it returns a Flaw, which says what
is wrong and at which character.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

_SEPARATORS = "-._:/"
_SEPARATOR_BYTES = _SEPARATORS.encode()
# Translates the bytes "0" to "9" into the numbers 0 to 9.
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))
# The number that stands for each character in the checksum of a German National Bibliography Number
# (NBN), such as urn:nbn:de:….
_NBN_NUMBERS = dict(
    zip(
        "0123456789abcdefghijklmnopqrstuvwxyz+:-/_.",
        map(str, (
            1, 2, 3, 4, 5, 6, 7, 8, 9, 41, 18, 14, 19, 15, 16, 21, 22, 23, 24, 25, 42,
            26, 27, 13, 28, 29, 31, 12, 32, 33, 11, 34, 35, 36, 37, 38, 49, 17, 39, 45, 43, 47,
        )),
        strict=True,
    )
)  # fmt: skip


class Flaw(NamedTuple):
    """Why a part fails a test.

    `wording` ends a sentence about the part, as in "is not a day of the calendar." `offset` is the
    index within the part of the character at fault.
    """

    wording: str
    offset: int = 0


@cache
def stdnum(module: str) -> ModuleType:
    """Return a module of python-stdnum. It is imported on first use, because that is slow."""
    return import_module(f"stdnum.{module}")


def compact(text: str) -> str:
    """Return the text in upper case, without separators: "0-8044-2957-x" gives "080442957X"."""
    return text.encode().translate(None, _SEPARATOR_BYTES).decode().upper()


def gs1_digit(stem: str) -> str:
    """Return the GS1 check digit that should follow the digits in `stem`.

    This is the commonest scheme, so it is computed here to avoid importing python-stdnum.
    """
    if stem and not stem.isdecimal():
        raise ValueError(stem)
    digits = stem.encode().translate(_DIGIT_VALUES)
    # From the right, the weights are 3, 1, 3, 1… So add every digit once, and add the digits of
    # weight 3 twice more. The check digit makes the sum a multiple of 10.
    return str(-(sum(digits) + 2 * sum(digits[::-2])) % 10)


def isbn_flaw(text: str) -> Flaw | None:
    number = compact(text)
    if len(number) == 10:
        return _last_digit_flaw(text, "ISBN", _weighted_mod11)
    if len(number) != 13:
        return Flaw("is not as long as an ISBN, which has 10 or 13 digits.")
    if not number.startswith(("978", "979")):
        return Flaw(f"has the prefix “{number[:3]}”, but an ISBN-13 starts with “978” or “979”.")
    # Most ISBNs are right, so test for that first and skip the work of describing a flaw.
    is_right = number.isdecimal() and gs1_digit(number[:12]) == number[12]
    return None if is_right else _last_digit_flaw(text, "ISBN", gs1_digit)


def issn_flaw(text: str) -> Flaw | None:
    if len(compact(text)) != 8:
        return Flaw("is not as long as an ISSN, which has 8 digits.")
    return _last_digit_flaw(text, "ISSN", _weighted_mod11)


def gs1_flaw(text: str) -> Flaw | None:
    return _last_digit_flaw(text, "GS1", gs1_digit)


def isan_flaw(text: str) -> Flaw | None:
    """Return the flaw of an International Standard Audiovisual Number.

    An ISAN has a work (a root and an episode) and an optional version. Each has a check character.
    """
    number = compact(text)
    if stdnum("isan").is_valid(number):
        return None
    root, episode, work_check, version, version_check = stdnum("isan").split(number)
    if not stdnum("isan").is_valid(root + episode + version):
        return Flaw("is not an ISAN, which has 16 or 24 hex digits and its check characters.")
    calculate = stdnum("iso7064.mod_37_36").calc_check_digit
    work = root + episode
    offsets = _kept_offsets(text)  # These point into the original text, with its separators.
    if work_check and work_check != calculate(work):
        return _wrong_check("ISAN", work_check, calculate(work), offsets[len(work)])
    return _wrong_check("ISAN", version_check, calculate(work + version), offsets[-1])


def eic_flaw(text: str) -> Flaw | None:
    """Return the flaw of an Energy Identification Code. Its hyphens are not mere separators."""
    code = text.upper()
    if stdnum("eu.eic").is_valid(code):
        return None
    if len(code) != 16 or not code.replace("-", "").isalnum():
        return Flaw("is not an EIC, which has 16 letters, digits and hyphens.")
    right = stdnum("eu.eic").calc_check_digit(code)
    if right == "-":
        return Flaw("is not an EIC, since its check character would be a hyphen.")
    return _wrong_check("EIC", text[-1], right, len(text) - 1)


def german_nbn_flaw(nss: str) -> Flaw | None:
    """Return the flaw of an NBN under `de:`, whose last digit checks the whole URN."""
    if nss[:3].lower() != "de:":
        return None
    stem = f"urn:nbn:{nss[:-1]}".lower()
    if not _NBN_NUMBERS.keys() >= set(stem):
        return None  # Some character has no number, so the check digit cannot be computed.
    # The German National Library's own names have no check digit.
    if stem.startswith("urn:nbn:de:101:1-"):
        return None
    # Join the characters' numbers into one string of digits, and add each digit times its place.
    # Divide that sum by the string's last digit. The quotient ends in the check digit.
    digits = "".join(_NBN_NUMBERS[character] for character in stem)
    total = sum(place * int(digit) for place, digit in enumerate(digits, 1))
    right = str(total // int(digits[-1]) % 10)
    return None if nss[-1] == right else _wrong_check("German NBN", nss[-1], right, len(nss) - 1)


def stdnum_flaw(module: str, title: str, width: int, text: str) -> Flaw | None:
    """Return the flaw of a text that should end in `width` check digits.

    `module` names the scheme in python-stdnum, and `title` names it in the message.
    """
    scheme = stdnum(module)
    if scheme.is_valid(compact(text)):
        return None
    calculate = scheme.calc_check_digit if width == 1 else scheme.calc_check_digits
    return _last_digit_flaw(text, title, calculate, width) or _uncheckable(title)


def _last_digit_flaw(
    text: str, title: str, calculate: Callable[[str], str], width: int = 1
) -> Flaw | None:
    """Compare the last `width` characters with what `calculate` makes of those before them."""
    number = compact(text)
    if len(number) < width:
        return _uncheckable(title)
    try:
        right = calculate(number[:-width])
    except ValueError:  # a character outside the scheme's alphabet
        return _uncheckable(title)
    if number[-width:] == right:
        return None
    return _wrong_check(title, number[-width:], right, _kept_offsets(text)[-width])


def _weighted_mod11(digits: str) -> str:
    """Return the check digit of an ISBN-10 or ISSN: weights count down to 2, and X is ten."""
    total = sum(weight * int(digit) for weight, digit in enumerate(reversed(digits), 2))
    return "0123456789X"[-total % 11]


def _kept_offsets(text: str) -> list[int]:
    """Return where each character that `compact` keeps lies in the text."""
    return [place for place, character in enumerate(text) if character not in _SEPARATORS]


def _wrong_check(title: str, found: str, right: str, offset: int) -> Flaw:
    return Flaw(
        f"fails its check digit ({title}): “{found}” should be “{right}”, unless an earlier "
        "character is mistyped or swapped.",
        offset,
    )


def _uncheckable(title: str) -> Flaw:
    return Flaw(f"is too short for its check digit ({title}), or has a character that it excludes.")
