"""A document as lines, without the page headers and footers of an RFC or Internet-Draft."""

import re
from typing import NamedTuple

from .text import indent_of, plain_lines

_PAGE_NUMBER = re.compile(r"\[Page [0-9ivx]{1,4}\]$", re.I)
_HEADER = re.compile(r" {0,8}(?:RFC ?[0-9xX]{3,5}|Internet.Draft|draft-\S+)\s.*\w \d{4}$", re.I)
_FORM_FEED = re.compile(r"^\f|\f(?=\r?$)", re.M)
_MASTHEAD = re.compile(r" *(?:Request for Comments: *\d+|Internet.Draft(?:$|  ))", re.I)


class Line(NamedTuple):
    number: int  # in the file, from 1
    text: str


def document_lines(text: str) -> list[Line]:
    texts = plain_lines(_FORM_FEED.sub("", text))
    margin = min((len(line) - len(line.lstrip(" ")) for line in texts if line), default=0)
    texts = [line[margin:] for line in texts]
    lines: list[Line] = []
    at_break = False
    for index, line in enumerate(texts):
        if _is_footer(texts, index) or _is_header(line, at_break):
            at_break = True
            while lines and not lines[-1].text:
                lines.pop()
        elif line or not at_break:
            if at_break and lines and not _runs_on(lines[-1].text, line):
                lines.append(Line(index, ""))
            lines.append(Line(index + 1, line))
            at_break = False
    return lines


def is_ietf_document(lines: list[Line]) -> bool:
    return any(_MASTHEAD.match(line.text) for line in lines[:30])


def _is_footer(texts: list[str], index: int) -> bool:
    line = texts[index]
    if not line.endswith("]") or not (number := _PAGE_NUMBER.search(line)):
        return False
    # Pasting may squeeze the footer's spaces; then the header that follows tells it from prose.
    following = next((text for text in texts[index + 1 : index + 8] if text), "")
    before = line[: number.start()]
    return not before or before.endswith("  ") or not following or _is_header(following, True)


def _is_header(line: str, after_footer: bool) -> bool:
    return len(line) < 120 and (after_footer or "   " in line.strip()) and bool(_HEADER.match(line))


def _runs_on(before: str, after: str) -> bool:
    """Whether a page break fell inside a paragraph or a grammar rule."""
    if before.endswith((".", ":")) or indent_of(after) < indent_of(before):
        return False
    first = after.lstrip()[0]
    if first == "/" or before.endswith("/"):
        return True
    ends_in_word = before[-1].islower() or before[-1] == ","
    is_bullet = after.lstrip().startswith("o ")
    return not is_bullet and (
        first.islower() or (ends_in_word and len(before) > 60 and ":" not in after)
    )
