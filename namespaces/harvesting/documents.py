"""Read a source's XML an element at a time, with no DTD, and so with no entities."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from namespaces.lists.files.xml_export import NOT_IN_XML

LARGEST_RECORD = 2**22  # characters
DEEPEST = 200
BOT_WALL = (
    "If the address is right, a bot wall or a sign-in page probably stands in front of it. Ask "
    "its operator to let this site through."
)
_FORBIDDEN = re.compile(NOT_IN_XML)
_REFERENCE = re.compile(r"&#(?:x0*([0-9A-Fa-f]{1,8})|0*([0-9]{1,8}));")
_UNFINISHED_REFERENCE = re.compile(r"&(?:#\w{0,16})?\Z")
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_WEB_PAGE = re.compile(
    r"(?is)(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!doctype\s+html|html|head|body|script)"
)


class SourceFault(Exception):
    """The source cannot be read on. The message says why, for its maintainers."""


class PassingFault(SourceFault):
    """Another try may go better."""


class Document:
    """One reply. `stripped` counts the characters that XML forbids, which are left out."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self.pieces, self.stripped, self.root = iter(pieces), 0, ""

    def elements(self, depth: int) -> Iterator[Element]:
        """Yield each element down to a depth as it ends, and then forget it. The root's is 1.

        Tags lose their namespace, which some emitters get wrong or leave out.
        """
        parser: Any = XMLPullParser(["start", "end"])
        prolog, path, held = _Prolog(), list[Element](), 0
        try:
            for text in chain(self._texts(), [None]):
                if text is None:
                    parser.close()
                else:
                    prolog.check(text)
                    parser.feed(text)
                    held += len(text)
                for event, element in parser.read_events():
                    if event == "start":
                        element.tag = element.tag.rpartition("}")[2]
                        path.append(element)
                        self.root = self.root or element.tag
                    elif path.pop() is not None and 0 < len(path) < depth:
                        yield element
                        path[-1].remove(element)
                        held = 0
                if held > LARGEST_RECORD or len(path) > DEEPEST:
                    raise SourceFault("A record is over 4 MB long, or is nested too deeply.")
        except ParseError as error:
            raise PassingFault(
                f"The reply is cut short, or is not well-formed XML: {error}."
            ) from None

    def _texts(self) -> Iterator[str]:
        head = b""
        while len(head) < 1_000 and (piece := next(self.pieces, b"")):
            head += piece
        # A byte that cannot be read becomes U+FFFD, which no name or address may then hold.
        decoder = codecs.getincrementaldecoder(_encoding_of(head))("replace")
        # PHP often prints a blank line first.
        text = self._cleaned(decoder.decode(head).lstrip("\ufeff \t\r\n"))
        if _WEB_PAGE.match(text[:2_000]):
            raise SourceFault(f"The reply is a web page, and not XML. {BOT_WALL}")
        for piece in self.pieces:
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
        code = int(reference[1], 16) if reference[1] else int(reference[2])
        if code <= 0x10FFFF and not _FORBIDDEN.match(chr(code)):
            return reference[0]
        self.stripped += 1
        return ""


class _Prolog:
    """Shows defusedxml all that comes before the root. It is too slow for the rest."""

    def __init__(self) -> None:
        self.has_ended, self.parser = False, DefusedXMLParser(target=self, forbid_dtd=True)

    def start(self, *element: object) -> None:
        self.has_ended = True

    def check(self, text: str) -> None:
        for at in range(0, len(text), 200):
            if self.has_ended:
                return
            try:
                self.parser.feed(text[at : at + 200])
            except DefusedXmlException:
                raise SourceFault(
                    "The reply has a DOCTYPE, whose entities are never read."
                ) from None


def _encoding_of(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if not (declared := _ENCODING.match(head)):
        return "utf-8"
    name = declared[1].decode()
    with suppress(LookupError):
        name = codecs.lookup(name).name
    # One that could be read as ASCII so far is not UTF-16, whatever it says.
    if name.startswith(("utf-", "ascii")):
        return "utf-8"
    if name.startswith(("iso8859", "cp125", "koi8", "euc", "shift_jis", "gb", "big5")):
        return name
    raise SourceFault(f"The reply’s encoding, {name[:40]}, is not known. Have it sent as UTF-8.")
