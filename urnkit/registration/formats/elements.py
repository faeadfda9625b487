"""Walk the elements of XML or HTML while it is being parsed, without building a tree in memory.

All the Elements of a document read from one stream of events. So an element's content can be read
only once, and only until the loop moves on to the next element:

  for row in table.children("tr"):
      for cell in row.children("td"):
          print(cell.short_text())
"""

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from .source import TooLarge, UnreadableDocument

# What a parser reports. A start tag is a tuple of the element's name, attributes and line number.
# A piece of text is a string, and an end tag is None.
Event = tuple[str, dict[str, str], int] | str | None

CHUNK_SIZE = 16 * 1024
DEEPEST_NESTING = 64
_LONGEST_TAG_BYTES = 512 * 1024
_MOST_NAMES = 5_000  # different names of tags and attributes


class _EventStream:
    __slots__ = ("depth", "events")

    def __init__(self, events: Iterator[Event]) -> None:
        self.events = events
        self.depth = 0  # how many elements are open


class Element:
    """An element whose content can be read once. What is not read is skipped."""

    __slots__ = ("_depth", "_stream", "attributes", "line", "name")

    def __init__(
        self, stream: _EventStream, name: str, attributes: dict[str, str], line: int
    ) -> None:
        self.name = name
        self.attributes = attributes
        self.line = line
        self._stream = stream
        self._depth = stream.depth

    def __iter__(self) -> Iterator["Element | str"]:
        """Yield the text and elements directly inside, skipping what the caller leaves unread."""
        stream = self._stream
        depth = self._depth
        while stream.depth >= depth:  # until this element has ended
            event = next(stream.events, None)
            if event is None:  # an end tag, or the end of the document
                stream.depth -= 1
            elif isinstance(event, str):
                if stream.depth == depth:
                    yield event
            else:  # a start tag
                stream.depth += 1
                if stream.depth == depth + 1:
                    yield Element(stream, *event)

    def children(self, *names: str) -> Iterator["Element"]:
        """Yield the elements directly inside, or those of them with one of these names."""
        for child in self:
            if not isinstance(child, str) and (not names or child.name in names):
                yield child

    def find(self, *names: str) -> Iterator["Element"]:
        """Yield the outermost elements with one of these names, at any depth."""
        for child in self.children():
            if child.name in names:
                yield child
            else:
                yield from child.find(*names)

    def get(self, name: str, default: str = "") -> str:
        """Return an attribute's value, ignoring any XML prefix: "val" also finds "w:val"."""
        for key in self.attributes:
            if key.endswith(name) and _without_prefix(key) == name:
                return self.attributes[key]
        return default

    def short_text(self, most: int = 2000) -> str:
        """Return the text inside the element and its descendants, cut to `most` characters."""
        text = ""
        for child in self:
            piece = child if isinstance(child, str) else child.short_text(most)
            text = (text + piece)[:most]
        return text


def document_element(events: Iterator[Event]) -> Element:
    """Return an element without a name, which holds the whole document."""
    return Element(_EventStream(events), "", {}, 1)


def xml_document(chunks: Iterable[bytes] | Iterable[str]) -> Element:
    """Return an XML document as an Element. It is parsed while the caller walks it.

    The walk raises ExpatError if the XML is malformed, and UnreadableDocument if it has a DTD.
    """
    return document_element(_xml_events(chunks))


def _xml_events(chunks: Iterable[bytes] | Iterable[str]) -> Iterator[Event]:
    events: list[Event] = []
    depth = unparsed_bytes = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > DEEPEST_NESTING:
            raise UnreadableDocument(
                f"The document is damaged: its markup is nested more than {DEEPEST_NESTING} deep. "
                "Save it again, or paste its text."
            )
        events.append((_without_prefix(name), attributes, parser.CurrentLineNumber))

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        events.append(None)

    names: dict[str, str] = {}  # Expat adds each name of a tag or an attribute to this.
    parser = expat.ParserCreate(intern=names)
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = events.append
    parser.StartDoctypeDeclHandler = _refuse_dtd  # A DTD could define entities, which are unsafe.
    for chunk in chunks:
        position = parser.CurrentByteIndex
        parser.Parse(chunk, False)
        # Expat keeps an unfinished tag in memory, and also every name that it has seen, so both are
        # limited. If its position has not moved, it is still inside the same tag.
        if parser.CurrentByteIndex == position:
            unparsed_bytes += len(chunk)
        else:
            unparsed_bytes = 0
        if unparsed_bytes > _LONGEST_TAG_BYTES or len(names) > _MOST_NAMES:
            raise TooLarge("has a tag that is too long, or too many kinds of tag")
        yield from events
        events.clear()
    parser.Parse(b"", True)
    yield from events


def _refuse_dtd(*_: object) -> None:
    raise UnreadableDocument(
        "The document is unsafe: it has a document type declaration where none belongs. "
        "Save it again, or paste its text."
    )


def _without_prefix(name: str) -> str:
    """Return "p" for "w:p". Each program chooses its own XML prefixes, so they are ignored."""
    return name.rpartition(":")[2]
