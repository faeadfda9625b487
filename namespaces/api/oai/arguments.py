"""Check a request's arguments, and pack those of a list into its resumptionToken."""

import base64
import datetime
import json
import re
from contextlib import suppress
from typing import NamedTuple

from django.http import QueryDict

_LISTING = ("metadataPrefix", "from", "until", "set")
# The arguments that each verb takes, and how many of the first it requires.
VERBS = {
    "Identify": ((), 0),
    "ListMetadataFormats": (("identifier",), 0),
    "ListSets": ((), 0),
    "GetRecord": (("identifier", "metadataPrefix"), 2),
    "ListIdentifiers": (_LISTING, 1),
    "ListRecords": (_LISTING, 1),
}
_RESUMABLE = ("ListSets", "ListIdentifiers", "ListRecords")
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_SHAPES = {"metadataPrefix": _WORD, "set": f"{_WORD}(?::{_WORD})*", "from": _DATE, "until": _DATE}
STAMP = "%Y-%m-%dT%H:%M:%SZ"

Arguments = dict[str, str]


class OaiError(Exception):
    def __init__(self, code: str, message: str) -> None:
        self.code, self.message = code, message


BAD_TOKEN = "badResumptionToken", "This site gave no such token. Begin the list again."


def read_request(query: QueryDict) -> tuple[str, Arguments]:
    """Return the verb and its other arguments."""
    verbs = query.getlist("verb")
    if len(verbs) != 1 or verbs[0] not in VERBS:
        raise OaiError("badVerb", f"Give one “verb”, out of: {', '.join(VERBS)}.")
    arguments = {key: values[0] for key, values in query.lists() if key != "verb"}
    if any(values[1:] for _, values in query.lists()):
        raise OaiError("badArgument", "An argument is given twice.")
    if verbs[0] not in _RESUMABLE or "resumptionToken" not in arguments:
        _check(verbs[0], arguments)
    elif len(arguments) > 1:
        raise OaiError("badArgument", "A resumptionToken must stand alone.")
    return verbs[0], arguments


def _check(verb: str, arguments: Arguments) -> None:
    known, required = VERBS[verb]
    if arguments.keys() - known:
        raise OaiError("badArgument", f"{verb} takes {', '.join(known) or 'no arguments'}.")
    if missing := [key for key in known[:required] if key not in arguments]:
        raise OaiError("badArgument", f"{verb} needs “{missing[0]}”.")
    for key, value in arguments.items():
        if not re.fullmatch(_SHAPES.get(key, "(?s).+"), value):
            raise OaiError("badArgument", f"“{key}” is not in the form that the protocol requires.")
    first, last = time_span(arguments)
    if first and last and (first > last or len(arguments["from"]) != len(arguments["until"])):
        message = "“from” must not be after “until”, and both must be days, or both times."
        raise OaiError("badArgument", message)


def time_span(arguments: Arguments) -> tuple[datetime.datetime | None, datetime.datetime | None]:
    """Return the first and the last moment that are asked for."""
    first, last = arguments.get("from"), arguments.get("until")
    try:
        return (
            datetime.datetime.fromisoformat(f"{first}T00:00:00"[:19] + "Z") if first else None,
            datetime.datetime.fromisoformat(f"{last}T23:59:59"[:19] + ".999999Z") if last else None,
        )
    except ValueError:
        raise OaiError("badArgument", "“from” or “until” is not in the calendar.") from None


class Place(NamedTuple):
    """Where a list stands. A token holds all of it, and so never expires."""

    arguments: Arguments  # with which the list began
    after: str  # the place after which it goes on, or "" on its first page
    date: str  # the responseDate of its first page


def token_for(place: Place) -> str:
    return base64.urlsafe_b64encode(json.dumps(place).encode()).decode().rstrip("=")


def place_of(verb: str, arguments: Arguments, date: str) -> Place:
    """Return the place that a request's token gives, or else the start, at this date."""
    if "resumptionToken" not in arguments:
        return Place(arguments, "", date)
    with suppress(ValueError, TypeError, AttributeError, RecursionError, OaiError):
        first, after, *rest = json.loads(
            base64.urlsafe_b64decode(arguments["resumptionToken"] + "==")
        )
        began = rest[0] if rest else date  # An earlier release's token has no date.
        _check(verb, first)
        is_date = datetime.datetime.fromisoformat(began).strftime(STAMP) == began
        if is_date and after and after.isascii() and after.isprintable():
            return Place(first, after, min(began, date))
    raise OaiError(*BAD_TOKEN)
