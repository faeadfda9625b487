"""The shapes of link that ask for a URN to be resolved, this site's own and those in print.

They are read as they were sent. `urn:example:e%2Ff` and `urn:example:e/f` are different names
(§3.1), and a decoded path could not tell them apart.
"""

import re
from urllib.parse import quote, unquote

from django.http import HttpRequest

RAW_PATH = "registry.raw_path"  # a key of request.META
# What strays before the URN makes it a near miss, such as a doubled slash or a bracket.
URN_IN_PATH = r"[^A-Za-z0-9]{0,3}[Uu][Rr][Nn]:"
_has_urn_in_path = re.compile(f"/{URN_IN_PATH}").match
# The paths that take the URN from their query, with the name of its parameter.
_PARAMETERS = {"/": "identifier", "/resolve": "urn", "/resolve/": "urn", "/urn/resolver.pl": "urn"}
_is_a_bare_urn = re.compile(r"/urn:[\w/:.-]*", re.ASCII).fullmatch
_needs_no_escape = re.compile(r"[\w%/:@!$&'()*+,;=.~-]*", re.ASCII).fullmatch
# No URN has an escape in place of either of its first two colons.
_is_encoded = re.compile(r"urn(:[a-z0-9-]*)?%(25)?3a", re.IGNORECASE).match
_PLAIN = "/:@!$&'()*+,;="


def raw_path(request: HttpRequest) -> str:
    """Return the path as it was sent. Only `serve` knows it, and Django's `runserver` does not."""
    return str(request.META.get(RAW_PATH) or quote(request.path, safe=_PLAIN))


def urn_asked_for(request: HttpRequest) -> str | None:
    asked = asked_for(raw_path(request), request.META.get("QUERY_STRING", ""))
    return asked[1] if asked else None


def is_resolving(request: HttpRequest) -> bool:
    return urn_asked_for(request) is not None


def asked_for(path: str, query: str) -> tuple[str, str] | None:
    """Return the shape of a link and the text that it asks for, or None if it is no such link.

    The shape is the part of the path that all such links share, as in "/urn:" or "/uri-res/N2L".
    """
    if not query and _is_a_bare_urn(path):  # Nearly every link is.
        return "/urn:", path[1:]
    components = f"?{query}" if query.startswith(("+", "=")) else ""
    if _has_urn_in_path(unquote(path)):
        return "/urn:", _in_path(path[1:]) + components
    if path.startswith("/redirect/"):
        return "/redirect/", _in_path(path.removeprefix("/redirect/")) + components
    if path.startswith("/uri-res/"):
        if _is_encoded(query):  # A URN that is wholly encoded ends at a bare “&”.
            return path, _decoded(query.partition("&")[0])
        return path, query  # RFC 2169 §2: the query is raw.
    if path not in _PARAMETERS:
        return None
    for parameter in query.split("&"):
        name, equals_sign, value = parameter.partition("=")
        if equals_sign and name.lower() == _PARAMETERS[path]:
            return path, _decoded(value)
    return None if path == "/" else (path, "")  # With no URN, "/" is only the front page.


def spellings_in(segment: str) -> list[str]:
    """Return the URNs that part of a raw path can mean, on a route that is decoded once.

    Our own links to such a route write `%` as `%25`, and have no other escape. Anyone else is
    likelier to have put a name there just as it is.
    """
    decoded, as_sent = encoded_again(unquote(segment)), _in_path(segment)
    return [decoded, as_sent] if "%25" in segment else [as_sent, decoded]


def encoded_again(text: str) -> str:
    """Return a URN that has been decoded with the escapes that it cannot do without."""
    return text if _needs_no_escape(text) else quote(text, safe=f"%{_PLAIN}")


def _in_path(text: str) -> str:
    # Some links have been encoded twice on their way.
    return _decoded(_decoded(encoded_again(text)))


def _decoded(text: str) -> str:
    """Return the URN in a text that has been percent-encoded whole. Any other text stays."""
    return quote(unquote(text), safe=f"%{_PLAIN}?#") if _is_encoded(text) else text
