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
# A whole DOCTYPE. The second line matches its optional declarations in square brackets. Quoted
# strings and comments are matched whole, because they may hold a ">" or a "]".
_DOCTYPE = re.compile(
    r"""<!DOCTYPE(?>[^\[>"']++|"[^"]*+"|'[^']*+')*+
    (?:\[(?><!--.*?(?:-->|\Z)|"[^"]*+"|'[^']*+'|[^\]"'<]++|<)*+\]\s*+)?>""",
    re.S | re.X,
)
# A start tag. The group is its name, without any prefix.
_ROOT = re.compile(r"<(?:[\w-]++:)?([\w-]++)[\s/>]")
# An entity such as "&nbsp;", but not one of XML's own five. The group is its name. CDATA sections
# and comments match too, with no group, so that the entities inside them are left alone.
_REFERENCE = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|&(?!(?:amp|lt|gt|quot|apos);)([\w.-]{1,80});",
    re.S,
)
# Entities that xml2rfc, the format of Internet-Drafts, defines in addition to those of HTML.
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
    """Return the document as an Element, and count its markup towards the upload's limits.

    A known entity, such as "&nbsp;", becomes its character. Any other stays as the text "&name;".
    """
    start_tags = text.count("<") - text.count("</")
    allowance.add_elements(start_tags + text.count("&"))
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
    """Yield `text[start:stop]` in chunks."""
    return (text[at : min(at + CHUNK_SIZE, stop)] for at in range(start, stop, CHUNK_SIZE))
