"""Walk XML or HTML as a tree while it is being parsed, so that no tree is ever in memory."""

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from .source import TooLarge, UnreadableDocument

# An element's name, attributes and line; a piece of text; or None where an element ends.
Event = tuple[str, dict[str, str], int] | str | None

CHUNK = 16 * 1024
DEEPEST = 64
_LONGEST_TAG = 512 * 1024
_MOST_NAMES = 5_000


class _Stream:
    __slots__ = ("depth", "events")

    def __init__(self, events: Iterator[Event]) -> None:
        self.events = events
        self.depth = 0  # how many elements are open


class Element:
    """An element whose content can be read once. What is not read is skipped."""

    __slots__ = ("_depth", "_stream", "attributes", "line", "name")

    def __init__(self, stream: _Stream, name: str, attributes: dict[str, str], line: int) -> None:
        self.name, self.attributes, self.line = name, attributes, line
        self._stream, self._depth = stream, stream.depth

    def __iter__(self) -> Iterator["Element | str"]:
        stream, depth = self._stream, self._depth
        while stream.depth >= depth:
            event = next(stream.events, None)
            if event is None:
                stream.depth -= 1
            elif isinstance(event, str):
                if stream.depth == depth:
                    yield event
            else:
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
        """Return an attribute's value, whatever its prefix."""
        for key in self.attributes:
            if key.endswith(name) and _local(key) == name:
                return self.attributes[key]
        return default

    def short_text(self, most: int = 2000) -> str:
        """Return the start of all the text inside."""
        text = ""
        for child in self:
            text = (text + (child if isinstance(child, str) else child.short_text(most)))[:most]
        return text


def document_element(events: Iterator[Event]) -> Element:
    """Return an element without a name, which holds the whole document."""
    return Element(_Stream(events), "", {}, 1)


def xml_document(chunks: Iterable[bytes] | Iterable[str]) -> Element:
    """Parse XML as it is walked. It raises ExpatError if it is malformed, and refuses a DTD."""
    return document_element(_xml_events(chunks))


def _xml_events(chunks: Iterable[bytes] | Iterable[str]) -> Iterator[Event]:
    events: list[Event] = []
    depth = stalled = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > DEEPEST:
            raise UnreadableDocument(
                f"The document is damaged: its markup is nested more than {DEEPEST} deep. "
                "Save it again, or paste its text."
            )
        events.append((_local(name), attributes, parser.CurrentLineNumber))

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        events.append(None)

    names: dict[str, str] = {}
    parser = expat.ParserCreate(intern=names)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = events.append
    parser.StartDoctypeDeclHandler = _refuse_dtd  # without which there can be no entities
    for chunk in chunks:
        position = parser.CurrentByteIndex
        parser.Parse(chunk, False)
        # Expat keeps an unfinished tag whole, and every name that it has met.
        stalled = stalled + len(chunk) if parser.CurrentByteIndex == position else 0
        if stalled > _LONGEST_TAG or len(names) > _MOST_NAMES:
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


def _local(name: str) -> str:
    """Return a name without its prefix, which differs from one program to another."""
    return name.rpartition(":")[2]
