"""Decode a harvested reply's bytes, piece by piece, into text that an XML parser will accept.

Repositories often send control characters, which XML forbids, raw or as references such as `&#11;`.
They are left out here, so that their records can still be read.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from namespaces.lists.files.xml_export import NOT_IN_XML

from .faults import BOT_WALL, SourceFault

_FORBIDDEN = re.compile(NOT_IN_XML)
# A character reference, such as &#x0B; or &#11;
_REFERENCE = re.compile(r"&#(?:x0*(?P<hex>[0-9A-Fa-f]{1,8})|0*(?P<decimal>[0-9]{1,8}));")
_UNFINISHED_REFERENCE = re.compile(r"&(?:#\w{0,16})?\Z")  # such as "&#1" at the end of a piece
# The name of the encoding in <?xml version="1.0" encoding="ISO-8859-1"?>
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# A tag of HTML, after any white space, <?…?> declarations and comments.
_WEB_PAGE = re.compile(
    r"(?is)(?>\s|<\?.*?\?>|<!--.*?-->)*+<(?:!doctype\s+html|html|head|body|script)"
)


class Decoder:
    """Decodes one reply. `stripped` counts the characters that XML forbids, which are left out."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self.pieces = iter(pieces)
        self.stripped = 0

    def texts(self) -> Iterator[str]:
        """Yield the text in pieces. Raise SourceFault if the reply is a web page."""
        head = b""  # enough of the beginning to show the encoding
        while len(head) < 1_000 and (piece := next(self.pieces, b"")):
            head += piece
        # A byte that cannot be decoded becomes U+FFFD. A URN or URL with that is refused later.
        decoder = codecs.getincrementaldecoder(_encoding_of(head))("replace")
        # PHP often prints a blank line first, but XML allows nothing before its declaration.
        text = self._cleaned(decoder.decode(head).lstrip("\ufeff \t\r\n"))
        if _WEB_PAGE.match(text[:2_000]):
            # BOT_WALL is advice on the usual cause, a firewall that challenges robots.
            raise SourceFault(f"The reply is a web page, and not XML. {BOT_WALL}")
        for piece in self.pieces:
            # Yield the text so far, and then decode this piece. If that text ends with the first
            # half of a character reference, hold the half back and join it to this piece.
            unfinished = _UNFINISHED_REFERENCE.search(text, max(0, len(text) - 20))
            end = unfinished.start() if unfinished else len(text)
            yield text[:end]
            text = self._cleaned(text[end:] + decoder.decode(piece))
        yield text + decoder.decode(b"", final=True)

    def _cleaned(self, text: str) -> str:
        text, count = _FORBIDDEN.subn("", text)
        self.stripped += count
        return _REFERENCE.sub(self._if_allowed, text)

    def _if_allowed(self, reference: re.Match[str]) -> str:
        """Return a character reference as it is, or "" if XML forbids its character."""
        code = int(reference["hex"], 16) if reference["hex"] else int(reference["decimal"])
        if code <= 0x10FFFF and not _FORBIDDEN.match(chr(code)):
            return reference[0]
        self.stripped += 1
        return ""


def _encoding_of(head: bytes) -> str:
    """Return the encoding of a reply that begins with these bytes, or raise SourceFault."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    declared = _ENCODING.match(head)
    if not declared:
        return "utf-8"
    name = declared[1].decode()
    with suppress(LookupError):
        known = codecs.lookup(name).name
        # The declaration has just been read as ASCII, so a claim to be UTF-16 or UTF-32 is false.
        if known.startswith(("utf-", "ascii")):
            return "utf-8"
        # Only ordinary character sets are taken. Python also has codecs such as "zlib".
        if known.startswith(("iso8859", "cp125", "koi8", "euc", "shift_jis", "gb", "big5")):
            return known
    raise SourceFault(f"The reply’s encoding, {name[:40]}, is not known. Have it sent as UTF-8.")
