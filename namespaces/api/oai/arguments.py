"""Check the arguments of an OAI-PMH request, and write and read resumption tokens.

A request has a verb and that verb's arguments, as in `?verb=ListRecords&metadataPrefix=oai_dc`. A
long list is sent in pages. Each page ends with a resumptionToken, which the harvester sends in
place of the arguments to get the next page. Our token is a ListPosition, as JSON in base64.
"""

import base64
import datetime
import json
import re
from contextlib import suppress
from typing import NamedTuple

from django.http import QueryDict


class VerbArguments(NamedTuple):
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_LISTING = VerbArguments(required=("metadataPrefix",), optional=("from", "until", "set"))
VERBS = {
    "Identify": VerbArguments(),
    "ListMetadataFormats": VerbArguments(optional=("identifier",)),
    "ListSets": VerbArguments(),
    "GetRecord": VerbArguments(required=("identifier", "metadataPrefix")),
    "ListIdentifiers": _LISTING,
    "ListRecords": _LISTING,
}
_RESUMABLE = ("ListSets", "ListIdentifiers", "ListRecords")
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
# A day or a time: 2024-05-01 or 2024-05-01T12:00:00Z.
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_SYNTAX = {"metadataPrefix": _WORD, "set": f"{_WORD}(?::{_WORD})*", "from": _DATE, "until": _DATE}
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"

Arguments = dict[str, str]


class OaiError(Exception):
    """An error of the protocol. `code` is one of OAI-PMH's, such as badArgument."""

    def __init__(self, code: str, message: str) -> None:
        self.code = code
        self.message = message


# The arguments for `OaiError(*BAD_TOKEN)`.
BAD_TOKEN = "badResumptionToken", "This site gave no such token. Begin the list again."


def read_request(query: QueryDict) -> tuple[str, Arguments]:
    """Return the verb and its other arguments."""
    verbs = query.getlist("verb")
    if len(verbs) != 1 or verbs[0] not in VERBS:
        raise OaiError("badVerb", f"Give one “verb”, out of: {', '.join(VERBS)}.")
    arguments = {key: values[0] for key, values in query.lists() if key != "verb"}
    if any(len(values) > 1 for _, values in query.lists()):
        raise OaiError("badArgument", "An argument is given twice.")
    verb = verbs[0]
    if verb in _RESUMABLE and "resumptionToken" in arguments:
        if len(arguments) > 1:
            raise OaiError("badArgument", "A resumptionToken must stand alone.")
    else:
        _check(verb, arguments)
    return verb, arguments


def _check(verb: str, arguments: Arguments) -> None:
    """Raise OaiError unless these are valid arguments for the verb."""
    required, optional = VERBS[verb]
    known = required + optional
    if arguments.keys() - known:
        raise OaiError("badArgument", f"{verb} takes {', '.join(known) or 'no arguments'}.")
    for key in required:
        if key not in arguments:
            raise OaiError("badArgument", f"{verb} needs “{key}”.")
    for key, value in arguments.items():
        pattern = _SYNTAX.get(key, "(?s).+")  # An identifier may be any text but the empty one.
        if not re.fullmatch(pattern, value):
            raise OaiError("badArgument", f"“{key}” is not in the form that the protocol requires.")
    first, last = time_span(arguments)
    if first and last:
        mixes_day_and_time = len(arguments["from"]) != len(arguments["until"])
        if first > last or mixes_day_and_time:
            message = "“from” must not be after “until”, and both must be days, or both times."
            raise OaiError("badArgument", message)


def time_span(arguments: Arguments) -> tuple[datetime.datetime | None, datetime.datetime | None]:
    """Return the first moment of `from` and the last of `until`. A missing one gives None."""
    first = None
    last = None
    if "from" in arguments:
        first = _read_time(arguments["from"], default_time="00:00:00")
    if "until" in arguments:
        last = _read_time(arguments["until"], default_time="23:59:59").replace(microsecond=999_999)
    return first, last


def _read_time(text: str, default_time: str) -> datetime.datetime:
    """Parse a text that matches _DATE. A day alone gets the default time."""
    if "T" not in text:
        text = f"{text}T{default_time}Z"
    try:
        return datetime.datetime.fromisoformat(text)
    except ValueError:
        raise OaiError("badArgument", "“from” or “until” is not in the calendar.") from None


class ListPosition(NamedTuple):
    """How far a harvester has come in a list. A token holds all of this, so it never expires."""

    arguments: Arguments  # those of the request for the first page
    after: str  # stands for the last item that was sent, such as its key; "" on the first page
    date: str  # the responseDate of the first page


def token_for(position: ListPosition) -> str:
    return base64.urlsafe_b64encode(json.dumps(position).encode()).decode().rstrip("=")


def position_of(verb: str, arguments: Arguments, now: str) -> ListPosition:
    """Return the position in a request's token, or the start of the list if it has no token."""
    if "resumptionToken" not in arguments:
        return ListPosition(arguments, "", now)
    # A token is not signed, so it may hold any JSON. Whatever fails makes it a bad token.
    with suppress(ValueError, TypeError, AttributeError, RecursionError, OaiError):
        decoded = base64.urlsafe_b64decode(arguments["resumptionToken"] + "==")
        # A token from an earlier release of this site has only the first two values, and no date.
        first_arguments, after, *rest = json.loads(decoded)
        began = rest[0] if rest else now
        _check(verb, first_arguments)
        is_date = datetime.datetime.fromisoformat(began).strftime(TIME_FORMAT) == began
        is_plain_text = after and after.isascii() and after.isprintable()
        if is_date and is_plain_text:
            return ListPosition(first_arguments, after, min(began, now))
    raise OaiError(*BAD_TOKEN)
