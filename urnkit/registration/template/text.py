"""The one normal form of a field's text."""

import re
from collections.abc import Iterator

_LINE_END = re.compile("[\r\v\f\x85\u2028\u2029]")
_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
# A terminal's colours, control codes, and the marks that word processors leave behind unseen.
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u2060\ufeff]")
_NOT_A_CHARACTER = re.compile("[\ud800-\udfff\ufffe\uffff]")
_PASSAGE = 16_384


def passages(text: str) -> Iterator[str]:
    """Cut a text after line feeds, since substituting in all of it at once takes much memory."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PASSAGE) + 1 or len(text)
        yield text[start:end]
        start = end


def _replaced(pattern: re.Pattern[str], new: str, text: str) -> str:
    """Replace single characters, in pieces small enough for any number of matches."""
    if not pattern.search(text):
        return text
    starts = range(0, len(text), _PASSAGE)
    return "".join(pattern.sub(new, text[start : start + _PASSAGE]) for start in starts)


def storable(text: str) -> str:
    """The text without what a database or UTF-8 would refuse."""
    return _replaced(_NOT_A_CHARACTER, "\ufffd", text.replace("\0", ""))


def with_plain_line_ends(text: str) -> str:
    """The text with a line feed for every kind of line end, and none for a page's own form feed."""
    text = text.replace("\r\n", "\n").removeprefix("\f")
    return _replaced(_LINE_END, "\n", text.replace("\n\f", "\n").replace("\f\n", "\n"))


def plain_lines(text: str) -> Iterator[str]:
    """The lines of a text, with ordinary spaces and nothing invisible or trailing."""
    last = ""
    for passage in passages(text):
        passage = _replaced(_LINE_END, "\n", storable(passage).replace("\r\n", "\n"))
        *lines, last = _replaced(_SPACE, " ", _INVISIBLE.sub("", passage)).split("\n")
        yield from (line.rstrip() for line in lines)
    yield last.rstrip()


def indent_of(line: str) -> int:
    line = line.expandtabs()
    return len(line) - len(line.lstrip(" "))


def clean_text(text: str) -> str:
    """Normalise a field. Lines stay as they are broken and aligned, less their common margin."""
    lines = [line.expandtabs() for line in plain_lines(text)]
    margin = min((indent_of(line) for line in lines if line), default=0)
    return "\n".join(line[margin:] for line in lines).strip("\n")


def one_line(text: str) -> str:
    return " ".join(clean_text(text).split())


def quote_excerpt(text: str, width: int = 60) -> str:
    """Put the start of someone's prose in quotes, on one line, to fit in a message."""
    words = one_line(text[: width * 4])
    return f"“{words}”" if len(words) <= width else f"“{words[: width - 1]}…”"
