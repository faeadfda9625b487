"""The choices that the rules builder offers for each part of a name.

In the pattern `{country}:{number}`, the registrant chooses what each of the two parts holds.
CONTENTS lists those choices, such as digits or a date. For some contents the form asks further
questions. LEADING_ZEROS and SCHEMES list the answers to two of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Content:
    """One thing that a part can hold.

    - `label` is shown in the form.
    - `words` describes the content in the template's Syntax field.
    - `abnf` matches the whole part, or one character of it if the form asks for a length. It is
      empty if the ABNF depends on the answers, as it does for a list.
    - `sample` is a valid text, for an example. If the part has a length, it is repeated or cut to
      fit.
    - `wrong` is a text that is nearly valid, for a counterexample. If the part has a length, it is
      one character, which replaces the sample's last.
    - `asks` names the form's further questions: "length", "case", "zeros", "values" or "scheme".
    - `validator` names a test that the part must also pass, such as "calendar-date".
    - `is_caseless` means that letter case never counts, so the form does not ask about it.
    """

    label: str
    words: str
    abnf: str
    sample: str
    wrong: str = ""
    asks: tuple[str, ...] = ()
    validator: str = ""
    is_caseless: bool = False


class Scheme(NamedTuple):
    """A kind of check digit. Its key in SCHEMES is the name of the validator that checks it."""

    label: str
    abnf: str = "DIGIT"  # matches the check digits
    width: int = 1  # how many check digits there are


_LENGTH_AND_CASE = ("length", "case")
_UUID = '8HEXDIG "-" 4HEXDIG "-" 4HEXDIG "-" 4HEXDIG "-" 12HEXDIG'
# The ABNF of a domain name, in two pieces: the labels that end in a dot, and the last label. A
# label has up to 63 characters. The last starts with a letter, which rules out an IP address (RFC
# 1123 §2.1).
DOMAIN_LABELS = ('1*( alphanum [ *61ldh alphanum ] "." )', "ALPHA [ *61ldh alphanum ]")

CONTENTS: Mapping[str, Content] = {
    "digits": Content("Digits", "digits", "DIGIT", "1234567890", "x", ("length", "zeros")),
    "letters": Content("Letters", "letters (A to Z)", "ALPHA", "abcdefgh", "7", _LENGTH_AND_CASE),
    "alphanumeric": Content(
        "Letters and digits",
        "letters or digits",
        "( ALPHA / DIGIT )",
        "ab12cd34",
        "_",
        _LENGTH_AND_CASE,
    ),
    "word": Content(
        "Letters, digits and - . _",
        "letters, digits, hyphens, full stops or underscores",
        '( ALPHA / DIGIT / "-" / "." / "_" )',
        "ab-12.cd",
        "!",
        _LENGTH_AND_CASE,
    ),
    "hex": Content(
        "Hexadecimal digits", "hexadecimal digits", "HEXDIG", "3fa85f64", "g", _LENGTH_AND_CASE
    ),
    "list": Content("One of a list", "one of", "", "", "other", ("values", "case")),
    "country": Content(
        "A country code, such as NL",
        "a two-letter country code of ISO 3166-1",
        "2ALPHA",
        "NL",
        "XX",
        ("case",),
        "country-code",
    ),
    "year": Content("A year, such as 2024", "a year, as YYYY", "4DIGIT", "2024", "24"),
    "date": Content(
        "A date, such as 2024-03-19",
        "a day of the calendar, as YYYY-MM-DD",
        '4DIGIT "-" 2DIGIT "-" 2DIGIT',
        "2024-03-19",
        "2024-02-30",
        validator="calendar-date",
    ),
    "compact-date": Content(
        "A date, such as 20240319",
        "a day of the calendar, as YYYYMMDD",
        "8DIGIT",
        "20240319",
        "20240230",
        validator="calendar-date",
    ),
    "dotted": Content(
        "Numbers with dots, such as 1.2",
        "one or more numbers, with a full stop between each and the next",
        '1*DIGIT *( "." 1*DIGIT )',
        "1.2",
        "1..2",
        ("zeros",),
    ),
    "domain": Content(
        "A domain name, such as example.org",
        "a domain name of two or more labels, in ASCII and with no full stop at its end",
        " ".join(DOMAIN_LABELS),
        "example.org",
        "example..org",
        is_caseless=True,
    ),
    "uuid": Content(
        "A UUID",
        "a UUID (RFC 9562), with its hyphens",
        _UUID,
        "0b7e4c1a-52d3-4f6e-9a80-3c5d7e9f1b24",
        "0b7e4c1a",
        ("case",),
    ),
    "checked": Content(
        "Digits that end in a check digit",
        "digits",
        "DIGIT",
        "1234567890",
        asks=("length", "scheme", "zeros"),
    ),
    "check": Content(
        "A check digit for the part before",
        "the check of the part before it",
        "",
        "",
        asks=("scheme",),
    ),
    "segment": Content(
        "Any text without : or /",
        "characters that a URN allows, other than a colon or a slash",
        '( unreserved / pct-encoded / sub-delims / "@" )',
        "ab~12+cd",
        "/",
        _LENGTH_AND_CASE,
    ),
    "anything": Content(
        "Any text, even with : and /",
        "any text that a URN allows, which may hold colons and slashes",
        'pchar *( pchar / "/" )',
        "ab:12",
        asks=("case",),
    ),
}

LEADING_ZEROS: Mapping[str, str] = {
    "count": "Allowed: 7 and 007 are two names",
    "ignored": "Allowed: 7 and 007 are one name",
    "refused": "Not allowed: 7, but never 007",
}

SCHEMES: Mapping[str, Scheme] = {
    "luhn": Scheme("Luhn"),
    "gs1": Scheme("GS1"),
    "damm": Scheme("Damm"),
    "verhoeff": Scheme("Verhoeff"),
    "mod11-10": Scheme("ISO 7064 MOD 11,10"),
    "mod11-2": Scheme("ISO 7064 MOD 11-2", '( DIGIT / %s"X" )'),
    "mod97-10": Scheme("ISO 7064 MOD 97-10", "2DIGIT", 2),
}
