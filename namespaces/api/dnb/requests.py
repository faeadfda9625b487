"""Read the credentials, the body and the path of a request to the API at /v2/.

That API imitates the URN service of the German National Library (DNB).

Clients differ in how they encode a path and whether they end it with a slash, so the functions that
read one try several spellings. Bad input raises DnbError, which `routes` turns into a reply.
"""

import base64
import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

from django.http import HttpRequest

from namespaces.models import Name
from namespaces.names.addresses import as_uri
from namespaces.names.reading.lookup import find_name
from namespaces.names.writing.problems import BadRow
from namespaces.names.writing.values import read_addresses
from namespaces.people.tokens import actor_with
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.http.resolver_links import spellings_in
from urnkit.urn import limits

HIGHEST_PRIORITY = 65_535
_API_V1_OPTIONS = "dry_run", "update", "only_update", "allow_doubtful", "reason"
_SIGN_IN = "Send your account’s e-mail address as the user, and a token as the password."

# A URN, alone or at the end of a link such as https://example.org/v2/urns/urn/urn:example:a
_URN_OR_LINK = re.compile(r"(?P<link>.*?/urns/+urn/+)?(?P<urn>urn[:%].+?)/*", re.IGNORECASE)


class DnbError(Exception):
    """The request is refused, with this HTTP status and this message."""

    def __init__(self, status: int, message: str) -> None:
        self.status = status
        self.message = message


def authenticate(request: HttpRequest) -> Actor:
    """Return the caller. HTTP Basic gives their e-mail address as user and a token as password."""
    scheme, _, encoded = request.headers.get("Authorization", "").strip().partition(" ")
    user = ""
    secret = ""
    with suppress(ValueError):
        user, _, secret = base64.b64decode(encoded).decode().rpartition(":")
    if scheme.lower() != "basic" or not secret:
        raise DnbError(401, f"This takes HTTP Basic. {_SIGN_IN}")
    try:
        actor = actor_with(secret.strip())
    except Refused as refusal:
        raise DnbError(401, f"{refusal} {_SIGN_IN}") from None
    if actor.account is None or actor.account.email.lower() != user.strip().lower():
        raise DnbError(401, f"This token is not that user’s. {_SIGN_IN}")
    return actor


def json_body(request: HttpRequest, kind: type) -> Any:
    """Return the parsed body, which must be of this kind: `dict` or `list`."""
    # Requiring JSON prevents CSRF. A form on another site cannot send JSON, but the browser would
    # add its saved credentials to whatever the form does send.
    if not (request.content_type or "").endswith(("/json", "+json")):
        raise DnbError(415, "Send JSON, with the header Content-Type: application/json.")
    try:
        data = json.loads(request.body)
    except (ValueError, RecursionError):
        raise DnbError(400, "The body is not valid JSON.") from None
    if not isinstance(data, kind):
        raise DnbError(400, f"The body must be a JSON {'array' if kind is list else 'object'}.")
    items = data if isinstance(data, list) else [data]
    for item in items:
        if isinstance(item, dict):
            _refuse_api_v1_options(item)
    return data


def _refuse_api_v1_options(item: dict[str, Any]) -> None:
    """Refuse an option that only /api/v1/ has, since ignoring `dry_run` would really write.

    Other unknown keys are allowed, since they may be the DNB's.
    """
    asked = [key for key in _API_V1_OPTIONS if item.get(key)]
    if item.get("state") in ("reserved", "withdrawn"):
        asked.append("state")
    if asked:
        raise DnbError(400, f"Only /api/v1/ takes “{asked[0]}”. Nothing was done.")


def priorities_in(items: object) -> dict[str, int]:
    """Return the priority of each address in a list of `{url, priority}`."""
    if not isinstance(items, list) or len(items) > limits.NAME_URLS:
        raise DnbError(400, f"Give the addresses as an array of up to {limits.NAME_URLS}.")
    priorities: dict[str, int] = {}
    for item in items:
        if not (isinstance(item, dict) and isinstance(item.get("url"), str)):
            raise DnbError(400, "Give each address as an object with a “url”.")
        priority = _read_priority(item.get("priority"))
        try:
            (url,) = read_addresses([item["url"]], "urls")
        except BadRow as fault:
            raise DnbError(400, fault.message) from None
        priorities[url] = max(priority, priorities.get(url, 0))  # A URL may be listed twice.
    return priorities


def _read_priority(value: object) -> int:
    """Return a priority that was sent as a number or as a string. A missing one is 0."""
    if value in (None, ""):
        return 0
    digits = str(value).strip()
    if not re.fullmatch("[0-9]{1,5}", digits) or int(digits) > HIGHEST_PRIORITY:
        raise DnbError(400, f"A priority is a whole number from 0 to {HIGHEST_PRIORITY}.")
    return int(digits)


def name_at(segment: str) -> Name:
    """Return the public name whose URN is in a part of the path that is still percent-encoded."""
    spellings = spellings_in(segment) + spellings_in(segment.rstrip("/"))
    for spelling in dict.fromkeys(spellings):
        name = find_name(spelling)
        if name and name.is_public:
            return name
    raise DnbError(404, "No such name is recorded here.")


def address_at(segment: str, name: Name, meant_by: Callable[[str], str] = str) -> str:
    """Return the URL that a part of the path gives in base64, if the name has that URL.

    After a move, a client may still send the old URL. The function `meant_by` turns an old URL into
    the new one, and the name is searched for the new one. The default, `str`, changes nothing.
    Either way, the URL is returned as the client sent it.
    """
    for text in (segment, segment.rstrip("/")):
        with suppress(ValueError):
            # Clients use either alphabet of base64, the standard one or the URL-safe one. A "+" may
            # have become a space, and the padding may be missing. Surplus padding does no harm.
            padded = unquote(text).replace(" ", "+").rstrip("=") + "=="
            url = as_uri(base64.b64decode(padded, altchars=b"-_").decode())
            if meant_by(url) in map(as_uri, name.urls):
                return url
    raise DnbError(404, "The name has no such address.")


def successor_in(value: object) -> str:
    """Return the URN that a body's `successor` gives or links to, or "" for null."""
    if value is None:
        return ""
    match = _URN_OR_LINK.fullmatch(value) if isinstance(value, str) else None
    if match is None:
        raise DnbError(400, "Give the successor as a link that ends in urns/urn/<urn>, or null.")
    urn = match["urn"]
    # A URN may have percent signs of its own, so it is decoded only if the client has clearly
    # encoded it: as in "urn%3Aexample%3Aa", or in a link that has "%25" for a percent sign.
    has_encoded_colons = urn.count(":") < 2  # Every URN has at least two.
    has_encoded_percent_sign = match["link"] is not None and "%25" in urn
    if has_encoded_colons or has_encoded_percent_sign:
        return unquote(urn)
    return urn
