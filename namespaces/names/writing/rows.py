"""Check what a caller says of one name, before the database is asked."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.encoding import iri_to_uri

from namespaces.models import NameState
from namespaces.models.name_fields import BY_KEY, Holds
from namespaces.refusals import Refused
from urnkit.grammar.matching.matcher import Matcher, equivalence_key
from urnkit.registration import one_line
from urnkit.registration.reading.values.dates import DateError, read_date
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import URNSyntaxError, limits, parse

_STATES = NameState.values
_WEB_ADDRESS = re.compile(
    r"""(?i:https?)://
    (?:[^\s/?#\\@]*@)?                                      # user
    (?:\[[0-9A-Fa-f:.]+\] | [^\s/?#\\@:\[\]<>"^|,;]+)       # host
    (?::[0-9]{0,5})?
    (?:[/?#]\S*)?""",
    re.VERBOSE,
)
_RUN_TOGETHER = re.compile(r"[^?#]*[,;|]https?://")


class Problem(NamedTuple):
    """Why one row cannot be written. `row` is its place in a call, or its line in a file."""

    row: int
    code: str
    message: str
    field: str = "urn"


class BadRow(Exception):
    def __init__(self, code: str, message: str, field: str = "urn") -> None:
        self.code, self.message, self.field = code, message, field

    def at(self, row: int) -> Problem:
        return Problem(row, self.code, self.message, self.field)


class RowsRefused(Refused):
    """Some rows cannot be written, so none was."""

    def __init__(self, problems: list[Problem]) -> None:
        count = f"{len(problems):,} rows are" if problems[1:] else "One row is"
        super().__init__(
            f"{count} refused, so nothing was written. Row {problems[0].row}: {problems[0].message}"
        )
        self.problems = problems


class Row(NamedTuple):
    """A name with the fields that were given for it, each in its normal form."""

    number: int
    nid: str
    urn: str
    fields: dict[str, Any]


def read_row(number: int, given: Mapping[str, Any]) -> Row:
    """Return the row in its normal form, or raise BadRow. A value of None counts as absent."""
    nid, urn = read_name(given.get("urn"), "urn")
    return Row(number, nid, urn, read_fields(given))


def read_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    fields = {}
    for key, value in given.items():
        if key == "urn" or value is None:
            continue
        if key not in BY_KEY:
            known = ", ".join(["urn", *BY_KEY])
            raise BadRow("unknown-key", f"{quote_excerpt(key)} is not one of the keys: {known}.")
        holds = BY_KEY[key].holds
        if holds is not Holds.ADDRESSES and not isinstance(value, str):
            raise BadRow(f"{key}-invalid", f"“{key}” must be text.", key)
        if value or holds not in (Holds.STATE, Holds.DAY):
            fields[key] = _READERS[holds](value, key)
    return fields


def read_name(text: object, field: str) -> tuple[str, str]:
    """Return the NID of a name, and the name normalised as in §3.1."""
    if not isinstance(text, str) or not (text := text.strip()):
        raise BadRow("urn-missing", "The row has no URN.", field)
    if len(text) > limits.NAME_LENGTH:
        raise BadRow(
            "too-long", f"A recorded name is limited to {limits.NAME_LENGTH:,} characters.", field
        )
    try:
        urn = parse(text)
    except URNSyntaxError as fault:
        raise BadRow(
            "urn-syntax", f"{quote_excerpt(text, 100)} is not a URN. {fault.cause}", field
        ) from None
    if "?" in text or "#" in text:
        message = (
            f"{text} has an r-, q- or f-component, which is no part of a name. Write "
            f"{urn.assigned_name}"
        )
        raise BadRow("urn-component", message, field)
    return urn.nid, urn.assigned_name


def key_and_fault(urn: str, nid: str, matcher: Matcher) -> tuple[str, str]:
    """Return a normalised name's equivalence key, and why the rules refuse it, if they do."""
    nss = urn[len(f"urn:{nid}:") :]
    spans = matcher.spans(nss)
    fault = matcher.fault(nss, spans)
    return equivalence_key(nid, nss, matcher, spans), fault.message if fault else ""


def _text(value: str, field: str) -> str:
    text = value.strip() if value.isprintable() and "  " not in value else one_line(value)
    text = unicodedata.normalize("NFC", text)  # A Mac may save “ä” as two characters.
    if len(text) > limits.NAME_TEXT_LENGTH:
        raise BadRow(
            "too-long", f"A {field} is limited to {limits.NAME_TEXT_LENGTH:,} characters.", field
        )
    return text


def _urls(value: object, field: str) -> list[str]:
    if not isinstance(value, list):
        raise BadRow("url-invalid", "“urls” must be a list of addresses.", field)
    if len(value) > limits.NAME_URLS:
        raise BadRow("too-many-urls", f"A name is limited to {limits.NAME_URLS} addresses.", field)
    urls = []
    for place, given in enumerate(value, 1):
        url = str(given).strip()
        if fault := _address_fault(url, is_last=place == len(value)):
            raise BadRow("url-invalid", f"{quote_excerpt(url)} {fault}", field)
        url = url if url.isascii() else iri_to_uri(url)
        if len(url) > limits.URL_LENGTH:
            raise BadRow(
                "too-long", f"An address is limited to {limits.URL_LENGTH:,} characters.", field
            )
        if url not in urls:
            urls.append(url)
    return urls


def _address_fault(url: str, is_last: bool) -> str:
    """Return why a text cannot be one of a name's addresses, or ""."""
    if (not is_last and url.endswith((",", ";"))) or (
        url.count("://") > 1 and _RUN_TOGETHER.match(url)
    ):
        return (
            "has punctuation before the next address. Put only a space between two addresses, or "
            "percent-encode the mark if it belongs there."
        )
    if url.partition("://")[2].startswith(("http://", "https://")):
        return "has its scheme twice. Remove one."
    if url.isprintable() and _WEB_ADDRESS.fullmatch(url):
        return ""
    if not url.lower().startswith(("http://", "https://")):
        return "is not an http or https address. Begin it with https:// or http://"
    if " " in url or not url.isprintable():
        return "holds a space or an invisible character. Remove it, or write a space as %20."
    return "has no valid host and port after the “//”."


def _state(value: str, field: str) -> str:
    if (state := value.strip().lower()) not in _STATES:
        raise BadRow(
            "state-invalid",
            f"The state {quote_excerpt(value)} is not one of: {', '.join(_STATES)}.",
            field,
        )
    return state


def _other_name(value: str, field: str) -> str:
    return read_name(value, field)[1] if value.strip() else ""


def _day(value: str, field: str) -> datetime.date:
    try:
        day = _spelt_day(value)
    except DateError as error:
        raise BadRow(
            "date-invalid",
            f"The date {quote_excerpt(value)} {error}. Write it as YYYY-MM-DD.",
            field,
        ) from None
    # It is already tomorrow in some time zones.
    if day > timezone.now().date() + datetime.timedelta(days=1):
        raise BadRow("date-invalid", f"The day of assignment, {day}, lies in the future.", field)
    return day


@lru_cache(4096)
def _spelt_day(text: str) -> datetime.date:
    return read_date(text)[0]


_READERS: dict[Holds, Callable[[Any, str], Any]] = {
    Holds.TEXT: _text,
    Holds.ADDRESSES: _urls,
    Holds.STATE: _state,
    Holds.URN: _other_name,
    Holds.DAY: _day,
}
