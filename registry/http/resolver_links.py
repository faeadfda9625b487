"""Find the URN in a link that asks this site to resolve it.

These links all ask for the same URN. The first is this site's own form, the second is RFC 2169's,
and the rest are the forms of national resolvers, whose printed links must keep working:

    /urn:example:a
    /uri-res/N2L?urn:example:a
    /redirect/urn:example:a
    /resolve?urn=urn%3Aexample%3Aa
    /urn/resolver.pl?urn=urn:example:a
    /?identifier=urn:example:a

The path is read as it was sent, and not as Django decodes it. `urn:example:e%2Ff` and
`urn:example:e/f` are different names (RFC 8141 §3.1), but would look the same once decoded.
"""

import re
from urllib.parse import quote, unquote

from django.http import HttpRequest

RAW_PATH = "registry.raw_path"  # The server stores the undecoded path in request.META by this key.
# "urn:" in any case. Up to three stray characters may come first, as in "//urn:" or "/(urn:", so
# that the resolver can suggest the name that was meant.
URN_IN_PATH = r"[^A-Za-z0-9]{0,3}[Uu][Rr][Nn]:"
_starts_with_urn = re.compile(f"/{URN_IN_PATH}").match
# The paths that take the URN from their query, with the name of its parameter.
_PARAMETERS = {"/": "identifier", "/resolve": "urn", "/resolve/": "urn", "/urn/resolver.pl": "urn"}
# A path such as "/urn:example:a", which needs no decoding or cleaning.
_is_a_bare_urn = re.compile(r"/urn:[\w/:.-]*", re.ASCII).fullmatch
# Text that holds only the characters that a URN may hold.
_needs_no_escape = re.compile(r"[\w%/:@!$&'()*+,;=.~-]*", re.ASCII).fullmatch
# Matches a URN that was percent-encoded as a whole, once ("urn%3A…") or twice ("urn%253A…"), or
# only after its first colon ("urn:example%3A…"). In a real URN, the first two colons are never
# escaped.
_is_encoded = re.compile(r"urn(:[a-z0-9-]*)?%(25)?3a", re.IGNORECASE).match
_PLAIN = "/:@!$&'()*+,;="  # the punctuation that a URN can hold without an escape


def raw_path(request: HttpRequest) -> str:
    """Return the path as it was sent. Only `serve` knows it, and Django's `runserver` does not."""
    return str(request.META.get(RAW_PATH) or quote(request.path, safe=_PLAIN))


def urn_asked_for(request: HttpRequest) -> str | None:
    """Return the text that a request asks to have resolved, or None if it is no resolver link."""
    link = parse_link(raw_path(request), request.META.get("QUERY_STRING", ""))
    if link is None:
        return None
    _shape, text = link
    return text


def is_resolving(request: HttpRequest) -> bool:
    return urn_asked_for(request) is not None


def parse_link(path: str, query: str) -> tuple[str, str] | None:
    """Return the shape of a link and the text that it asks for, or None if it is no such link.

    The shape says which form of link this is. For example:

        /urn:example:a                  gives ("/urn:", "urn:example:a")
        /uri-res/N2L?urn:example:a      gives ("/uri-res/N2L", "urn:example:a")
    """
    if not query and _is_a_bare_urn(path):  # a fast path, which nearly every link takes
        return "/urn:", path[1:]
    # A URN can end in "?+…" or "?=…" (RFC 8141 §2.3). In a link, that part arrives as the query.
    components = f"?{query}" if query.startswith(("+", "=")) else ""
    if _starts_with_urn(unquote(path)):
        return "/urn:", _decode_path(path[1:]) + components
    if path.startswith("/redirect/"):
        return "/redirect/", _decode_path(path.removeprefix("/redirect/")) + components
    if path.startswith("/uri-res/"):
        # In an encoded URN, “&” would be “%26”. So a bare “&” starts some other parameter.
        if _is_encoded(query):
            return path, _decode_if_encoded(query.partition("&")[0])
        return path, query  # The whole query is the URN, as it stands (RFC 2169 §2).
    if path not in _PARAMETERS:
        return None
    for parameter in query.split("&"):
        name, equals_sign, value = parameter.partition("=")
        if equals_sign and name.lower() == _PARAMETERS[path]:
            return path, _decode_if_encoded(value)
    return None if path == "/" else (path, "")  # With no URN, "/" is only the front page.


def _decode_path(text: str) -> str:
    """Return the URN that is written in a path, spelt as a URN must be.

    For example, "urn:ex:a b", "urn%3Aex%3Aa%20b" and "urn%253Aex%253Aa%2520b" all give
    "urn:ex:a%20b".
    """
    escaped = encoded_again(text)  # This escapes only what a URN cannot hold, such as a space.
    return _decode_if_encoded(_decode_if_encoded(escaped))  # Some links were encoded twice.


def _decode_if_encoded(text: str) -> str:
    """Decode a URN that was percent-encoded as a whole. Return any other text unchanged.

    Characters that a URN cannot hold stay escaped: "urn%3Aex%3Aa%20b" gives "urn:ex:a%20b".
    """
    return quote(unquote(text), safe=f"%{_PLAIN}?#") if _is_encoded(text) else text


def encoded_again(text: str) -> str:
    """Percent-encode the characters that a URN cannot hold, such as spaces. Each `%` is kept."""
    return text if _needs_no_escape(text) else quote(text, safe=f"%{_PLAIN}")


def spellings_in(segment: str) -> list[str]:
    """Return the two URNs that part of a path such as /names/<urn> can mean, the likelier first.

    Our own links to such pages write each `%` of a name as `%25`, so they must be decoded once.
    Other people usually paste a name in unchanged. So the decoded spelling comes first only if the
    text has `%25` in it:

        urn:ex:e%252Ff    gives ["urn:ex:e%2Ff", "urn:ex:e%252Ff"]
        urn:ex:e%2Ff      gives ["urn:ex:e%2Ff", "urn:ex:e/f"]
    """
    decoded, as_sent = encoded_again(unquote(segment)), _decode_path(segment)
    return [decoded, as_sent] if "%25" in segment else [as_sent, decoded]
