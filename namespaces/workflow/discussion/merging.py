"""Judge and apply a suggestion whose passage other suggestions have changed.

Take the passage "names are never reused". One expert suggests "URNs are never reused", and another
"names are never reassigned". Once the first is applied, the second one's passage is gone, yet the
two do not conflict.

So each suggestion is reduced to its hunks, as in a diff: the runs of words that it really changes.
A suggestion still applies if the hunks of other suggestions explain every change to its passage.
After any other change it does not, because its wording might then mean something else.

Throughout, `then` is the text as it was when the suggestion was made, and `now` is the later text.
Each is a list of words, with a start marker at index 0 and an end marker last.

`hunks_of` reduces a suggestion to hunks, `find_hunks` looks for them in the later text, and
`with_hunks` applies them.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import Indel

MOST_SEARCH_STEPS = 20_000
# A word is a run of non-spaces. As in `quotations.folded`, a line break after a hyphen does not end
# it, so "well-\nknown" is one word.
_WORD = re.compile(r"(?:-\n\s*|\S)+")

Pair = tuple[int, int]  # a word's index in `then`, and its index in `now`


class Hunk(NamedTuple):
    """A run of changed words: `words` replace those from index `first` up to `stop`.

    For the text "names are never reused", the wording "names are never reassigned" has one hunk:
    Hunk(first=4, stop=5, words=["reassigned"], words_before=3). `first` counts the start marker.
    """

    first: int
    stop: int
    words: list[str]
    words_before: int  # how many words of the suggested wording come before `words`


def kept_words(then: list[str], now: list[str]) -> list[Pair]:
    """Return the old and new index of each word that stays: "a b c" to "b c" is (1, 0), (2, 1)."""
    # Each distinct word gets a number, and the two lists of numbers are compared.
    numbers: dict[str, int] = {}
    old = [numbers.setdefault(word, len(numbers)) for word in then]
    new = [numbers.setdefault(word, len(numbers)) for word in now]
    # In each matching block, `size` words match, from index `a` in `then` and `b` in `now`.
    blocks = Indel.opcodes(old, new).as_matching_blocks()
    return [(block.a + n, block.b + n) for block in blocks for n in range(block.size)]


def hunks_of(old: list[str], new: list[str], first: int) -> list[Hunk]:
    """Return what changes when `new` replaces `old`, which begins at word `first` of its text."""
    # A hunk is whatever lies between one kept word and the next. An imaginary kept word at each end
    # lets the loop find the changes at the very start and end too.
    kept = [(-1, -1), *kept_words(old, new), (len(old), len(new))]
    hunks = []
    for (old_kept, new_kept), (old_stop, new_stop) in pairwise(kept):
        old_start, new_start = old_kept + 1, new_kept + 1
        if old_start < old_stop or new_start < new_stop:
            words = new[new_start:new_stop]
            hunks.append(Hunk(first + old_start, first + old_stop, words, new_start))
    return hunks


def carried_over(hunk: Hunk, new_index_of: dict[int, int]) -> Hunk | None:
    """Return the hunk with its position in another text, or None if its words are not all there.

    `new_index_of` maps the index of each word that both texts share to its index in the other text.
    """
    length = hunk.stop - hunk.first
    first = new_index_of.get(hunk.first)
    if first is None and length == 0 and hunk.first - 1 in new_index_of:
        first = new_index_of[hunk.first - 1] + 1  # An insertion can also follow the word before it.
    if first is None or any(new_index_of.get(hunk.first + n) != first + n for n in range(length)):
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
    """Return the index in `now` of each of a suggestion's `own` hunks, or None if there is no fit.

    This walks through a stretch of `then` and of `now` together, and looks for a path: a series of
    steps that explains every difference. The path must use all of `own`, may use any of `others`,
    and must make no other change. `starts` and `ends` are unchanged words. The stretch begins just
    after one of `starts`, and stops just before one of `ends`.
    """
    others_at = defaultdict(list)
    for hunk in others:
        others_at[hunk.first].append(hunk)
    # This is a depth-first search. Each partial path holds the next index in `then`, the next
    # index in `now`, and the indexes in `now` of the own hunks that it has found so far.
    paths: list[tuple[int, int, tuple[int, ...]]] = [(a + 1, b + 1, ()) for a, b in starts]
    seen: set[tuple[int, int, int]] = set()
    while paths and len(seen) < MOST_SEARCH_STEPS:
        then_at, now_at, found = paths.pop()
        if len(found) == len(own) and (then_at, now_at) in ends:
            return found
        if (then_at, now_at, len(found)) in seen:
            continue
        seen.add((then_at, now_at, len(found)))
        next_own = own[len(found)] if len(found) < len(own) else None
        # No step may go past the next own hunk, or past the end marker.
        limit = next_own.first if next_own else len(then) - 1
        # Three steps are possible. The first passes an unchanged word, if an end still lies ahead.
        if (
            then_at < limit
            and then[then_at] == now[now_at]
            and any(then_at < end for end, _ in ends)
        ):
            paths.append((then_at + 1, now_at + 1, found))
        # The second passes a hunk of another suggestion.
        for hunk in others_at[then_at]:
            if hunk.stop <= limit and _has_words_at(hunk, now, now_at):
                paths.append((hunk.stop, now_at + len(hunk.words), found))
        # The third passes the next own hunk, and notes where it was found.
        if next_own and then_at == next_own.first and _has_words_at(next_own, now, now_at):
            paths.append((next_own.stop, now_at + len(next_own.words), (*found, now_at)))
    return None


def _has_words_at(hunk: Hunk, now: list[str], at: int) -> bool:
    return now[at : at + len(hunk.words)] == hunk.words


def with_hunks(text: str, wording: str, hunks: Sequence[Hunk]) -> str | None:
    """Apply the hunks to the text. Return None if that would split a pair of backticks.

    `wording` is the suggestion as it was typed, and supplies the new words with their spacing.
    A hunk's `first` and `stop` count the text's words from 1, because of the start marker.
    """
    # In these lists, gaps and words alternate. To put the wording "X" in place of "b" in "a b c":
    #     old     ["", "a", " ", "b", " ", "c", ""]    first=2 and stop=3, so start=2 and end=4
    #     new     ["", "X", ""]                        new_start=0 and new_end=2
    #     pieces  [" ", "X", " "]                      These replace the items 2 to 4 of `old`.
    old, new = _words_and_gaps(text), _words_and_gaps(wording)
    merged = list(old)
    for hunk in reversed(hunks):
        # Each of these two ranges runs from the gap before the hunk to the gap after it.
        start, end = 2 * (hunk.first - 1), 2 * (hunk.stop - 1)
        new_start = 2 * hunk.words_before
        new_end = 2 * (hunk.words_before + len(hunk.words))
        pieces = new[new_start : new_end + 1]
        # The wording has no real gap before its first word or after its last, so keep the text's.
        if new_end == len(new) - 1:
            pieces[-1] = old[end]
        if new_start == 0:
            pieces[0] = old[start]
        merged[start : end + 1] = pieces
    result = "".join(merged)
    splits_backtick_pair = result.count("`") % 2 != text.count("`") % 2
    return None if splits_backtick_pair else result


def _words_and_gaps(text: str) -> list[str]:
    """Split the text into a gap, a word, a gap and so on: "a b" gives "", "a", " ", "b", "".

    Backticks that stand alone, such as a code fence, count as part of a gap.
    """
    spans = [word.span() for word in _WORD.finditer(text) if word[0].strip("`")]
    cuts = [0, *(cut for span in spans for cut in span), len(text)]
    return [text[start:end] for start, end in pairwise(cuts)]
