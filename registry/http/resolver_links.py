"""The shapes of link that ask for a URN to be resolved, this site's own and those in print."""

import re
from urllib.parse import quote, unquote

# What strays before the URN makes it a near miss, such as a doubled slash or a bracket.
URN_IN_PATH = r"[^A-Za-z0-9]{0,3}[Uu][Rr][Nn]:"
_has_urn_in_path = re.compile(f"/{URN_IN_PATH}").match
_PARAMETERS = {"/": "identifier", "/resolve": "urn", "/resolve/": "urn", "/urn/resolver.pl": "urn"}
_needs_no_escape = re.compile(r"[\w%/:@!$&'()*+,;=.~-]*", re.ASCII).fullmatch


def asked_for(path: str, query: str) -> tuple[str, str] | None:
    """Return the shape of a link and the text that it asks for, or None if it is no such link."""
    if _has_urn_in_path(path):
        return "/urn:", _in_path(path[1:], query)
    if path.startswith("/uri-res/"):
        # RFC 2169 §2: the query is raw. One that is wholly encoded ends at a bare “&”.
        return path, _decoded(query.partition("&")[0]) if _is_encoded(query) else query
    if path.startswith("/redirect/"):
        return "/redirect/", _in_path(path.removeprefix("/redirect/"), query)
    if key := _PARAMETERS.get(path):
        for parameter in query.split("&"):
            name, is_given, value = parameter.partition("=")
            if is_given and name.lower() == key:
                return path, _decoded(value) if _is_encoded(value) else value
        return None if path == "/" else (path, "")
    return None


def encoded_again(text: str) -> str:
    """Return a URN that has been decoded with the escapes that it cannot do without."""
    return text if _needs_no_escape(text) else quote(text, safe="%/:@!$&'()*+,;=")


def _in_path(text: str, query: str) -> str:
    # Only the server has decoded it, unless its link was encoded twice.
    urn = _decoded(text) if _is_encoded(text) else encoded_again(text)
    return f"{urn}?{query}" if query.startswith(("+", "=")) else urn


def _is_encoded(text: str) -> bool:
    return text[3:6].lower() == "%3a"


def _decoded(text: str) -> str:
    return quote(unquote(text), safe="%/:@!$&'()*+,;=?#")
