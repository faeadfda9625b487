"""Compare two texts word by word, to show what changed between two versions of a field.

For example, "a red map" and "a blue map" give the pieces ("same", "a "), ("removed", "red"),
("added", "blue") and ("same", " map").
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Literal

from rapidfuzz.distance import Levenshtein

Piece = tuple[Literal["same", "removed", "added"], str]

# A word that was wrapped at its hyphen is still one word.
_WORD = re.compile(r"(?:(?<=\w)-\n[ \t]*(?=\w)|\S)+")


def diff_words(old: str, new: str) -> list[Piece]:
    """Return the runs of text that were kept, removed and added, in order.

    Joining the "same" and "added" pieces gives `new`. A difference in white space alone does not
    count as a change, so a "same" piece has the spacing of `new`.
    """
    pieces = ((kind, text) for kind, text in _pieces(old, new) if text)
    return [
        (kind, "".join(text for _, text in run))
        for kind, run in groupby(pieces, key=lambda piece: piece[0])
    ]


def _pieces(old: str, new: str) -> Iterator[Piece]:
    """Yield the pieces in order. Some are empty, and neighbours may be of the same kind."""
    old_words = list(_WORD.finditer(old))
    new_words = list(_WORD.finditer(new))
    word_ids: dict[str, int] = {}
    old_ids = _as_ids(old_words, word_ids)
    new_ids = _as_ids(new_words, word_ids)
    old_position = new_position = 0
    # rapidfuzz compares the words, because difflib takes minutes on long, repetitive texts. Each
    # step maps a range of old words (src) to a range of new words (dest).
    for step in Levenshtein.opcodes(old_ids, new_ids):
        if step.tag != "equal":
            continue
        old_start = old_words[step.src_start].start()
        new_start = new_words[step.dest_start].start()
        yield from _between(old[old_position:old_start], new[new_position:new_start])
        old_position = old_words[step.src_end - 1].end()
        new_position = new_words[step.dest_end - 1].end()
        yield "same", new[new_start:new_position]
    yield from _between(old[old_position:], new[new_position:])


def _as_ids(words: list[re.Match[str]], word_ids: dict[str, int]) -> list[int]:
    """Return a number for each word, so that equal words get equal numbers.

    `word_ids` holds the numbers given so far, and new words are added to it.
    """
    unwrapped = ("".join(word[0].split()) for word in words)
    return [word_ids.setdefault(word, len(word_ids)) for word in unwrapped]


def _between(old: str, new: str) -> list[Piece]:
    """Return the pieces for the text between two kept runs.

    If both texts start with white space, or both end with it, that space counts as kept.
    """
    if not old.strip() and not new.strip():
        return [("same", new)]
    before = after = ""
    if old[:1].isspace() and new[:1].isspace():
        before = new[: len(new) - len(new.lstrip())]
        old = old.lstrip()
        new = new.lstrip()
    if old[-1:].isspace() and new[-1:].isspace():
        after = new[len(new.rstrip()) :]
        old = old.rstrip()
        new = new.rstrip()
    return [
        ("same", before),
        ("removed", old if old.strip() else ""),
        ("added" if new.strip() else "same", new),  # White space alone is not an addition.
        ("same", after),
    ]
