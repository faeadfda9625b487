"""Express a suggestion in whole words, so that it can be compared with a diff of two texts.

A suggestion has a `quote`, which is the passage to replace, and a `wording` to put in its place.
Texts and quotes here are "folded": on one line, and without the marks for code and bold.
"""

from typing import NamedTuple

from rapidfuzz.distance import Postfix, Prefix

from .merging import Hunk, hunks_of
from .quotations import folded

# Markers around each list of words, so that every passage has a neighbour on both sides.
START = "\0start"
END = "\0end"


def marked_words(text: str) -> list[str]:
    return [START, *text.split(), END]


class WordEdit(NamedTuple):
    """A suggestion in whole words: `words` replace those from index `first` up to `stop`.

    In the text "You should not go", the suggestion "must not" for "should not" has first=2, stop=4,
    words=["must", "not"], head=0 and tail=1. Index 0 is the START marker.
    """

    first: int
    stop: int
    words: list[str]
    head: int  # how many words at the start are the same in the passage and in `words`
    tail: int  # and how many at the end
    wording: str  # the words as they were typed


def as_word_edit(text: str, quote: str, wording: str) -> WordEdit:
    """Return the suggestion in whole words, since a quote may start or end within one."""
    at = text.find(quote)
    end = at + len(quote)
    first = 1 + text.count(" ", 0, at)  # Index 0 is the START marker.
    before = text[text.rfind(" ", 0, at) + 1 : at]  # the rest of the quote's first word
    after = text[end:].partition(" ")[0]  # and of its last
    wording = before + wording + after
    old = (before + quote + after).split()
    new = folded(wording).split()
    # Count the words that are the same at the start, and then those at the end.
    head = Prefix.similarity(old, new)
    tail = Postfix.similarity(old[head:], new[head:])
    return WordEdit(first, first + len(quote.split()), new, head, tail, wording)


def hunks_of_edit(text_words: list[str], edit: WordEdit) -> list[Hunk]:
    """Return the edit's hunks, which are the runs of words that it really changes."""
    return hunks_of(text_words[edit.first : edit.stop], edit.words, edit.first)
