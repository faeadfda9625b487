"""Parse an XML file that a person wrote, such as a draft's source, without fetching anything.

Such files often have a DOCTYPE and use named entities, which the parser in elements.py refuses as
unsafe. So the DOCTYPE is skipped, and each entity is replaced before the parser sees it.
"""

import re
from collections.abc import Iterator
from html.entities import html5

from .elements import CHUNK_SIZE, Element, xml_document
from .source import Allowance

# White space, processing instructions and comments.
_PROLOG = re.compile(r"(?>\s++|<\?.*?\?>|<!--.*?-->)*+", re.S)
# A whole DOCTYPE, with any declarations in square brackets inside it.
_DOCTYPE = re.compile(
    r"""<!DOCTYPE(?>[^\[>"']++|"[^"]*+"|'[^']*+')*+
    (?:\[(?><!--.*?(?:-->|\Z)|"[^"]*+"|'[^']*+'|[^\]"'<]++|<)*+\]\s*+)?>""",
    re.S | re.X,
)
_ROOT = re.compile(r"<(?:[\w-]++:)?([\w-]++)[\s/>]")
# An entity other than XML's own five. CDATA and comments match too, so that they are skipped.
_REFERENCE = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|&(?!(?:amp|lt|gt|quot|apos);)([\w.-]{1,80});",
    re.S,
)
# The characters that xml2rfc has names for, beyond HTML's.
_CHARACTERS = {"nbhy": "-", "zwsp": "", "wj": ""}


def root_name(text: str) -> str:
    """Return the name of the outermost element, or "" if the text does not start as XML does."""
    root = _ROOT.match(text, _root_start(text))
    return root[1] if root else ""


def _root_start(text: str) -> int:
    """Return where the root starts: past comments, instructions and the document type."""
    position = _skip_prolog(text, 0)
    doctype = _DOCTYPE.match(text, position)
    return _skip_prolog(text, doctype.end()) if doctype else position


def _skip_prolog(text: str, position: int) -> int:
    prolog = _PROLOG.match(text, position)
    return prolog.end() if prolog else position


def parse_xml(text: str, allowance: Allowance) -> Element:
    """Return the document to walk. An entity that is no mere character stays as `&name;`."""
    allowance.add_elements(text.count("<") - text.count("</") + text.count("&"))
    return xml_document(_chunks(text))


def _chunks(text: str) -> Iterator[str]:
    """Yield the text from its root element onwards, in chunks, with the entities replaced."""
    position = _root_start(text)
    yield "\n" * text.count("\n", 0, position)  # This keeps the line numbers right.
    for reference in _REFERENCE.finditer(text, position):
        if name := reference[1]:
            yield from _cut(text, position, reference.start())
            position = reference.end()
            known = _CHARACTERS.get(name, html5.get(f"{name};"))
            if known is None:
                yield f"&amp;{name};"
            else:
                yield "".join(f"&#{ord(character)};" for character in known)
    yield from _cut(text, position, len(text))


def _cut(text: str, start: int, stop: int) -> Iterator[str]:
    return (text[at : min(at + CHUNK_SIZE, stop)] for at in range(start, stop, CHUNK_SIZE))
