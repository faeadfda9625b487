"""Judge and apply a suggestion whose passage other suggestions have changed.

A passage holds words that its suggestion leaves alone, and a second suggestion may change those.
So each is reduced to its hunks, the runs of words that it does change. Only the hunks of other
suggestions are allowed for: any other change to the passage may alter what the wording means.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import Indel

MOST_STEPS = 20_000  # of one search
# A word as `folded` makes it, which joins one that is wrapped after a hyphen.
_WORD = re.compile(r"(?:-\n\s*|\S)+")

Pair = tuple[int, int]  # where a word was, and where it is


class Hunk(NamedTuple):
    """`words` replace those from `first` up to `stop`. They begin at word `at` of their wording."""

    first: int
    stop: int
    words: list[str]
    at: int


def kept_words(then: list[str], now: list[str]) -> list[Pair]:
    """Return where each word that stays was, and is."""
    numbers: dict[str, int] = {}
    old, new = ([numbers.setdefault(word, len(numbers)) for word in each] for each in (then, now))
    blocks = Indel.opcodes(old, new).as_matching_blocks()
    return [(block.a + n, block.b + n) for block in blocks for n in range(block.size)]


def hunks_of(old: list[str], new: list[str], first: int) -> list[Hunk]:
    """Return what changes when `new` replaces `old`, which begins at word `first` of its text."""
    kept = [(-1, -1), *kept_words(old, new), (len(old), len(new))]
    return [
        Hunk(first + a + 1, first + next_a, new[b + 1 : next_b], b + 1)
        for (a, b), (next_a, next_b) in pairwise(kept)
        if (next_a, next_b) != (a + 1, b + 1)
    ]


def carried_over(hunk: Hunk, now_at: dict[int, int]) -> Hunk | None:
    """Return the hunk as it applies to another text, given where each kept word is in that one."""
    length = hunk.stop - hunk.first
    first = now_at.get(hunk.first)
    if first is None and length == 0 and hunk.first - 1 in now_at:
        first = now_at[hunk.first - 1] + 1
    if first is None or any(now_at.get(hunk.first + n) != first + n for n in range(length)):
        return None
    return hunk._replace(first=first, stop=first + length)


def find_hunks(
    then: list[str],
    now: list[str],
    own: Sequence[Hunk],
    others: Iterable[Hunk],
    starts: Iterable[Pair],
    ends: set[Pair],
) -> tuple[int, ...] | None:
    """Return where each of `own` stands in `now`, or None if the suggestions cannot explain it.

    It looks for a way to turn `then` into `now`, from one of `starts` to one of `ends`, that uses
    all of `own`, any of `others`, and no other change.
    """
    others_at = defaultdict(list)
    for hunk in others:
        others_at[hunk.first].append(hunk)
    ways: list[tuple[int, int, tuple[int, ...]]] = [(a + 1, b + 1, ()) for a, b in starts]
    seen: set[tuple[int, int, int]] = set()
    while ways and len(seen) < MOST_STEPS:
        a, b, found = ways.pop()
        if len(found) == len(own) and (a, b) in ends:
            return found
        if (a, b, len(found)) in seen:
            continue
        seen.add((a, b, len(found)))
        coming = own[len(found)] if len(found) < len(own) else None
        limit = coming.first if coming else len(then) - 1
        if a < limit and then[a] == now[b] and any(a < end for end, _ in ends):
            ways.append((a + 1, b + 1, found))
        for hunk in others_at[a]:
            if hunk.stop <= limit and _stands(hunk, now, b):
                ways.append((hunk.stop, b + len(hunk.words), found))
        if coming and a == coming.first and _stands(coming, now, b):
            ways.append((coming.stop, b + len(coming.words), (*found, b)))
    return None


def _stands(hunk: Hunk, now: list[str], at: int) -> bool:
    return now[at : at + len(hunk.words)] == hunk.words


def with_hunks(text: str, wording: str, hunks: Sequence[Hunk]) -> str | None:
    """Return the text with the hunks, spaced as in their wording, or None if markup would break.

    The hunks count the text's words from 1.
    """
    old, new = _words_and_gaps(text), _words_and_gaps(wording)
    merged = list(old)
    for hunk in reversed(hunks):
        start, end = 2 * (hunk.first - 1), 2 * (hunk.stop - 1)
        new_start, new_end = 2 * hunk.at, 2 * (hunk.at + len(hunk.words))
        pieces = new[new_start : new_end + 1]
        # The wording does not say what lies before its first word, or after its last.
        if new_end == len(new) - 1:
            pieces[-1] = old[end]
        if new_start == 0:
            pieces[0] = old[start]
        merged[start : end + 1] = pieces
    result = "".join(merged)
    return result if result.count("`") % 2 == text.count("`") % 2 else None


def _words_and_gaps(text: str) -> list[str]:
    """Return the text in pieces: a gap, a word, a gap and so on. Bare backticks are in a gap."""
    spans = [word.span() for word in _WORD.finditer(text) if word[0].strip("`")]
    cuts = [0, *(cut for span in spans for cut in span), len(text)]
    return [text[start:end] for start, end in pairwise(cuts)]
