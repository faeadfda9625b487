"""The validators that a namespace can choose from. They test what ABNF cannot express.

For example, a grammar can demand eight digits, and "calendar-date" then refuses 20230230.
"""

import re
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import NamedTuple

from urnkit.urn.countries import countries

from . import check_digits
from .check_digits import Flaw

# 2024, 202402, 20240229, 2024-02 or 2024-02-29. The \2 demands both hyphens or neither.
_DATE = re.compile(r"([0-9]{4})(?:(-?)([0-9]{2})(?:\2([0-9]{2}))?)?")


class Validator(NamedTuple):
    """One test of a part of a name."""

    description: str
    # Takes the part's text and the argument. Returns what is wrong, or None if the text passes.
    flaw: Callable[[str, str], Flaw | None]
    argument: str | None = None  # the name of its argument, if it takes one


def _calendar_flaw(text: str, _: str) -> Flaw | None:
    if match := _DATE.fullmatch(text):
        year, _hyphen, month, day = match.groups(default="01")  # A missing month or day is 01.
        try:
            date.fromisoformat(year + month + day)
        except ValueError:
            pass
        else:
            return None
    return Flaw("is not a day of the calendar. Check the month and the day.")


def _country_flaw(text: str) -> Flaw | None:
    if len(text) == 2 and text.upper() in countries():
        return None
    hint = " The United Kingdom has “GB”." if text.upper() == "UK" else ""
    return Flaw(f"is not a two-letter country code of ISO 3166-1.{hint}")


def _excluded_flaw(text: str, values: str) -> Flaw | None:
    if text.lower() in values.lower().split(","):
        return Flaw("is a value that this namespace excludes here. Use another.")
    return None


def _without_argument(description: str, flaw: Callable[[str], Flaw | None]) -> Validator:
    return Validator(description, lambda text, _: flaw(text))


def _stdnum_scheme(module: str, title: str, width: int = 1) -> Validator:
    """Return a validator that uses a module of python-stdnum, for `width` check digits."""
    return _without_argument(
        f"{title} check digit", partial(check_digits.stdnum_flaw, module, title, width)
    )


VALIDATORS: Mapping[str, Validator] = {
    "calendar-date": Validator(
        "a real day: CCYY, CCYYMM or CCYYMMDD, with or without hyphens", _calendar_flaw
    ),
    "country-code": _without_argument("a two-letter country code of ISO 3166-1", _country_flaw),
    "isbn": _without_argument("ISBN-10 or ISBN-13 check digit", check_digits.isbn_flaw),
    "issn": _without_argument("ISSN check digit", check_digits.issn_flaw),
    "gs1": _without_argument("GS1 check digit (EAN, GTIN, GLN)", check_digits.gs1_flaw),
    "isan": _without_argument("ISAN check digit", check_digits.isan_flaw),
    "eic": _without_argument(
        "check character of an Energy Identification Code", check_digits.eic_flaw
    ),
    "nbn-de": _without_argument(
        "check digit of an NBN, if it is German", check_digits.german_nbn_flaw
    ),
    "luhn": _stdnum_scheme("luhn", "Luhn"),
    "damm": _stdnum_scheme("damm", "Damm"),
    "verhoeff": _stdnum_scheme("verhoeff", "Verhoeff"),
    "mod11-2": _stdnum_scheme("iso7064.mod_11_2", "ISO 7064 MOD 11-2"),
    "mod11-10": _stdnum_scheme("iso7064.mod_11_10", "ISO 7064 MOD 11,10"),
    "mod37-2": _stdnum_scheme("iso7064.mod_37_2", "ISO 7064 MOD 37-2"),
    "mod37-36": _stdnum_scheme("iso7064.mod_37_36", "ISO 7064 MOD 37,36"),
    "mod97-10": _stdnum_scheme("iso7064.mod_97_10", "ISO 7064 MOD 97-10", width=2),
    "none-of": Validator(
        "none of the comma-separated values, in any letter case", _excluded_flaw, argument="values"
    ),
    "reserved": Validator(
        "refuses every name that has this part",
        lambda text, _: Flaw("is reserved, and cannot be used in a name."),
    ),
}
