"""Parse an XML file that a person wrote, without expanding or fetching anything."""

import re
from collections.abc import Iterator
from html.entities import html5

from .elements import CHUNK, Element, xml_document
from .source import Allowance

_PROLOG = re.compile(r"(?>\s++|<\?.*?\?>|<!--.*?-->)*+", re.S)
_DOCTYPE = re.compile(
    r"""<!DOCTYPE(?>[^\[>"']++|"[^"]*+"|'[^']*+')*+
    (?:\[(?><!--.*?(?:-->|\Z)|"[^"]*+"|'[^']*+'|[^\]"'<]++|<)*+\]\s*+)?>""",
    re.S | re.X,
)
_ROOT = re.compile(r"<(?:[\w-]++:)?([\w-]++)[\s/>]")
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
    position = _end_of_remarks(text, 0)
    doctype = _DOCTYPE.match(text, position)
    return _end_of_remarks(text, doctype.end()) if doctype else position


def _end_of_remarks(text: str, position: int) -> int:
    remarks = _PROLOG.match(text, position)
    return remarks.end() if remarks else position


def parse_xml(text: str, allowance: Allowance) -> Element:
    """Return the document to walk. An entity that is no mere character stays as `&name;`."""
    allowance.add_elements(text.count("<") - text.count("</") + text.count("&"))
    return xml_document(_chunks(text))


def _chunks(text: str) -> Iterator[str]:
    position = _root_start(text)
    yield "\n" * text.count("\n", 0, position)
    for reference in _REFERENCE.finditer(text, position):
        if name := reference[1]:
            yield from _cut(text, position, reference.start())
            position = reference.end()
            known = _CHARACTERS.get(name, html5.get(f"{name};"))
            yield f"&amp;{name};" if known is None else "".join(f"&#{ord(c)};" for c in known)
    yield from _cut(text, position, len(text))


def _cut(text: str, start: int, stop: int) -> Iterator[str]:
    return (text[at : min(at + CHUNK, stop)] for at in range(start, stop, CHUNK))
