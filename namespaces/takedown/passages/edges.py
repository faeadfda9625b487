"""Decide whether a match is a whole word or number, or only part of a longer one.

“555 0143” lies inside the longer number “310-555-0143”, and “jo@example.org” inside the longer
address “mary.jo@example.org”. The longer one belongs to somebody else, so a takedown that destroys
the shorter one must not redact it without asking.

`stands_alone` and `widened` both walk outwards from each end of the match, for as long as the word
goes on. What counts as one word depends on the passage, so they take a function that decides this.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator

from .folding import FILL, Span

# A function (inner, gap, outer) that says whether two letters or digits belong to the same word.
# `inner` is the one nearer to the match, `outer` is the one further out, and `gap` is the
# punctuation or space between them. In “310-555”, going left from “555”, it gets ("5", "-", "0").
Joins = Callable[[str, str, str], bool]

LONGEST_WORD = 100  # A word is followed for at most this many characters past the match.
_LONGEST_GAP = 2  # More punctuation or space than this always ends a word.
# What may stand between the digits of one number: a space, a full stop, a comma, a slash or a dash,
# with perhaps a bracket on either side, as in “1 (202) 555-0143”.
_GAP_IN_A_NUMBER = re.compile(r"[()]?[ \u00a0\u202f.,/\-\u2010-\u2013]?[()]?")
_HYPHENS = "-\u2010\u2011"
# These scripts put no space between words, or before a word's endings. Their letters therefore
# never count as continuing a match.
_UNSPACED = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN")


def touching(inner: str, gap: str, outer: str) -> bool:
    """The strictest `Joins`: two characters belong to one word only if nothing is between them."""
    return not gap


def joins_for(passage: str) -> Joins:
    """Return the `Joins` that suits this passage, such as a name, an address or a number."""
    marks = _HYPHENS  # the punctuation that joins two parts of one word
    if len(passage.split()) == 1:  # It may be an e-mail address, a host's name or a URL.
        marks += "._+"
        if "/" in passage:
            marks += "/"

    def joins(inner: str, gap: str, outer: str) -> bool:
        if not gap:
            return True
        if inner.isdigit():
            return outer.isdigit() and bool(_GAP_IN_A_NUMBER.fullmatch(gap))
        return len(gap) == 1 and gap in marks

    return joins


def stands_alone(text: str, span: Span, joins: Joins) -> bool:
    """Return whether no word or number goes on past either end of the span."""
    if any(_distances_left(text, span, joins)):
        return False
    return not any(_distances_right(text, span, joins))


def widened(text: str, span: Span, joins: Joins) -> Span:
    """Return the span with the rest of the word or number at each of its ends."""
    start = span[0] - max(_distances_left(text, span, joins), default=0)
    end = span[1] + max(_distances_right(text, span, joins), default=0)
    # Where a character was decoded, FILL pads it to its old length: “%41” has become “A\0\0”.
    while text.startswith(FILL, end):
        end += 1
    return start, end


def _distances(inner: str, outward: str, joins: Joins) -> Iterator[int]:
    """Yield the distance to each further letter or digit of the word that goes on past a match.

    `inner` is the match's outermost character, and `outward` the text beyond it, nearest first.
    For “555” in “555-01 ”, going right, the distances are 2 and 3.
    """
    if not _is_in_a_word(inner):
        return
    gap = ""
    for distance, outer in enumerate(outward, 1):
        if outer == FILL:
            continue
        if _is_in_a_word(outer):
            if not joins(inner, gap, outer):
                return
            yield distance
            inner = outer
            gap = ""
        elif len(gap) < _LONGEST_GAP:
            gap += outer
        else:
            return


def _distances_left(text: str, span: Span, joins: Joins) -> Iterator[int]:
    start = span[0]
    text_before = text[max(start - LONGEST_WORD, 0) : start]
    return _distances(text[start], text_before[::-1], joins)


def _distances_right(text: str, span: Span, joins: Joins) -> Iterator[int]:
    start, end = span
    last_character = text[start:end].rstrip(FILL)[-1:]
    return _distances(last_character, text[end : end + LONGEST_WORD], joins)


def _is_in_a_word(character: str) -> bool:
    if character.isascii():
        return character.isalnum()
    if unicodedata.name(character, "").startswith(_UNSPACED):
        return False
    # In Indian scripts, most vowels are combining marks (Unicode category M) and not letters.
    return character.isalnum() or unicodedata.category(character).startswith("M")
