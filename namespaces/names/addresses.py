"""The addresses to which names lead: which are valid, and how one is written in a header."""

import re
from contextlib import suppress
from urllib.parse import unquote, urlsplit

import idna
from django.conf import settings
from django.utils.encoding import iri_to_uri

# Nearly every address is of this kind, which needs no closer look.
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
_RUN_TOGETHER = re.compile(r"[^?#]*[,;|]https?://")
_RESOLVING = re.compile(r"(?i)/(?:uri-res/[ni]2l\?)?(urn(?::|%3a)[^?#]*)")
_SITE = re.compile(r"[^/]*//[^/?#]*")
_CLIMBS = re.compile(r"(?i)[^?#]*/(?:\.|%2e){2}(?:[/?#]|$)")  # A browser would follow the “..”.
HIGHEST_PORT = 65_535


def address_fault(url: str, is_last: bool = True) -> str:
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
    if url.isprintable() and (found := _WEB_ADDRESS.fullmatch(url)):
        if int(found["port"] or 0) > HIGHEST_PORT:
            return f"has a port above {HIGHEST_PORT:,}, the highest that there is."
        return "" if _ascii_host(found["host"]) else "has a host that is no valid domain name."
    if not url.lower().startswith(("http://", "https://")):
        return "is not an http or https address. Begin it with https:// or http://"
    if " " in url or not url.isprintable():
        return "holds a space or an invisible character. Remove it, or write a space as %20."
    return "has no valid host and port after the “//”."


def as_uri(url: str) -> str:
    """Return an address with its host in IDNA, and with what no URI may hold percent-encoded."""
    if is_plain_address(url):
        return url
    if (found := _WEB_ADDRESS.fullmatch(url)) and (host := _ascii_host(found["host"])):
        url = url[: found.start("host")] + host + url[found.end("host") :]
    return iri_to_uri(url)


def begins_with(url: str, start: str) -> bool:
    """Return whether an address lies under a beginning. A host or a port counts only whole."""
    one, other = _SITE.match(url), _SITE.match(start)
    if not (one and other and one[0].lower() == other[0].lower()):
        return False
    path, wanted = url[one.end() :] or "/", start[other.end() :]
    return path.startswith(wanted) and (wanted in ("", "/") or not _CLIMBS.match(path))


def host_of(url: str) -> str:
    """Return an address's host, with its port unless that is a usual one."""
    found = _WEB_ADDRESS.fullmatch(url)
    port = int(found["port"] or 0) if found else 0
    host = found["host"].lower().rstrip(".")[:255] if found else ""
    return host if port in (0, 80, 443) else f"{host}:{port}"


def site_of(url: str) -> str:
    """Return all of an address that comes before its path."""
    return found[0] if (found := _SITE.match(url)) else ""


def resolved_here(url: str) -> str:
    """Return the URN that an address asks this very site to resolve, or ""."""
    found = _WEB_ADDRESS.fullmatch(url) if "urn" in url.lower() else None
    site = urlsplit(settings.SITE_URL)
    if found and found["host"].lower() in (site.hostname, *settings.ALLOWED_HOSTS):
        ports = {int(found["port"] or 0), site.port or 0}
        path = re.sub(r"^[^/]*//[^/]*", "", url)
        if (len(ports) == 1 or ports <= {0, 80, 443}) and (asked := _RESOLVING.match(path)):
            return asked[1] if "?" in asked[0] else unquote(asked[1])
    return ""


def _ascii_host(host: str) -> str:
    if (text := unquote(host)).isascii():
        return host
    with suppress(UnicodeError):
        return idna.encode(text, uts46=True).decode()
    return ""
