"""Show a cell's value as its number format does (ECMA-376 part 1, §18.8.31).

An .xlsx file stores a value and a format, and not the text that the user saw:

    42                 00000        00042
    1234.5             #,##0.00     1,234.50
    4 March 2024       mmm yyyy     2024-03

Numbers get the English decimal point and comma, since a workbook does not store the user's locale.
Dates become ISO 8601, with only the parts that their format shows. If a format is not fully
understood, the cell is marked with a fault, so that its row is refused.

A format has up to four "sections", separated by semicolons: for positive numbers, negative numbers,
zero and text.
"""

import datetime
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

from urnkit.registration.template.text import quote_excerpt

from .cells import MarkedCell

DIGITS_KEPT = 15  # A spreadsheet keeps only this many digits of a number.
LONGEST_FORMAT = 255  # characters
# One piece of a format: "a quoted text", [a bracket], a character after \ or _ or *, a keyword, a
# run of one letter of a date such as yyyy, or any other character.
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|am/pm|([ymdhs])\1*|.', re.I | re.S)
_COLOUR = re.compile(r"\[(?:black|blue|cyan|green|magenta|red|white|yellow|color ?\d+)\]", re.I)
# A piece that has a meaning: a placeholder or sign such as 0 or %, a [bracket], or letters.
_CODE = re.compile(r"[0#?.,%@]|\[.*|[a-z].*", re.I)
# Each stands for one digit. If the number has no digit there, only 0 shows anything.
_PLACEHOLDERS = ("0", "#", "?")
# Text that a format for a month or a year can add without changing the date's meaning: punctuation,
# and words such as 年 (year) or "de" (of). Text such as "before" or "?" would change it.
_DATE_FILLER = re.compile(r"(?:[\s./,'’年月년월-]|de|г)*")


class FormatToken(NamedTuple):
    """A piece of a format: a code in lower case, or else a text that is shown as it is.

    The format 0.0"kg" has three tokens with the codes "0", "." and "0", and one with the text "kg".
    """

    code: str = ""
    text: str = ""


class UnknownFormat(Exception):
    """The format hides the value, or uses something that this module cannot show."""


def shown(value: object, format: str) -> str:
    """Return what a sheet shows for a value, or a cell with a fault that names the format."""
    if isinstance(value, bool):
        return str(value).upper()
    try:
        sections = _sections(format or "General")
        if isinstance(value, str):
            return _text(value, sections)
        if isinstance(value, int | float):
            return _number(value, sections)
        if isinstance(value, datetime.date):
            return _date(value, sections[0])
        if isinstance(value, datetime.time | datetime.timedelta):
            return _time(value, sections[0])
        raise UnknownFormat
    except UnknownFormat:
        return _unreadable(value, format)


def _unreadable(value: object, format: str) -> MarkedCell:
    if format.lower() == "general":
        cause = f"A sheet keeps only {DIGITS_KEPT} digits of a number, and this one has more."
    else:
        cause = f"Its format {quote_excerpt(format, 80)} hides its value, or cannot be read here."
    advice = "Format the cell as text, and type what it should say."
    return MarkedCell(str(value), fault=("cell-format", f"{cause} {advice}"))


@lru_cache(256)
def _sections(format: str) -> list[list[FormatToken]]:
    """Split a format into its sections, each as a list of tokens."""
    if len(format) > LONGEST_FORMAT:
        raise UnknownFormat
    sections: list[list[FormatToken]] = [[]]
    for found in _TOKEN.finditer(format):
        if found[0] == ";":
            sections.append([])
        else:
            sections[-1].append(_token(found[0]))
    return sections


def _token(piece: str) -> FormatToken:
    if piece.startswith('"'):
        return FormatToken(text=piece[1:-1])
    if piece.startswith("\\"):
        return FormatToken(text=piece[1:])
    if piece.startswith(("_", "*")):  # These only align the cell.
        return FormatToken(text=" ")
    if _COLOUR.fullmatch(piece):  # A colour adds nothing to the text.
        return FormatToken()
    if piece.startswith("[$"):  # a currency's sign, and a language: [$€-407]
        currency, _, _language = piece[2:-1].partition("-")
        return FormatToken(text=currency)
    return FormatToken(code=piece.lower()) if _CODE.fullmatch(piece) else FormatToken(text=piece)


def _text(value: str, sections: list[list[FormatToken]]) -> str:
    """Show a text. Only a fourth section, or a last one with the placeholder @, applies to text."""
    tokens = sections[-1]
    if len(sections) < 4 and FormatToken("@") not in tokens:
        return value
    text = "".join(value if code in ("@", "general") else literal for code, literal in tokens)
    if value.strip() and not text.strip():  # The format hides the value.
        raise UnknownFormat
    return text


def _number(value: float, sections: list[list[FormatToken]]) -> str:
    """Show a number, with the section of the format that applies to its sign."""
    if not abs(value) < 10**DIGITS_KEPT:
        raise UnknownFormat
    if any(code.startswith("[") for tokens in sections for code, _ in tokens):
        raise UnknownFormat  # A condition, such as [>100], changes which section counts.
    if len(sections) > 1 and FormatToken("@") in sections[-1]:
        sections = sections[:-1]  # That section is for text.
    sign = ""
    if value < 0 and len(sections) > 1:
        tokens = sections[1]  # The section for negative numbers has its own sign.
    elif value == 0 and len(sections) > 2:
        tokens = sections[2]  # the section for zero
    else:
        tokens = sections[0]
        if value < 0:
            sign = "-"
    text = _unsigned(Decimal(f"{abs(value):.{DIGITS_KEPT}g}"), tokens)
    text = " ".join(text.split())
    if value and not text:  # The format hides the value.
        raise UnknownFormat
    is_shown_as_zero = not re.search("[1-9]", text)
    return text if is_shown_as_zero else sign + text


