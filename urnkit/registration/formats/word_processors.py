"""Write a word processor's paragraph as plain lines. docx.py and odt.py share this."""

import re
from collections.abc import Callable, Iterable

from .line_writer import LineWriter
from .source import check_line

HIDDEN_TEXT = "The document has hidden text, which was left out. Unhide any that should be public."
# Word's own prompts outlive their content control when a form is copied or converted.
_PROMPT = re.compile(r"Click (?:or tap )?(?:here )?to enter (?:text|a date)\.|Choose an item\.")
_CODE_STYLE = re.compile(r"code|source|verbatim|preformatted", re.I)
_SHORTEST_PROSE_PARAGRAPH = 100


def is_prompt(text: str) -> bool:
    """Return whether a text is only what Word shows in an unfilled field of a form."""
    return bool(_PROMPT.fullmatch(text))


def joined(pieces: Iterable[str]) -> str:
    """Join the pieces of one paragraph, and refuse it as soon as it is too long."""
    kept = []
    length = 0
    for piece in filter(None, pieces):
        kept.append(piece)
        length += len(piece)
        check_line(length)
    return "".join(kept)


def paragraph(
    out: LineWriter,
    pieces: Iterable[str],
    *,
    level: int,
    style: str,
    mark: Callable[[], str] | None = None,
) -> None:
    """Write a paragraph as a heading, a list item or a plain line.

    `level` is a heading's level, or 0. `mark` returns a list item's marker, or "". It is a function
    because it counts the items, and an empty paragraph or a heading must not be counted.
    """
    text = joined(pieces).rstrip()
    if level and text:
        title, _, rest = text.lstrip().partition("\n")
        with out.heading(level):
            out.write(title)
        out.write(rest)
        out.end_line()
    elif text and mark and (item := mark()):
        with out.indented(item):
            out.write(text)
    else:
        out.line(text)
        # Short paragraphs are lines of an address or a grammar, which a blank line would tear.
        is_block = "\n" in text and _CODE_STYLE.search(style) is not None
        if is_block or (len(text) > _SHORTEST_PROSE_PARAGRAPH and text.endswith(".")):
            out.gap()
