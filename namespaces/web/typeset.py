"""Plain text as HTML: hard-wrapped prose flows, while grammars and tables keep their columns."""

import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from namespaces.iana.seed import rfc_reference

_LINKABLE = re.compile(
    r"\b(?P<url>https?://[^\s<>\"“”`{}|\\\]]*[^\s<>\"“”`{}|\\\].,;:!?)'’*])"
    r"|\bRFC[ -]?(?P<rfc>[0-9]{1,5})\b",
    re.ASCII,
)
_FENCE = re.compile(r"^ *(?:```|~~~)(?:abnf|bnf|text|xml|json)? *$", re.MULTILINE)
_BULLET = re.compile(r" *(?:[-*•o+]|\(?[0-9]{1,2}[.)]|\(?[a-z][.)]) +(?=\S)")
_RULE = re.compile(r" *<?[A-Za-z][\w-]*>? *(?:::=|:=|=/?) *\S")
_LABEL = re.compile(r"\A *[A-Z][\w &/-]{0,60}:(?: +|\Z)")
_COLUMNS = re.compile(r"[^\s.:?!] {3}| [|] |[-=+]{5}")
# No line shorter than this was broken merely to fit the page.
NARROWEST_PAGE = 52


def typeset(text: str) -> SafeString:
    return mark_safe("".join(_blocks(text)))


def linked(text: str) -> SafeString:
    """Escape the text, and link RFC citations and http(s) addresses. Nothing else is a link."""
    pieces: list[str] = []
    position = 0
    for match in _LINKABLE.finditer(text):
        url = match["url"] or rfc_reference(int(match["rfc"]))["url"]
        pieces.append(escape(text[position : match.start()]))
        pieces.append(format_html('<a href="{}" rel="nofollow ugc">{}</a>', url, match[0]))
        position = match.end()
    return mark_safe("".join(pieces) + escape(text[position:]))


def gist(text: str) -> str:
    """The first thing that a field says, on one line, without labels such as "Name:"."""
    for block in re.split(r"\n{2,}", text[:2000]):
        lines = (
            _LABEL.sub("", line).strip(" ,") for line in _flowed(block.split("\n")).split("\n")
        )
        if said := list(filter(None, lines)):
            return textwrap.shorten(", ".join(said[:2]), 140, placeholder=" …")
    return ""


def _blocks(text: str) -> Iterator[str]:
    aligned: list[str] = []  # Neighbouring blocks share one box, and so one margin.
    for number, stretch in enumerate(_FENCE.split(text)):
        for block in filter(str.strip, re.split(r"\n{2,}", stretch.strip("\n"))):
            if number % 2 or _is_aligned(block):
                aligned.append(block)
                continue
            yield from _box(aligned)
            aligned = []
            yield from _paragraphs(block.split("\n"))
    yield from _box(aligned)


def _is_aligned(block: str) -> bool:
    for line in block.split("\n"):
        bullet = _BULLET.match(line)
        if _RULE.match(line) or _COLUMNS.search(line, bullet.end() if bullet else 0):
            return True
    return False


def _box(blocks: list[str]) -> Iterator[str]:
    if blocks:
        # Focusable, so that a wide one can be scrolled from the keyboard.
        yield format_html('<pre tabindex="0">{}</pre>', textwrap.dedent("\n\n".join(blocks)))


def _paragraphs(lines: list[str]) -> Iterator[str]:
    if len(lines) == 1 and _LABEL.fullmatch(lines[0]) and len(lines[0].split()) <= 6:
        yield format_html('<p class="label">{}</p>', linked(lines[0].strip()))
        return
    items: list[list[str]] = []
    for line in lines:
        if _BULLET.match(line) or not items:
            items.append([])
        items[-1].append(line)
    for item in items:
        css = mark_safe(' class="item"') if _BULLET.match(item[0]) else ""
        yield format_html("<p{}>{}</p>", css, linked(_flowed(item)))


def _flowed(lines: list[str]) -> str:
    """Undo the breaks that wrapping made. The style sheet shows those that remain."""
    pieces = [lines[0].strip()]
    for before, line in pairwise(lines):
        words = line.split()
        next_word = len(words[0]) if words else 0
        was_wrapped = len(before) + next_word >= NARROWEST_PAGE and " " in before.strip()
        is_label = (label := _LABEL.match(line)) and len(label[0].split()) <= 3
        pieces += [" " if was_wrapped and not is_label else "\n", line.strip()]
    return "".join(pieces)