def _unsigned(number: Decimal, tokens: list[FormatToken]) -> str:
    """Show a number that is not negative, with one section of a format."""
    codes = {code for code, _ in tokens} - {""}
    if codes <= {"general", "@"}:  # There are no placeholders, so the number is shown as it is.
        return "".join(f"{number:f}" if code else text for code, text in tokens)
    is_fraction = "?" in codes and FormatToken(text="/") in tokens
    unknown_codes = codes - {*_PLACEHOLDERS, ".", ",", "%"}
    if is_fraction or unknown_codes or tokens.count(FormatToken(".")) > 1:
        raise UnknownFormat
    if "%" in codes:
        number *= 100
        tokens = [FormatToken(text="%") if each.code == "%" else each for each in tokens]
    point = tokens.index(FormatToken(".")) if "." in codes else len(tokens)
    before, after = tokens[:point], tokens[point + 1 :]
    places = sum(code in _PLACEHOLDERS for code, _ in after)
    # Round halves up, as a spreadsheet does, with enough precision for the longest format.
    exact = Context(prec=2 * LONGEST_FORMAT, rounding=ROUND_HALF_UP)
    rounded = exact.quantize(number, Decimal(1).scaleb(-places))
    whole, _, decimals = f"{rounded:f}".partition(".")
    text = _whole_part(whole.lstrip("0"), before)
    if "." in codes:
        text += "." + _decimal_part(decimals.rstrip("0"), after)
    return text


def _whole_part(digits: str, tokens: list[FormatToken]) -> str:
    """Fill the placeholders from the right. The leftmost takes all the digits that remain.

    For example, 12345 in the format 00-00 gives 123-45.
    """
    codes = [code for code, _ in tokens if code]
    if digits and not codes:
        raise UnknownFormat
    # A comma between placeholders groups thousands. A comma at either end is not supported: after
    # the placeholders, it would divide the number by 1,000.
    if codes and "," in (codes[0], codes[-1]):
        raise UnknownFormat
    placeholders = [code for code in codes if code != ","]
    # Pad with zeros as far as the leftmost 0 of the format.
    if "0" in placeholders:
        digits = digits.zfill(len(placeholders) - placeholders.index("0"))
    # The digits are used from right to left. With commas, 1234 becomes ["4", "3", "2", "1,"].
    remaining = list(reversed(digits))
    if "," in codes:
        for place in range(3, len(remaining), 3):
            remaining[place] += ","
    pieces = []
    unfilled = len(placeholders)
    for code, text in reversed(tokens):
        if code not in _PLACEHOLDERS:
            pieces.append(text)
            continue
        unfilled -= 1
        if not unfilled:  # This is the leftmost placeholder.
            pieces += remaining
        elif remaining:
            pieces.append(remaining.pop(0))
    return "".join(reversed(pieces))


def _decimal_part(digits: str, tokens: list[FormatToken]) -> str:
    """Fill the placeholders from the left. Once the digits run out, only a 0 shows anything."""
    remaining = iter(digits)
    pieces = []
    for code, text in tokens:
        if code == ",":
            raise UnknownFormat
        if code:
            padding = "0" if code == "0" else ""
            pieces.append(next(remaining, padding))
        else:
            pieces.append(text)
    return "".join(pieces)


def _date(value: datetime.date, tokens: list[FormatToken]) -> str:
    """Show a date as ISO 8601, with only the parts that its format has: y, m, d, h and s."""
    codes = [code for code, _ in tokens if code]
    letters = {code[0] for code in codes}
    if not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    if not letters & {"y", "d"}:
        return _time(value.time(), tokens)
    # A date with no year is probably a typed "3-4" that the spreadsheet turned into 3 April.
    if "y" not in letters:
        raise UnknownFormat
    if "d" not in letters:  # Only a year, or a year and a month, is shown.
        if not _DATE_FILLER.fullmatch("".join(text for _, text in tokens)):
            raise UnknownFormat
        if "m" in letters:
            return f"{value.year:04}-{value.month:02}"
        return f"{value.year:04}"
    if "h" not in letters or value.time() == datetime.time():
        return value.date().isoformat()
    return value.isoformat(" ", "seconds" if "s" in letters else "minutes")


def _time(value: datetime.time | datetime.timedelta, tokens: list[FormatToken]) -> str:
    """Show a time of day or a duration. A code in brackets, such as [h], counts the whole time."""
    if isinstance(value, datetime.time):
        seconds = value.hour * 3600 + value.minute * 60 + value.second
    else:
        seconds = round(value.total_seconds())
    codes = {code for code, _ in tokens}
    # Without hours or seconds beside it, "m" means the month and not the minutes.
    has_hours_or_seconds = codes & {"h", "hh", "[h]", "[hh]", "s", "ss"}
    if seconds < 0 or not has_hours_or_seconds:
        raise UnknownFormat
    hour = seconds // 3600 % 24
    numbers = {
        "h": (hour % 12 or 12) if "am/pm" in codes else hour,
        "m": seconds // 60 % 60,
        "s": seconds % 60,
        "[h]": seconds // 3600,
        "[m]": seconds // 60,
    }
    # What each code shows. The loop adds each number under a single and a doubled code.
    texts = {".": ".", ",": ",", "am/pm": "AM" if hour < 12 else "PM"}
    for code, number in numbers.items():  # "h" shows 7, and "hh" shows 07.
        letter = code.strip("[]")
        texts[code] = str(number)
        texts[code.replace(letter, letter * 2)] = f"{number:02}"
    unknown_codes = codes - {"", *texts}
    if unknown_codes:
        raise UnknownFormat
    return "".join(texts[code] if code else text for code, text in tokens)
