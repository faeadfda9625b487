"""The one normal form of a field's text."""

import re

_LINE_END = re.compile("\r\n|[\r\v\f\x85\u2028\u2029]")
_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
# A terminal's colours, control codes, and the marks that word processors leave behind unseen.
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u2060\ufeff]")
_NOT_A_CHARACTER = re.compile("[\ud800-\udfff\ufffe\uffff]")


def storable(text: str) -> str:
    """The text without what a database or UTF-8 would refuse."""
    return _NOT_A_CHARACTER.sub("\ufffd", text.replace("\0", ""))


def plain_lines(text: str) -> list[str]:
    """The lines of a text, with ordinary spaces and nothing invisible or trailing."""
    text = _INVISIBLE.sub("", _LINE_END.sub("\n", storable(text)))
    return [line.rstrip() for line in _SPACE.sub(" ", text).split("\n")]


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
