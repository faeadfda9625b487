"""Read a client's credentials, body and path, bearing the habits of each known client."""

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
_OWN_OPTIONS = "dry_run", "update", "only_update", "allow_doubtful", "reason"
_SIGN_IN = "Send your account’s e-mail address as the user, and a token as the password."


class Failure(Exception):
    def __init__(self, status: int, message: str) -> None:
        self.status, self.message = status, message


def caller(request: HttpRequest) -> Actor:
    scheme, _, encoded = request.headers.get("Authorization", "").strip().partition(" ")
    user = secret = ""
    with suppress(ValueError):
        user, _, secret = base64.b64decode(encoded).decode().rpartition(":")
    if scheme.lower() != "basic" or not secret:
        raise Failure(401, f"This takes HTTP Basic. {_SIGN_IN}")
    try:
        actor = actor_with(secret.strip())
    except Refused as refusal:
        raise Failure(401, f"{refusal} {_SIGN_IN}") from None
    if actor.account is None or actor.account.email.lower() != user.strip().lower():
        raise Failure(401, f"This token is not that user’s. {_SIGN_IN}")
    return actor


def body(request: HttpRequest, kind: type) -> Any:
    # A browser would send its saved credentials along with another site's form.
    if not (request.content_type or "").endswith(("/json", "+json")):
        raise Failure(415, "Send JSON, with the header Content-Type: application/json.")
    try:
        data = json.loads(request.body)
    except (ValueError, RecursionError):
        raise Failure(400, "The body is not valid JSON.") from None
    if not isinstance(data, kind):
        raise Failure(400, f"The body must be a JSON {'array' if kind is list else 'object'}.")
    for item in data if isinstance(data, list) else [data]:
        if isinstance(item, dict):
            _refuse_own_options(item)
    return data


def _refuse_own_options(item: dict[str, Any]) -> None:
    """Refuse what /api/v1/ would honour. Other unknown keys pass, since they may be the DNB's."""
    asked = [key for key in _OWN_OPTIONS if item.get(key)]
    if item.get("state") in ("reserved", "withdrawn"):
        asked.append("state")
    if asked:
        raise Failure(400, f"Only /api/v1/ takes “{asked[0]}”. Nothing was done.")


def priorities_in(items: object) -> dict[str, int]:
    """Return the priority of each address in a list of `{url, priority}`."""
    if not isinstance(items, list) or len(items) > limits.NAME_URLS:
        raise Failure(400, f"Give the addresses as an array of up to {limits.NAME_URLS}.")
    priorities: dict[str, int] = {}
    for item in items:
        if not (isinstance(item, dict) and isinstance(item.get("url"), str)):
            raise Failure(400, "Give each address as an object with a “url”.")
        priority = "0" if item.get("priority") in (None, "") else str(item["priority"]).strip()
        if not re.fullmatch("[0-9]{1,5}", priority) or int(priority) > HIGHEST_PRIORITY:
            raise Failure(400, f"A priority is a whole number from 0 to {HIGHEST_PRIORITY}.")
        try:
            (url,) = read_addresses([item["url"]], "urls")
        except BadRow as fault:
            raise Failure(400, fault.message) from None
        priorities[url] = max(int(priority), priorities.get(url, 0))
    return priorities


def name_at(segment: str) -> Name:
    """Return the public name in a part of the raw path."""
    for spelling in dict.fromkeys(spellings_in(segment) + spellings_in(segment.rstrip("/"))):
        if (name := find_name(spelling)) and name.is_public:
            return name
    raise Failure(404, "No such name is recorded here.")


def address_at(segment: str, name: Name, meant_by: Callable[[str], str] = str) -> str:
    """Return the address that a path gives in base64, if the name has what is meant by it."""
    for text in (segment, segment.rstrip("/")):
        with suppress(ValueError):
            # Clients use either alphabet.
            plain = unquote(text).replace(" ", "+").rstrip("=") + "=="
            url = as_uri(base64.b64decode(plain, altchars=b"-_").decode())
            if meant_by(url) in map(as_uri, name.urls):
                return url
    raise Failure(404, "The name has no such address.")


def successor_in(value: object) -> str:
    """Return the URN in a link to one, or "" for null."""
    if value is None:
        return ""
    found = isinstance(value, str) and re.fullmatch(
        r"(?i)(?:.*?/urns/+urn/+)?(urn[:%].+?)/*", value
    )
    if not found:
        raise Failure(400, "Give the successor as a link that ends in urns/urn/<urn>, or null.")
    urn = found[1]
    is_encoded = urn.count(":") < 2 or (found.start(1) and "%25" in urn)
    return unquote(urn) if is_encoded else urn
