"""A document as lines, without the page headers and footers of an RFC or Internet-Draft."""

import re
from itertools import chain, count, repeat

from urnkit.registration.template.heading_vocabulary import is_exact_label, look_up
from urnkit.registration.template.text import indent_of, plain_lines, with_plain_line_ends

from .source import Line, SourceText

_PAGE_NUMBER = re.compile(r"\[Page [0-9ivx]{1,4}\]$", re.I)
_HEADER = re.compile(r" {0,8}(?:RFC ?[0-9xX]{3,5}|Internet.Draft|draft-\S+)\s.*\w \d{4}$", re.I)
_QUOTE_MARKS = re.compile(r"^ *+(?>> ?)++", re.M)
_MASTHEAD = re.compile(r" *(?:Request for Comments: *\d+|Internet.Draft(?:$|  ))", re.I)
_LABEL_START = re.compile(r" *[A-Z][A-Za-z &]{4,50}$")
_REMARK_START = re.compile(r"[ #*\d.]{0,20}([A-Z][A-Za-z &]{4,50}) \([^()]{0,100}$")
_REMARK_END = re.compile(r"[^()]{0,100}\)\**:")
_LABEL_END = re.compile(r" *([A-Za-z][A-Za-z ]{1,40}):")


def has_quoted_lines(source: SourceText) -> bool:
    return _QUOTE_MARKS.search(source.text) is not None


def document_lines(source: SourceText, *, unquote: bool = False) -> list[Line]:
    """Return the numbered lines of a text. `unquote` takes off the marks of a reply."""
    texts = [
        _QUOTE_MARKS.sub("", line) if unquote else line
        for line in plain_lines(with_plain_line_ends(source.text))
    ]
    places = chain(source.numbers, repeat(source.numbers[-1])) if source.numbers else count(1)
    margin = min((len(line) - len(line.lstrip(" ")) for line in texts if line), default=0)
    numbered = _single_spaced(
        [Line(n, line[margin:]) for line, n in zip(texts, places, strict=False)]
    )
    return _with_whole_labels(_without_furniture(numbered))


def _single_spaced(lines: list[Line]) -> list[Line]:
    """Undo a paste that put a blank line after every line, the blank ones included."""
    start = next((index for index, line in enumerate(lines) if line.text), 0)
    kept, between = lines[start::2], lines[start + 1 :: 2]
    has_paragraphs = sum(not line.text for line in kept) > max(2, len(kept) / 10)
    return kept if has_paragraphs and not any(line.text for line in between) else lines


def _with_whole_labels(lines: list[Line]) -> list[Line]:
    """Join each heading that was wrapped onto a second line."""
    joined: list[Line] = []
    for line in lines:
        if joined and _ends_remark(joined[-1].text, line.text):
            joined[-1] = joined[-1]._replace(text=f"{joined[-1].text} {line.text.lstrip()}")
            continue
        end = _LABEL_END.match(line.text)
        if end and joined and _LABEL_START.match(start := joined[-1].text):
            label = f"{start.strip()} {end[1]}"
            is_apart = len(joined) == 1 or not joined[-2].text
            is_tail = start.endswith(" and") or (end[1][0].islower() and not look_up(end[1]))
            if is_exact_label(label) or (is_apart and is_tail and look_up(label)):
                joined[-1] = joined[-1]._replace(text=f"{start} {line.text.lstrip()}")
                continue
        joined.append(line)
    return joined


def _ends_remark(above: str, text: str) -> bool:
    """Whether a line closes the brackets that a label opened on the line above."""
    opened = _REMARK_START.match(above) if _REMARK_END.match(text) else None
    return opened is not None and look_up(opened[1]) is not None


def _without_furniture(numbered: list[Line]) -> list[Line]:
    texts = [line.text for line in numbered]
    lines: list[Line] = []
    at_break = False
    for index, (number, line) in enumerate(numbered):
        if _is_footer(texts, index) or _is_header(line, at_break):
            at_break = True
            while lines and not lines[-1].text:
                lines.pop()
        elif line or not at_break:
            if at_break and lines and not _runs_on(lines[-1].text, line):
                lines.append(Line(number - 1, ""))
            lines.append(Line(number, line))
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
