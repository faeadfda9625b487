"""Help to recognise a "soft 404": a page that says “Not found”, but has the status 200.

`probing` asks a site for an address that cannot exist. A page with the same text as that reply is
probably an error page. Since two pages are compared, this works in any language.
"""

import re

from namespaces.names.addresses import site_of

# An id that no site is likely to have. It is a number, since many sites accept only numbers as ids.
NO_RECORD = "9081726354"

_PIECE = re.compile(r"[^/?&=]+")  # a segment of the path, or a key or value of the query
_TAG = re.compile(rb"<[^<>]*>")
_DIGIT = re.compile(r"\d")
_DIGIT_OR_SLASH = re.compile(rb"[\d/]")


def impossible_neighbour(url: str) -> str:
    """Return an address that looks like this one, but should not exist.

    Each piece that has a digit is replaced, so /item/5 gives /item/9081726354. If there is no
    digit, the last segment is replaced, so /item/map gives the same.
    """
    site = site_of(url)
    rest = url.removeprefix(site)
    if _DIGIT.search(rest):
        return site + _PIECE.sub(_without_record_number, rest)
    folder = rest.partition("?")[0].rstrip("/").rpartition("/")[0]
    return f"{site}{folder}/{NO_RECORD}"


def _without_record_number(piece: re.Match[str]) -> str:
    return NO_RECORD if _DIGIT.search(piece[0]) else piece[0]


def steady_text(html: bytes) -> bytes:
    """Return the part of a page's text that stays the same from one reply to the next.

    Tags are dropped. So is each word with a digit or a slash, which may be a time, a token or a
    URL.
    """
    words = _TAG.sub(b" ", html).split()
    return b" ".join(word for word in words if not _DIGIT_OR_SLASH.search(word))
