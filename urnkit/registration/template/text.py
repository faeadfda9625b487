"""Normalise the text of a template's fields, whether it was typed, pasted or uploaded.

`clean_text` is the main function. It replaces unusual line ends and spaces by ordinary ones, and
removes invisible characters and the common indent. Long texts are handled in pieces, because
`re.sub` holds all its matches in memory at once.
"""

import re
from collections.abc import Iterator

_LINE_END = re.compile("[\r\v\f\x85\u2028\u2029]")
_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
# A terminal's colour codes, control characters, soft hyphens and zero-width characters.
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u2060\ufeff]")
# Surrogates, which UTF-8 cannot encode, and two code points that Unicode says are not characters.
_NOT_A_CHARACTER = re.compile("[\ud800-\udfff\ufffe\uffff]")
_PIECE_CHARACTERS = 16_384
PUNCTUATION = "\"'`“”‘’«»*_<>[]{}.:!–—"  # what may stand around a word


def clean_text(text: str) -> str:
    """Normalise a field. Line breaks and alignment are kept, but the common indent is removed."""
    lines = [line.expandtabs() for line in plain_lines(text)]
    margin = min((indent_of(line) for line in lines if line), default=0)
    return "\n".join(line[margin:] for line in lines).strip("\n")


def plain_lines(text: str) -> Iterator[str]:
    """Yield a text's lines with ordinary spaces, no invisible characters and no trailing space."""
    last = ""
    for piece in _pieces_of_whole_lines(text):
        piece = _replace_characters(_LINE_END, "\n", storable(piece).replace("\r\n", "\n"))
        piece = _replace_characters(_SPACE, " ", _INVISIBLE.sub("", piece))
        *lines, last = piece.split("\n")  # `last` is empty in every piece but the final one.
        yield from (line.rstrip() for line in lines)
    yield last.rstrip()


def _pieces_of_whole_lines(text: str) -> Iterator[str]:
    """Yield a long text in pieces, each of which ends at the end of a line."""
    start = 0
    while start < len(text):
        line_feed = text.find("\n", start + _PIECE_CHARACTERS)
        end = len(text) if line_feed == -1 else line_feed + 1
        yield text[start:end]
        start = end


def storable(text: str) -> str:
    """Return the text without NULs, and with U+FFFD for anything that is not a valid character.

    A database could refuse either.
    """
    return _replace_characters(_NOT_A_CHARACTER, "\ufffd", text.replace("\0", ""))


def with_plain_line_ends(text: str) -> str:
    r"""Return the text with "\n" for every kind of line end.

    A form feed next to a line end only marks a new page, so it adds no line.
    """
    text = text.replace("\r\n", "\n").removeprefix("\f")
    return _replace_characters(_LINE_END, "\n", text.replace("\n\f", "\n").replace("\f\n", "\n"))


def _replace_characters(pattern: re.Pattern[str], new: str, text: str) -> str:
    """Return `pattern.sub(new, text)`, computed piece by piece to save memory.

    The pattern must match single characters, since a longer match could be cut in two.
    """
    if not pattern.search(text):
        return text
    starts = range(0, len(text), _PIECE_CHARACTERS)
    return "".join(pattern.sub(new, text[start : start + _PIECE_CHARACTERS]) for start in starts)


def indent_of(line: str) -> int:
    line = line.expandtabs()
    return len(line) - len(line.lstrip(" "))


def one_line(text: str) -> str:
    return " ".join(clean_text(text).split())


def quote_excerpt(text: str, width: int = 60) -> str:
    """Put the start of someone's prose in quotes, on one line, to fit in a message."""
    words = one_line(text[: width * 4])
    return f"“{words}”" if len(words) <= width else f"“{words[: width - 1]}…”"


def has_words(text: str) -> bool:
    """Whether a text has any letter or digit."""
    return re.search(r"[^\W_]", text) is not None
