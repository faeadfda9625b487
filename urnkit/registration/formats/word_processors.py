"""Write a word processor's paragraph as plain lines. docx.py and odt.py share this."""

import re
from collections.abc import Callable, Iterable

from .line_writer import LineWriter
from .source import check_line_length

HIDDEN_TEXT = "The document has hidden text, which was left out. Unhide any that should be public."
# What Word shows in an unfilled field of a form. Copying or converting the form can turn these
# prompts into ordinary text, so they are recognised by their wording.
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
        check_line_length(length)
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

    `level` is a heading's level, or 0 for any other paragraph. `style` is the name of its style.

    `mark` returns a list item's bullet or number, or "" outside a list. Each call advances the
    list's numbering, so it is not called for an empty paragraph or a heading.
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
        # Add a blank line only after a code block or real prose. A short paragraph is often one
        # line of an address or a grammar, and those lines must stay together.
        is_code_block = "\n" in text and _CODE_STYLE.search(style) is not None
        is_prose = len(text) > _SHORTEST_PROSE_PARAGRAPH and text.endswith(".")
        if is_code_block or is_prose:
            out.gap()
