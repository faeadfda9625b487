"""Cut HTML into tags and text, and supply the end tags that it may leave out.

html.parser is not used, since unclosed tags and comments cost it quadratic time.
"""

import html
import re
from collections.abc import Iterator
from itertools import islice

from .elements import DEEPEST, Event
from .source import Allowance

_MARKUP = re.compile(
    r"""<!--.*?(?:-->|\Z) | <[!?][^<>]*+>
    | <(?P<raw>script|style)\b.*?(?:</(?P=raw)\s*+>|\Z)
    | <(?P<end>/)?(?P<name>[a-z][a-z0-9-]*+(?::[a-z]++)?)(?=[\s/>])
      (?P<attributes>(?>[^<>"]++|"[^"<]*+"|"){0,200}+)>""",
    re.I | re.S | re.X,
)
_ATTRIBUTE = re.compile(r"""([^\s=/]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_ENTITY = re.compile(r"&(?:#\d{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z][A-Za-z0-9]{1,31});")
_EMPTY = {"br", "hr", "img", "input", "meta", "link", "col", "area", "base", "wbr", "source"}
_BLOCKS = {"p", "div", "ul", "ol", "dl", "pre", "table", "section", "blockquote", "hr"}
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_INLINE = {"a", "b", "i", "u", "em", "strong", "span", "font", "code"}
# What a start tag closes, and the elements beyond which it does not look for that.
_CLOSES = {
    "li": ({"li"}, {"ul", "ol"}),
    **dict.fromkeys(("dt", "dd"), ({"dt", "dd"}, {"dl"})),
    **dict.fromkeys(("td", "th"), ({"td", "th"}, {"tr", "table"})),
    "tr": ({"tr"}, {"table"}),
    "body": ({"head"}, set()),
    **dict.fromkeys(_BLOCKS | _HEADINGS, ({"p", *_HEADINGS}, {"td", "th", "li", "dd", "div"})),
}
_LONGEST_TEXT = 16 * 1024


def unescape(text: str) -> str:
    """Replace the character references that end in a semicolon, and so none in "?a=1&copy=2"."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def html_events(text: str, line: int, allowance: Allowance) -> Iterator[Event]:
    """Yield the events of a text that starts on this line of its file."""
    allowance.add_elements(2 * text.count("<"))  # a tag costs twice as much here as in XML
    stack: list[str] = []
    position = 0
    for tag in _MARKUP.finditer(text):
        yield from _text(text, position, tag.start())
        line += text.count("\n", position, tag.end())
        position = tag.end()
        if not (name := (tag["name"] or "").lower()):
            continue
        for _ in range(_closed(stack, name, is_end=bool(tag["end"]))):
            stack.pop()
            yield None
        if tag["end"]:
            continue
        yield name, _attributes(tag["attributes"]), line
        # A browser also stops nesting, which tags that are never closed would otherwise do.
        most = DEEPEST // 2 if name in _INLINE else DEEPEST
        if name in _EMPTY or tag["attributes"].endswith('"/') or len(stack) >= most:
            yield None
        else:
            stack.append(name)
    yield from _text(text, position, len(text))


def _text(text: str, start: int, stop: int) -> Iterator[str]:
    while start < stop:
        # Long text goes in pieces, cut where no character reference is.
        cut = text.find("&", start + _LONGEST_TEXT, stop)
        end = stop if cut < 0 else cut
        yield unescape(text[start:end])
        start = end


def _closed(stack: list[str], name: str, is_end: bool) -> int:
    """Return how many of the open elements a tag closes."""
    if is_end:
        closed, bounds = {name}, _BLOCKS if name in _INLINE else set()
    elif name in _CLOSES:
        closed, bounds = _CLOSES[name]
    else:
        return 0
    if not closed.isdisjoint(stack):
        for count, opened in enumerate(reversed(stack), 1):
            if opened in closed:
                return count
            if opened in bounds:
                break
    return 0


def _attributes(text: str) -> dict[str, str]:
    found = islice(_ATTRIBUTE.finditer(text, 0, _LONGEST_TEXT), 20)
    return {each[1].lower(): unescape(each[2] or each[3] or each[4] or "") for each in found}
