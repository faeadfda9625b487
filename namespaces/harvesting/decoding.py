"""Decode the bytes of a source's reply, piece by piece, into text that an XML parser will accept.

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
_REFERENCE = re.compile(r"&#(?:x0*([0-9A-Fa-f]{1,8})|0*([0-9]{1,8}));")
_UNFINISHED_REFERENCE = re.compile(r"&(?:#\w{0,16})?\Z")
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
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
        # A byte that cannot be read becomes U+FFFD, which no name or address may then hold.
        decoder = codecs.getincrementaldecoder(_encoding_of(head))("replace")
        # PHP often prints a blank line first.
        text = self._cleaned(decoder.decode(head).lstrip("\ufeff \t\r\n"))
        if _WEB_PAGE.match(text[:2_000]):
            raise SourceFault(f"The reply is a web page, and not XML. {BOT_WALL}")
        for piece in self.pieces:
            # A reference may be split between two pieces, so its beginning waits for the next.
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
        code = int(reference[1], 16) if reference[1] else int(reference[2])
        if code <= 0x10FFFF and not _FORBIDDEN.match(chr(code)):
            return reference[0]
        self.stripped += 1
        return ""


def _encoding_of(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    declared = _ENCODING.match(head)
    if not declared:
        return "utf-8"
    name = declared[1].decode()
    with suppress(LookupError):
        known = codecs.lookup(name).name
        # A reply whose declaration could be read as ASCII is not UTF-16, whatever it declares.
        if known.startswith(("utf-", "ascii")):
            return "utf-8"
        if known.startswith(("iso8859", "cp125", "koi8", "euc", "shift_jis", "gb", "big5")):
            return known
    raise SourceFault(f"The reply’s encoding, {name[:40]}, is not known. Have it sent as UTF-8.")
