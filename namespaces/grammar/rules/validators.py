"""The catalogue of validators: tests of a part that ABNF cannot express."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import import_module
from types import ModuleType

_DATE = re.compile(r"([0-9]{4})(?:(-?)([0-9]{2})(?:\2([0-9]{2}))?)?")
_SEPARATORS = b"-._:/"
_WRONG_CHECK = "fails its check digit ({}). Look for a mistyped or swapped character."


@dataclass(frozen=True, slots=True)
class Validator:
    """One test of a part.

    `accepts` takes the part's text and the argument, and `fault` ends a sentence about the part.
    """

    description: str
    accepts: Callable[[str, str], bool]
    fault: str
    argument: str | None = None


@cache
def stdnum(module: str) -> ModuleType:
    """Load a scheme on first use, since python-stdnum is slow to import."""
    return import_module(f"stdnum.{module}")


def compact(text: str) -> str:
    return text.encode().translate(None, _SEPARATORS).decode().upper()


def is_isbn(text: str, _: str = "") -> bool:
    number = compact(text)
    if len(number) == 13:
        return number.startswith(("978", "979")) and _is_gs1(number)
    return len(number) == 10 and _is_weighted_mod11(number)


def _is_issn(text: str, _: str) -> bool:
    number = compact(text)
    return len(number) == 8 and _is_weighted_mod11(number)


def _is_weighted_mod11(number: str) -> bool:
    """Test the check digit of an ISBN-10 or ISSN: weights count down to 1, and X is ten."""
    if not number.removesuffix("X").isdigit():
        return False
    digits = (10 if digit == "X" else int(digit) for digit in reversed(number))
    return sum(weight * digit for weight, digit in enumerate(digits, 1)) % 11 == 0


def _is_gs1(text: str, _: str = "") -> bool:
    number = compact(text)
    return number.isdigit() and bool(stdnum("ean").calc_check_digit(number[:-1]) == number[-1])


def _is_calendar_date(text: str, _: str) -> bool:
    match = _DATE.fullmatch(text)
    if match is None:
        return False
    try:
        date(int(match[1]), int(match[3] or 1), int(match[4] or 1))
    except ValueError:
        return False
    return True


def _is_none_of(text: str, values: str) -> bool:
    return text.lower() not in values.lower().split(",")


def _scheme(module: str, title: str) -> Validator:
    def accepts(text: str, _: str) -> bool:
        return bool(stdnum(module).is_valid(compact(text)))

    return Validator(f"{title} check digit", accepts, _WRONG_CHECK.format(title))


VALIDATORS: Mapping[str, Validator] = {
    "calendar-date": Validator(
        "a real day: CCYY, CCYYMM or CCYYMMDD, with or without hyphens",
        _is_calendar_date,
        "is not a day of the calendar. Check the month and the day.",
    ),
    "isbn": Validator("ISBN-10 or ISBN-13 check digit", is_isbn, _WRONG_CHECK.format("ISBN")),
    "issn": Validator("ISSN check digit", _is_issn, _WRONG_CHECK.format("ISSN")),
    "gs1": Validator("GS1 check digit (EAN, GTIN, GLN)", _is_gs1, _WRONG_CHECK.format("GS1")),
    "isan": _scheme("isan", "ISAN"),
    "luhn": _scheme("luhn", "Luhn"),
    "damm": _scheme("damm", "Damm"),
    "verhoeff": _scheme("verhoeff", "Verhoeff"),
    "mod11-2": _scheme("iso7064.mod_11_2", "ISO 7064 MOD 11-2"),
    "mod11-10": _scheme("iso7064.mod_11_10", "ISO 7064 MOD 11,10"),
    "mod37-2": _scheme("iso7064.mod_37_2", "ISO 7064 MOD 37-2"),
    "mod37-36": _scheme("iso7064.mod_37_36", "ISO 7064 MOD 37,36"),
    "mod97-10": _scheme("iso7064.mod_97_10", "ISO 7064 MOD 97-10"),
    "none-of": Validator(
        "none of the comma-separated values, in any letter case",
        _is_none_of,
        "is a value that this namespace excludes here. Use another.",
        argument="values",
    ),
    "reserved": Validator(
        "refuses every name that has this part",
        lambda text, _: False,
        "is reserved, and cannot be used in a name.",
    ),
}
