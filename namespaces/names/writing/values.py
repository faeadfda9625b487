"""Validate and normalise single values of a row: texts, addresses, states, dates and own columns.

Each `read_` function takes the value and the name of its field. It returns the value as it is
stored, or raises BadRow with a message for the user. `rows` picks the function for each field.
"""

import datetime
import re
import unicodedata
from functools import lru_cache

from django.utils import timezone

from namespaces.models import Column, NameState, Standing
from namespaces.names.addresses import address_fault, as_uri, is_plain_address
from urnkit.registration import one_line
from urnkit.registration.reading.values.dates import DateError, read_date
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .problems import BadRow

UNKNOWN = "unknown"  # what a row says if the day of assignment is not known
_STATES = NameState.values
_STANDINGS = Standing.values  # "provisional" and "deprecated"
_YEAR = re.compile(r"[12][0-9]{3}")
# A year and a month, in either order: "2021-04", "2021 Apr.", "4/2021" or "April, 2021".
_MONTH = re.compile(r"([0-9]{4})[-/. ]+(\w+)\.?|(\w+)[-/., ]+([0-9]{4})")
# The text that may be left over once a date has been read: punctuation, the "a.m." or "p.m." of a
# time, or the abbreviation for "year" in Russian or Polish.
_ADDS_NOTHING = re.compile(r"[\s.,]*(?:(?:[ap]\.?m|г|r)\.?)?", re.I)


def read_text(value: str, field: str, limit: int = limits.NAME_TEXT_LENGTH) -> str:
    """Return a text on one line, with single spaces and in Unicode's form NFC."""
    if value.isprintable() and "  " not in value:
        text = value.strip()
    elif re.search("[\0\ud800-\udfff]", value):  # a NUL or a lone surrogate, which cannot be stored
        message = f"The {field} holds a NUL or half a character. Remove it."
        raise BadRow(f"{field}-invalid", message, field)
    else:
        text = one_line(value)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)  # A Mac may save “ä” as two characters.
    if len(text) > limit:
        raise BadRow("too-long", f"A {field} is limited to {limit:,} characters.", field)
    return text


def read_addresses(value: object, field: str) -> list[str]:
    if not isinstance(value, list):
        raise BadRow("url-invalid", f"“{field}” must be a list of addresses.", field)
    if len(value) > limits.NAME_URLS:
        raise BadRow("too-many-urls", f"A name is limited to {limits.NAME_URLS} addresses.", field)
    urls = []
    for number, given in enumerate(value, 1):
        url = _address(str(given).strip(), field, is_last=number == len(value))
        if url not in urls:
            urls.append(url)
    return urls


def _address(url: str, field: str, is_last: bool = True) -> str:
    if not is_plain_address(url):
        if fault := address_fault(url, is_last):
            raise BadRow("url-invalid", f"{quote_excerpt(url)} {fault}", field)
        url = as_uri(url)
    if len(url) > limits.URL_LENGTH:
        raise BadRow(
            "too-long", f"An address is limited to {limits.URL_LENGTH:,} characters.", field
        )
    return url


def read_state(value: str, field: str) -> str:
    return _one_of(_STATES, value, field)


def read_standing(value: str, field: str) -> str:
    return _one_of(_STANDINGS, value, field) if value.strip() else ""


def _one_of(words: list[str], value: str, field: str) -> str:
    word = value.strip().lower()
    if word not in words:
        message = f"The {field} {quote_excerpt(value)} is not one of: {', '.join(words)}."
        raise BadRow(f"{field}-invalid", message, field)
    return word


def read_assignment(value: str, field: str) -> str:
    """Return a day, a month or a year as ISO 8601 writes it, or "" for one that is unknown."""
    if value.strip().lower() == UNKNOWN:
        return ""
    when = _date(value, field)
    # Allow tomorrow's date, because it is already tomorrow in some time zones.
    if when > str(timezone.now().date() + datetime.timedelta(days=1)):
        raise BadRow("date-invalid", f"The day of assignment, {when}, lies in the future.", field)
    return when


def _date(value: str, field: str) -> str:
    try:
        return iso_date(" ".join(value.split())[:100])
    except DateError as error:
        advice = "Write it as YYYY-MM-DD, YYYY-MM or YYYY."
        message = f"The date {quote_excerpt(value)} {error}. {advice}"
        raise BadRow("date-invalid", message, field) from None


@lru_cache(2**14)
def iso_date(text: str) -> str:
    """Return a date as YYYY, YYYY-MM or YYYY-MM-DD, as exact as the text is, or raise DateError."""
    if _YEAR.fullmatch(text):
        return text
    if found := _MONTH.fullmatch(text):
        year = found[1] or found[4]  # The year may come first or last.
        month = found[2] or found[3]
        if month.isalpha() or (month.isdecimal() and len(month) < 3):
            first_day, _ = read_date(f"{year} {month} 1")  # `read_date` reads only whole days.
            return first_day.isoformat()[: len("YYYY-MM")]
    day, rest = read_date(text)
    if not _ADDS_NOTHING.fullmatch(rest):
        raise DateError("has other words or dates beside it")
    return day.isoformat()


def read_own_values(value: object, field: str) -> dict[str, str]:
    """Return the values for a branch's extra columns, by heading, such as {"Author": "Ann"}.

    The branch is not known yet, so `fitted_to` later checks each value against its column.
    """
    if not isinstance(value, dict):
        raise BadRow("fields-invalid", "“fields” must be an object.", field)
    if len(value) > limits.BRANCH_COLUMNS:
        message = f"A name is limited to {limits.BRANCH_COLUMNS} columns."
        raise BadRow("fields-invalid", message, field)
    values = {}
    for heading, text in value.items():
        if isinstance(text, str):
            values[heading] = read_text(text, "value", limits.OWN_VALUE_LENGTH)
        elif text is not None:
            raise BadRow("fields-invalid", f"{quote_excerpt(heading)} must be text.", field)
    return values


def fitted_to(column: Column, text: str) -> str:
    """Return a text in the form that its column stores, or raise BadRow if it does not fit."""
    try:
        if column.kind == "link":
            return _address(text, column.key)
        if column.kind == "date":
            return _date(text, column.key)
    except BadRow as fault:
        raise BadRow("value-invalid", f"In “{column}”: {fault.message}", column.key) from None
    if column.kind != "choice" or text in column.choices:
        return text
    for choice in column.choices:
        if choice.casefold() == text.casefold():
            return str(choice)
    choices = quote_excerpt(", ".join(column.choices), 300)
    message = f"In “{column}”: {quote_excerpt(text)} is not one of {choices}."
    raise BadRow("value-invalid", message, column.key)
