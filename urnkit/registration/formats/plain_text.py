"""Split a document into numbered lines, and undo what printing, pasting or quoting did to them.

That means removing an RFC's page headers and footers, double spacing and an e-mail's ">" marks, and
joining a heading that was wrapped onto two lines.
"""

import re
from itertools import chain, count, repeat

from urnkit.registration.template.heading_vocabulary import is_exact_label, look_up
from urnkit.registration.template.text import indent_of, plain_lines, with_plain_line_ends

from .source import SourceLine, SourceText

_PAGE_NUMBER = re.compile(r"\[Page [0-9ivx]{1,4}\]$", re.I)
# A page's header: "RFC 8141      URNs      April 2017".
_HEADER = re.compile(r" {0,8}(?:RFC ?[0-9xX]{3,5}|Internet.Draft|draft-\S+)\s.*\w \d{4}$", re.I)
_QUOTE_MARKS = re.compile(r"^ *+(?>> ?)++", re.M)
# A line in the block at the top of an RFC or an Internet-Draft.
_MASTHEAD = re.compile(r" *(?:Request for Comments: *\d+|Internet.Draft(?:$|  ))", re.I)
# The first line of a label that may have been wrapped, such as "Security and".
_LABEL_START = re.compile(r" *[A-Z][A-Za-z &]{4,50}$")
# A label whose remark in brackets is cut by the end of the line: "Purpose (what the names".
_REMARK_START = re.compile(r"[ #*\d.]{0,20}([A-Z][A-Za-z &]{4,50}) \([^()]{0,100}$")
_REMARK_END = re.compile(r"[^()]{0,100}\)\**:")  # the rest of that remark: "are for):"
_LABEL_END = re.compile(r" *([A-Za-z][A-Za-z ]{1,40}):")  # the rest of a label: "Privacy:"


def has_quoted_lines(source: SourceText) -> bool:
    return _QUOTE_MARKS.search(source.text) is not None


def is_ietf_document(lines: list[SourceLine]) -> bool:
    return any(_MASTHEAD.match(line.text) for line in lines[:30])


def document_lines(source: SourceText, *, unquote: bool = False) -> list[SourceLine]:
    """Return the tidied, numbered lines of a text. `unquote` removes an e-mail's ">" marks."""
    texts = [
        _QUOTE_MARKS.sub("", line) if unquote else line
        for line in plain_lines(with_plain_line_ends(source.text))
    ]
    # A text that was converted, from HTML for example, brings the line numbers of the original
    # file. If those run out, the last one is repeated. Any other text is numbered from 1.
    numbers = chain(source.numbers, repeat(source.numbers[-1])) if source.numbers else count(1)
    # Remove the indent that all the lines share.
    margin = min((len(line) - len(line.lstrip(" ")) for line in texts if line), default=0)
    lines = [
        SourceLine(number, text[margin:]) for text, number in zip(texts, numbers, strict=False)
    ]
    lines = _single_spaced(lines)
    lines = _without_page_breaks(lines)
    return _with_whole_labels(lines)


def _single_spaced(lines: list[SourceLine]) -> list[SourceLine]:
    """Undo a paste that put a blank line after every line, the blank ones included."""
    start = next((index for index, line in enumerate(lines) if line.text), 0)
    kept = lines[start::2]
    between = lines[start + 1 :: 2]
    # A double-spaced text still has blank lines between its paragraphs once every other line is
    # dropped. If few are left, the text merely has one-line paragraphs, and must stay as it is.
    has_paragraphs = sum(not line.text for line in kept) > max(2, len(kept) / 10)
    is_double_spaced = has_paragraphs and not any(line.text for line in between)
    return kept if is_double_spaced else lines


def _without_page_breaks(numbered: list[SourceLine]) -> list[SourceLine]:
    """Remove each page's footer and header, and rejoin a paragraph that they cut in two."""
    texts = [line.text for line in numbered]
    lines: list[SourceLine] = []
    at_page_break = False
    for index, (number, line) in enumerate(numbered):
        if _is_footer(texts, index) or _is_header(line, at_page_break):
            at_page_break = True
            while lines and not lines[-1].text:
                lines.pop()
        elif line or not at_page_break:  # The blank lines around a page break are dropped.
            # If the page ended between two paragraphs, put one blank line back.
            if at_page_break and lines and not _runs_on(lines[-1].text, line):
                lines.append(SourceLine(number - 1, ""))
            lines.append(SourceLine(number, line))
            at_page_break = False
    return lines


def _is_footer(texts: list[str], index: int) -> bool:
    """Return whether a line is a page's footer, which ends in a number such as "[Page 3]"."""
    line = texts[index]
    if not line.endswith("]"):  # This rules out most lines faster than the search would.
        return False
    number = _PAGE_NUMBER.search(line)
    if number is None:
        return False
    # A footer has a wide gap before the page number, but pasting may shrink that to one space. Such
    # a line is a footer only if the next page's header follows it, or no text does.
    following = next((text for text in texts[index + 1 : index + 8] if text), "")
    before = line[: number.start()]
    is_set_apart = not before or before.endswith("  ")
    return is_set_apart or not following or _is_header(following, after_footer=True)


def _is_header(line: str, after_footer: bool) -> bool:
    """Return whether a line is a page's header. It must follow a footer, or have wide gaps."""
    return len(line) < 120 and (after_footer or "   " in line.strip()) and bool(_HEADER.match(line))


def _runs_on(before: str, after: str) -> bool:
    """Whether a page break between two lines fell inside a paragraph or a grammar rule."""
    if before.endswith((".", ":")) or indent_of(after) < indent_of(before):
        return False
    first = after.lstrip()[0]
    if first == "/" or before.endswith("/"):  # "/" separates the alternatives of an ABNF rule.
        return True
    if after.lstrip().startswith("o "):  # an RFC's bullet
        return False
    if first.islower():
        return True
    # The page starts with a capital, a digit or the like. Join it only to a full line that broke
    # off, and only if it has no colon, since it might then be a heading.
    ends_mid_sentence = before[-1].islower() or before[-1] == ","
    return ends_mid_sentence and len(before) > 60 and ":" not in after


def _with_whole_labels(lines: list[SourceLine]) -> list[SourceLine]:
    """Join each heading that was wrapped onto a second line."""
    joined: list[SourceLine] = []
    for line in lines:
        if joined and (_ends_remark(joined[-1].text, line.text) or _ends_label(joined, line.text)):
            above = joined[-1]
            joined[-1] = SourceLine(above.number, f"{above.text} {line.text.lstrip()}")
        else:
            joined.append(line)
    return joined


def _ends_remark(above: str, text: str) -> bool:
    """Whether a line closes the brackets that a label opened on the line above."""
    opened = _REMARK_START.match(above) if _REMARK_END.match(text) else None
    return opened is not None and look_up(opened[1]) is not None


def _ends_label(earlier: list[SourceLine], text: str) -> bool:
    """Whether a line finishes the label above it, as "Privacy:" does under "Security and"."""
    above = earlier[-1].text
    end = _LABEL_END.match(text)
    if end is None or not _LABEL_START.match(above):
        return False
    last_words = end[1]
    label = f"{above.strip()} {last_words}"
    if is_exact_label(label):
        return True
    # A label in other than its standard wording needs more evidence that it was wrapped.
    starts_paragraph = len(earlier) == 1 or not earlier[-2].text
    is_mid_phrase = above.endswith(" and") or (last_words[0].islower() and not look_up(last_words))
    return starts_paragraph and is_mid_phrase and look_up(label) is not None
