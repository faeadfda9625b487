"""What changed between two texts, word by word."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Literal

from rapidfuzz.distance import Levenshtein

Piece = tuple[Literal["same", "removed", "added"], str]

# A word that was wrapped at its hyphen is still one word.
_WORD = re.compile(r"(?:(?<=\w)-\n[ \t]*(?=\w)|\S)+")


def diff_words(old: str, new: str) -> list[Piece]:
    """Runs of text that were kept, removed and added. Without the removed ones they spell `new`.

    White space alone is never a change: a kept run is spaced as in `new`.
    """
    pieces = (piece for piece in _pieces(old, new) if piece[1])
    return [
        (kind, "".join(text for _, text in run))
        for kind, run in groupby(pieces, key=lambda piece: piece[0])
    ]


def _pieces(old: str, new: str) -> Iterator[Piece]:
    old_words, new_words = list(_WORD.finditer(old)), list(_WORD.finditer(new))
    numbers: dict[str, int] = {}
    a, b = (
        [numbers.setdefault("".join(word[0].split()), len(numbers)) for word in words]
        for words in (old_words, new_words)
    )
    old_at = new_at = 0
    # difflib takes minutes on long, repetitive texts; this takes a fraction of a second.
    for step in Levenshtein.opcodes(a, b):
        if step.tag == "equal":
            start = new_words[step.dest_start].start()
            yield from _between(old[old_at : old_words[step.src_start].start()], new[new_at:start])
            old_at, new_at = old_words[step.src_end - 1].end(), new_words[step.dest_end - 1].end()
            yield "same", new[start:new_at]
    yield from _between(old[old_at:], new[new_at:])


def _between(old: str, new: str) -> list[Piece]:
    """The text between two kept runs. White space at both sides' edges counts as kept."""
    if not old.strip() and not new.strip():
        return [("same", new)]
    before = after = ""
    if old[:1].isspace() and new[:1].isspace():
        before = new[: len(new) - len(new.lstrip())]
        old, new = old.lstrip(), new.lstrip()
    if old[-1:].isspace() and new[-1:].isspace():
        after = new[len(new.rstrip()) :]
        old, new = old.rstrip(), new.rstrip()
    return [
        ("same", before),
        ("removed", old if old.strip() else ""),
        ("added" if new.strip() else "same", new),
        ("same", after),
    ]
