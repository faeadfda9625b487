"""Parse a harvested reply one record at a time, so that a broken record spoils no other.

`cutting` splits the text into records and the envelope, which is all that lies around them. No DTD
is ever read, so a reply cannot define entities that blow up in memory or read local files.
"""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from io import StringIO
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, XMLParser
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from .cutting import LONGEST_PART, Cutter, ReplyPart
from .decoding import Decoder
from .faults import TELL_OPERATOR, SourceFault, TransientFault

DEEPEST_NESTING = 200
LONGEST_HEAD = 10_000  # So many characters of the envelope are searched for xmlns declarations.
# Such as xmlns:dc="http://purl.org/dc/elements/1.1/"
_XMLNS_DECLARATION = re.compile(r"""\s(xmlns:[\w.-]+)\s*=\s*("[^"<&]*"|'[^'<&]*')""")

# The patterns below read a record that cannot be parsed. A tag may have a prefix, such as "oai:".
# The text in <identifier>…</identifier>.
_IDENTIFIER = re.compile(r"<(?:[\w.-]{1,40}:)?identifier(?:\s[^<>]{0,200})?>([^<]{1,2000})</")
# Only XML's own references. `html.unescape` alone would also change a bare “&section”.
_REFERENCE = re.compile(r"&(?:#\w+|amp|lt|gt|quot|apos);")
_HEADER = re.compile(r"<(?:[\w.-]{1,40}:)?header[\s/>]")
_HEADER_END = re.compile(r"</(?:[\w.-]{1,40}:)?header|<(?:[\w.-]{1,40}:)?metadata")
_START_TAG = re.compile(r"<([A-Za-z_][\w.:-]{0,60})[\s/>]")
_LINE_END = re.compile(r"\r\n?|\n")
_HOW_TO_MEND = (
    "Have the repository close each tag, write “&” as “&amp;” and “<” as “&lt;”, and use no "
    "entity of HTML, such as “&nbsp;”."
)


class BrokenRecord(NamedTuple):
    """A record that cannot be parsed."""

    identifier: str  # empty if even that cannot be read
    fault: str
    hides_others: bool  # whether records may have been lost within it


class XmlReply:
    """One reply. Read its `records` first, and then the `envelope` that was around them.

    `tags` is the pattern with which `cutting` finds the records. XML namespaces are removed from
    all the parsed elements, since some repositories get them wrong or leave them out.
    """

    def __init__(self, pieces: Iterable[bytes], tags: re.Pattern[str]) -> None:
        self.decoder = Decoder(pieces)
        self._tags = tags
        self._envelope = StringIO()
        # A record may use prefixes that only the envelope declares. So each record is parsed inside
        # a wrapper element that repeats them. This is its start tag, such as <_ xmlns:dc="…">.
        self._wrapper = ""

    def records(self) -> Iterator[Element | BrokenRecord]:
        for part in Cutter(self._tags).parts(self.decoder.texts()):
            if part.is_record:
                yield from self._records_in(part)
                continue
            self._envelope.write(part.text)
            if self._envelope.tell() > LONGEST_PART:
                raise SourceFault(
                    "The reply has over 4 MB that is in no record. Check the address and format."
                )

    def envelope(self) -> Element:
        text = self._envelope.getvalue()
        try:
            root: Element = fromstring(text, forbid_dtd=True)
        except DefusedXmlException:
            raise SourceFault(
                "The reply has a DOCTYPE, whose entities are never read. Have it sent without one."
            ) from None
        except ParseError as error:
            raise TransientFault(
                "The reply is cut short, or is not well-formed XML outside its records"
                f"{_place_and_cause(error, text)}. {TELL_OPERATOR}"
            ) from None
        if _is_too_deep(root):
            raise SourceFault("The reply is nested too deeply. Check the address and format.")
        _drop_namespaces(root)
        return root

    def _records_in(self, part: ReplyPart) -> Iterable[Element | BrokenRecord]:
        """Parse a part, which is usually one record.

        `cutting` makes no cut before a record that has no <header>. Such records stay at the end of
        the previous record's part, so one part can hold several.
        """
        if part.is_too_long:
            return [_broken(part, "is over 4 MB long. Have the repository shorten it.")]
        if not self._wrapper:
            declared = dict(_XMLNS_DECLARATION.findall(self._envelope.getvalue()[:LONGEST_HEAD]))
            attributes = " ".join(f"{key}={uri}" for key, uri in declared.items())
            self._wrapper = f"<_ {attributes}>"
        text = f"{self._wrapper}{part.text}</_>"
        parser = XMLParser()  # The plain parser is safe here, since no DTD can follow a start tag.
        try:
            parser.feed(text)
            root = parser.close()
        except ParseError as error:
            fault = f"is not well-formed XML{_place_and_cause(error, text)}. {_HOW_TO_MEND}"
            return [_broken(part, fault)]
        # A record with few tags cannot be too deep, and counting them is quicker than the walk.
        if text.count("<") > DEEPEST_NESTING and _is_too_deep(root):
            return [_broken(part, "is nested too deeply. Have the repository simplify it.")]
        _drop_namespaces(root)
        return root.findall("record")


def _broken(part: ReplyPart, fault: str) -> BrokenRecord:
    """Describe a record that cannot be parsed, with its identifier if a pattern can find that."""
    # The metadata may have <identifier> elements too, so only the header is searched.
    header = _HEADER_END.split(part.text, 1)[0]
    found = _IDENTIFIER.search(header)
    identifier = ""
    if found:
        identifier = _REFERENCE.sub(lambda reference: unescape(reference[0]), found[1]).strip()
    has_another = len(_HEADER.findall(part.text)) > 1  # A second header means a second record.
    return BrokenRecord(
        identifier, f"The record {fault}", hides_others=has_another or not identifier
    )


def _place_and_cause(error: ParseError, text: str) -> str:
    """Return words for a message, such as ", after the tag “title”: mismatched tag".

    The text at the error is not quoted, since it may be private.
    """
    line, column = error.position
    # Turn the line and column into an index. The split's last item begins with the error's line.
    from_error_line = _LINE_END.split(text, line - 1)[-1]
    error_index = len(text) - len(from_error_line) + column
    tags = _START_TAG.findall(text, 0, error_index + 1)
    place = f", after the tag “{tags[-1]}”" if tags else ""
    return f"{place}: {ErrorString(error.code)}"


def _is_too_deep(root: Element) -> bool:
    level = [root]
    for _ in range(DEEPEST_NESTING):
        level = [child for element in level for child in element]
        if not level:
            return False
    return True


def _drop_namespaces(root: Element) -> None:
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # "{namespace}title" becomes "title".
