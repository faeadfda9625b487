"""Validate, compare and encode the addresses (URLs) to which names lead."""

import re
from contextlib import suppress
from urllib.parse import unquote, urlsplit

import idna
from django.conf import settings
from django.utils.encoding import iri_to_uri

# Matches an ordinary ASCII URL with no user and no port. Nearly every address is like that, and
# needs no further validation or encoding.
is_plain_address = re.compile(
    r"https?://[A-Za-z0-9.-]+(?:/[A-Za-z0-9._~/%#?&=+@!$'()*-]*)?"
).fullmatch
_WEB_ADDRESS = re.compile(
    r"""(?i:https?)://
    (?:[^\s/?#\\@]*@)?                                          # user
    (?P<host>\[[0-9A-Fa-f:.]+\] | [^\s/?#\\@:\[\]<>"^|,;]+)     # host
    (?::(?P<port>[0-9]{0,5}))?
    (?:[/?#]\S*)?""",
    re.VERBOSE,
)
# Two addresses with no space between them: https://example.org/a,https://example.org/b
_RUN_TOGETHER = re.compile(r"[^?#]*[,;|]https?://")
_BEFORE_PATH = re.compile(r"[^/]*//[^/?#]*")  # such as https://example.org:8080
# A path with a ".." segment, as in /maps/../other. %2e is an encoded dot.
_HAS_DOT_DOT = re.compile(r"(?i)[^?#]*/(?:\.|%2e){2}(?:[/?#]|$)")
# A path at which this registry resolves a URN: /urn:example:1 or /uri-res/N2L?urn:example:1. I2L
# is another name for N2L, and %3a is an encoded colon.
_RESOLVER_PATH = re.compile(r"(?i)/(?:uri-res/[ni]2l\?)?(?P<urn>urn(?::|%3a)[^?#]*)")
HIGHEST_PORT = 65_535


def address_fault(url: str, is_last: bool = True) -> str:
    """Return why a text cannot be an address, or "" if it can.

    The caller puts the text in front, as in "… has its scheme twice." `is_last` is false if another
    address follows this one in a list.
    """
    ends_in_separator = not is_last and url.endswith((",", ";"))
    if ends_in_separator or (url.count("://") > 1 and _RUN_TOGETHER.match(url)):
        return (
            "has punctuation before the next address. Put only a space between two addresses, or "
            "percent-encode the mark if it belongs there."
        )
    if url.partition("://")[2].startswith(("http://", "https://")):
        return "has its scheme twice. Remove one."
    found = _WEB_ADDRESS.fullmatch(url)
    if found and url.isprintable():
        if int(found["port"] or 0) > HIGHEST_PORT:
            return f"has a port above {HIGHEST_PORT:,}, the highest that there is."
        return "" if _ascii_host(found["host"]) else "has a host that is no valid domain name."
    # The text is not an address. The remaining tests only choose the most helpful message.
    if not url.lower().startswith(("http://", "https://")):
        return "is not an http or https address. Begin it with https:// or http://"
    if " " in url or not url.isprintable():
        return "holds a space or an invisible character. Remove it, or write a space as %20."
    return "has no valid host and port after the “//”."


def as_uri(url: str) -> str:
    """Return an address in ASCII: its host in IDNA (xn--…), and the rest percent-encoded."""
    if is_plain_address(url):
        return url
    if found := _WEB_ADDRESS.fullmatch(url):
        host = _ascii_host(found["host"])
        if host:
            url = url[: found.start("host")] + host + url[found.end("host") :]
    return iri_to_uri(url)


def begins_with(url: str, start: str) -> bool:
    """Return whether an address lies under a URL prefix.

    The host and port must match whole, so https://example.org.test/ is not under
    https://example.org.
    """
    site = _BEFORE_PATH.match(url)
    wanted_site = _BEFORE_PATH.match(start)
    if not site or not wanted_site or site[0].lower() != wanted_site[0].lower():
        return False
    path = url[site.end() :] or "/"
    wanted_path = start[wanted_site.end() :]
    if not path.startswith(wanted_path):
        return False
    # A browser would follow a “..” out of the prefix, unless the prefix is the whole site.
    return wanted_path in ("", "/") or not _HAS_DOT_DOT.match(path)


def host_of(url: str) -> str:
    """Return an address's host, followed by its port unless that is 80 or 443."""
    found = _WEB_ADDRESS.fullmatch(url)
    if not found:
        return ""
    port = int(found["port"] or 0)
    host = found["host"].lower().rstrip(".")[:255]
    return host if port in (0, 80, 443) else f"{host}:{port}"


def site_of(url: str) -> str:
    """Return all of an address that comes before its path."""
    found = _BEFORE_PATH.match(url)
    return found[0] if found else ""


def resolved_here(url: str) -> str:
    """Return the URN in a link to this registry's own resolver, or "" for any other address.

    If the registry runs at https://urn.example, https://urn.example/urn:x:1 gives "urn:x:1".
    """
    if "urn" not in url.lower():
        return ""
    address = _WEB_ADDRESS.fullmatch(url)
    our_url = urlsplit(settings.SITE_URL)
    if not address or address["host"].lower() not in (our_url.hostname, *settings.ALLOWED_HOSTS):
        return ""
    ports = {int(address["port"] or 0), our_url.port or 0}  # 0 means that no port is given.
    # The default ports count as the same, since http and https both reach the registry.
    is_same_port = len(ports) == 1 or ports <= {0, 80, 443}
    path = re.sub(r"^[^/]*//[^/]*", "", url)
    link = _RESOLVER_PATH.match(path)
    if not is_same_port or not link:
        return ""
    is_in_query = "?" in link[0]  # Only a URN in the path has to be percent-decoded.
    return link["urn"] if is_in_query else unquote(link["urn"])


def _ascii_host(host: str) -> str:
    """Return a host in IDNA, or "" if it is not a valid domain name."""
    text = unquote(host)
    if text.isascii():
        return host
    with suppress(UnicodeError):
        return idna.encode(text, uts46=True).decode()
    return ""
