"""Recognise the lines that are one mark repeated: dividers, underlines and code fences.

They are easily confused. "~~~~" may underline the title above it, or open a code block like "```".
"""

import re

from urnkit.registration.formats.source import SourceLine

from .heading import NO_FENCE

# "-----" or "=====", or the "|---|---|" under a table's header.
_DIVIDER = re.compile(r"\s*([-=~^*_+#])\1{2,}$|\s*\|[-:| ]+$")
_FENCE = re.compile(r"\s*(`{3,}|~{3,})[ \w-]{0,20}$")
LONGEST_TITLE = 90  # characters


def is_divider(text: str) -> bool:
    """Whether a line is only decoration: an underline, a divider or a table's rule."""
    return bool(_DIVIDER.match(text))


def is_underlined(above: str, below: str) -> bool:
    """Return whether the line `above` is underlined by the line `below`, and so is a title."""
    if len(above) > LONGEST_TITLE or not is_divider(below) or "|" in below:
        return False
    return "~" not in below or _is_underlined_with_tildes(above, below)


def _is_underlined_with_tildes(above: str, below: str) -> bool:
    """Return whether `below` is tildes about as long as `above`. If so, it opens no code block."""
    return "~~~~" in below and abs(len(above) - len(below)) <= 1


def code_blocks(lines: list[SourceLine]) -> dict[int, int]:
    """Map the index of each line that opens a code block to that of the line that closes it."""
    blocks = {}
    opening = NO_FENCE
    open_mark = ""  # the backticks or tildes that opened the current block
    for index, (_, text) in enumerate(lines):
        fence = _FENCE.match(text)
        if fence is None:
            continue
        if open_mark:
            if text.strip().startswith(open_mark):
                blocks[opening] = index
                open_mark = ""
        elif index == 0 or not _is_underlined_with_tildes(lines[index - 1].text, text):
            opening = index
            open_mark = fence[1]
    return blocks
