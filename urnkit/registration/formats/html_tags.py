"""Split HTML into events for elements.py, adding the end tags that HTML allows to be left out.

An event is a tuple for a start tag, a string for text, or None for an end tag. So "<p>a<br>" gives
("p", {}, 1), "a", ("br", {}, 1) and None. The tuple holds the name, the attributes and the line.

The standard library's html.parser is not used, because it takes quadratic time on unclosed tags and
comments.
"""

import html
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .elements import DEEPEST_NESTING, Event
from .source import Allowance

# A comment, a declaration, a whole script or style element, or else one start tag or end tag.
_MARKUP = re.compile(
    r"""<!--.*?(?:-->|\Z) | <[!?][^<>]*+>
    | <(?P<raw>script|style)\b.*?(?:</(?P=raw)\s*+>|\Z)
    | <(?P<end>/)?(?P<name>[a-z][a-z0-9-]*+(?::[a-z]++)?)(?=[\s/>])
      (?P<attributes>(?>[^<>"]++|"[^"<]*+"|"){0,200}+)>""",
    re.I | re.S | re.X,
)
# The groups are an attribute's name, and its value in double quotes, in single quotes or in none.
_ATTRIBUTE = re.compile(r"""([^\s=/]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_ENTITY = re.compile(r"&(?:#\d{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z][A-Za-z0-9]{1,31});")
# Elements that never have content or an end tag.
_VOID_ELEMENTS = {
    "br",
    "hr",
    "img",
    "input",
    "meta",
    "link",
    "col",
    "area",
    "base",
    "wbr",
    "source",
}
_BLOCKS = {"p", "div", "ul", "ol", "dl", "pre", "table", "section", "blockquote", "hr"}
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_INLINE = {"a", "b", "i", "u", "em", "strong", "span", "font", "code"}
_LONGEST_TEXT = 16 * 1024


class _Closing(NamedTuple):
    """Which open element a tag closes."""

    closes: set[str]  # It closes the innermost open element that has one of these names.
    stops_at: set[str]  # If one of these comes first, going outwards, it closes nothing.


# The start tags that close an element which is still open. For example, <li> closes an open <li>,
# but not one outside the nearest <ul> or <ol>.
_CLOSED_BY_START_TAG = {
    "li": _Closing({"li"}, stops_at={"ul", "ol"}),
    **dict.fromkeys(("dt", "dd"), _Closing({"dt", "dd"}, stops_at={"dl"})),
    **dict.fromkeys(("td", "th"), _Closing({"td", "th"}, stops_at={"tr", "table"})),
    "tr": _Closing({"tr"}, stops_at={"table"}),
    "body": _Closing({"head"}, stops_at=set()),
    **dict.fromkeys(
        _BLOCKS | _HEADINGS, _Closing({"p", *_HEADINGS}, stops_at={"td", "th", "li", "dd", "div"})
    ),
}


def unescape(text: str) -> str:
    """Decode character references such as "&amp;".

    Unlike `html.unescape`, this requires the semicolon, so a URL with "?a=1&copy=2" stays intact.
    """
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def html_events(text: str, line: int, allowance: Allowance) -> Iterator[Event]:
    """Yield the events of a text that starts on this line of its file."""
    # HTML costs more to read than XML, so each tag counts twice towards the limit on an upload.
    allowance.add_elements(2 * text.count("<"))
    stack: list[str] = []  # the names of the open elements, outermost first
    position = 0
    for tag in _MARKUP.finditer(text):
        yield from _text(text, position, tag.start())
        line += text.count("\n", position, tag.end())
        position = tag.end()
        if not tag["name"]:  # a comment, a declaration, a script or a style
            continue
        name = tag["name"].lower()
        for _ in range(_count_closed(stack, name, is_end=bool(tag["end"]))):
            stack.pop()
            yield None
        if tag["end"]:
            continue
        yield name, _attributes(tag["attributes"]), line
        # Tags that are never closed would nest without end, so limit the depth as a browser does.
        # Inline tags may use only half of the depth, which leaves room for blocks inside them.
        deepest = DEEPEST_NESTING // 2 if name in _INLINE else DEEPEST_NESTING
        has_no_content = name in _VOID_ELEMENTS or tag["attributes"].endswith('"/')  # <a id="x"/>
        if has_no_content or len(stack) >= deepest:
            yield None  # End the element at once.
        else:
            stack.append(name)
    yield from _text(text, position, len(text))


def _text(text: str, start: int, stop: int) -> Iterator[str]:
    while start < stop:
        # Yield long text in pieces. Cutting just before a "&" never splits a character reference.
        cut = text.find("&", start + _LONGEST_TEXT, stop)
        end = stop if cut < 0 else cut
        yield unescape(text[start:end])
        start = end


def _count_closed(stack: list[str], name: str, is_end: bool) -> int:
    """Return how many open elements a tag closes. Closing one also closes those inside it."""
    if is_end:
        closes = {name}
        stops_at = _BLOCKS if name in _INLINE else set()  # A stray </b> must not close a <p>.
    elif name in _CLOSED_BY_START_TAG:
        closes, stops_at = _CLOSED_BY_START_TAG[name]
    else:
        return 0
    if not closes.isdisjoint(stack):
        for count, opened in enumerate(reversed(stack), 1):
            if opened in closes:
                return count
            if opened in stops_at:
                break
    return 0


def _attributes(text: str) -> dict[str, str]:
    """Return a tag's first 20 attributes, whose values may be in either kind of quotes or none."""
    found = islice(_ATTRIBUTE.finditer(text, 0, _LONGEST_TEXT), 20)
    return {match[1].lower(): unescape(match[2] or match[3] or match[4] or "") for match in found}
