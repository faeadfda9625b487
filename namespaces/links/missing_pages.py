"""Tell a page that says “Not found” with a 200, by asking for an address that cannot exist.

The two pages are compared, so no word of any language has to be known.
"""

import re

from namespaces.names.addresses import site_of

NO_RECORD = "9081726354"  # It is a number, since many sites look up nothing else.

_PIECE = re.compile(r"[^/?&=]+")
_TAG = re.compile(rb"<[^<>]*>")
_DIGIT = re.compile(r"\d")
_DIGIT_OR_SLASH = re.compile(rb"[\d/]")


def impossible_neighbour(url: str) -> str:
    """Return an address like this one at which nothing can be, such as /item/9081726354."""
    site = site_of(url)
    rest = url.removeprefix(site)
    if _DIGIT.search(rest):
        return site + _PIECE.sub(lambda e: NO_RECORD if _DIGIT.search(e[0]) else e[0], rest)
    folder = rest.partition("?")[0].rstrip("/").rpartition("/")[0]
    return f"{site}{folder}/{NO_RECORD}"


def steady_text(html: bytes) -> bytes:
    """Return a page's text, without the times, tokens and addresses that differ in each reply."""
    words = _TAG.sub(b" ", html).split()
    return b" ".join(word for word in words if not _DIGIT_OR_SLASH.search(word))
