"""Line up two texts word by word, as a diff does, to see whether a suggestion was taken.

Say an expert suggests the wording "must not" for the passage "should not". The suggestion is
"taken" if the later text has "must not" in that place, "unchanged" if it still has "should not",
and "changed" if it has anything else. The same words elsewhere in the text do not count.

`then` is the text on which the suggestion was made, and `now` is the later text. Each is a list of
words between a start marker and an end marker. A word is "kept" if it is in both texts.

An `edit` is the suggestion in whole words: `edit.words` replace `then[edit.first:edit.stop]`. Its
`head` and `tail` count the words at each end that it leaves alone. Above, `head` is 0 and `tail` is
1, for "not".

Several suggestions may change the same passage. To tell their changes apart, each is divided into
hunks: the runs of words that it really changes. A hunk too has `first`, `stop` and `words`.
"""

from bisect import bisect_left
from itertools import product
from typing import Literal, NamedTuple

from .merging import Hunk, find_hunks, kept_words
from .word_edits import WordEdit, as_word_edit, hunks_of_edit, marked_words

# A changed passage is shown with this many words on each side, and cut off at this length.
CONTEXT_WORDS = 4
MOST_SHOWN_CHARACTERS = 600
# A passage of at least this many words is distinctive enough to be recognised after it has moved.
DISTINCT_WORDS = 4
# A search for hunks reaches up to this many kept words beyond each end of the passage.
ANCHOR_WORDS = 10


class SuggestionOutcome(NamedTuple):
    status: Literal["taken", "unchanged", "changed"]
    passage: str = ""  # if "changed", the text that is now in its place, with the words around it


class LaterPlace(NamedTuple):
    """A passage's place in the later text, which is `now[start:end]`.

    The place lies between the nearest kept word on each side. If "You should not go" has become
    "You must never leave", the place of "should not" is "must never leave". `keeps_left` is true
    because "You" is still there, and `keeps_right` is false because "go" is not.
    """

    start: int
    end: int
    keeps_left: bool  # whether the word just before the passage is still there
    keeps_right: bool  # whether the word just after it is


class Alignment:
    """Two texts, each on one line, and which words of the first are still in the second."""

    def __init__(self, then: str, now: str) -> None:
        self.then_text = then
        self.now_text = now
        self.then = marked_words(then)
        self.now = marked_words(now)
        # The texts are lined up twice, forwards and backwards. Where words repeat, the two results
        # can differ, so a passage has two possible places. Each result lists the old and the new
        # index of every kept word.
        last_then = len(self.then) - 1
        last_now = len(self.now) - 1
        backwards = kept_words(self.then[::-1], self.now[::-1])[::-1]
        self.both_ways = (
            kept_words(self.then, self.now),
            [(last_then - old, last_now - new) for old, new in backwards],
        )

    def judge(
        self, quote: str, wording: str, was_applied: bool = False, others: list[Hunk] | None = None
    ) -> SuggestionOutcome:
        """Return the outcome of suggesting `wording` in place of `quote`.

        `was_applied` says whether an author pressed Apply for it, and `others` are the hunks of
        other suggestions. The first of the tests below that succeeds decides.
        """
        edit = as_word_edit(self.then_text, quote, wording)
        places = [_place_now(kept, edit.first, edit.stop) for kept in self.both_ways]
        if self._is_taken(edit, places, was_applied):
            return SuggestionOutcome("taken")
        if others and (outcome := self._outcome_beside_others(edit, others)):
            return outcome
        if self._is_unchanged(quote, places):
            return SuggestionOutcome("unchanged")
        return SuggestionOutcome("changed", self._excerpt(places))

    def _is_taken(self, edit: WordEdit, places: list[LaterPlace], was_applied: bool) -> bool:
        """Return whether the later text has the suggested wording in place of the passage."""
        if self.then == self.now:
            return False
        if self.now == [*self.then[: edit.first], *edit.words, *self.then[edit.stop :]]:
            return True  # The edit is the only change to the text.
        if self._still_has_removed_words(edit):
            return False
        return all(self._has_wording_in(edit, place, was_applied) for place in places)

    def _still_has_removed_words(self, edit: WordEdit) -> bool:
        """Return whether the words that the edit removes are still there, perhaps elsewhere."""
        start = edit.first + edit.head
        stop = edit.stop - edit.tail
        if start >= stop:  # The edit only adds.
            return False
        # One or two words could occur anywhere, so look for them together with their neighbours.
        if stop - start <= 2:
            start = max(start - 1, 1)
            stop = min(stop + 1, len(self.then) - 1)
        removed = " ".join(self.then[start:stop])
        suggested = " ".join([self.then[edit.first - 1], *edit.words, self.then[edit.stop]])
        if removed in suggested:  # The suggested wording has them too, so they prove nothing.
            return False
        # If the edit had been made, the words would occur less often than they did.
        return self.now_text.count(removed) >= self.then_text.count(removed)

    def _has_wording_in(self, edit: WordEdit, place: LaterPlace, was_applied: bool) -> bool:
        """Return whether the suggested words are in the passage's place, between its neighbours.

        The neighbours are the words that came just before and after the passage. Checking them
        means that a text with "must not" does not count as taking the suggestion "must".
        """
        has_new_words = edit.head + edit.tail < len(edit.words)
        ends_sentence = has_new_words and edit.words[-1][-1] in ".!?"
        was_inserted = has_new_words and was_applied
        # There are three reasons to skip the check of the neighbour on one side:
        # - The wording begins (or ends) with unchanged words, which serve as its neighbours.
        # - The wording ends a sentence, so a new sentence may follow it.
        # - The Apply button put the wording in, and the neighbour has been edited away since.
        skips_left = edit.head > 0 or (was_inserted and not place.keeps_left)
        skips_right = edit.tail > 0 or ends_sentence or (was_inserted and not place.keeps_right)
        left = [] if skips_left else [self.then[edit.first - 1]]
        right = [] if skips_right else [self.then[edit.stop]]
        needle = [*left, *edit.words, *right]
        for at in range(max(place.start - len(needle), 0), place.end + 1):
            if self.now[at] == needle[0] and self.now[at : at + len(needle)] == needle:
                # Where a neighbour is checked and is still there, the match must reach that end of
                # the place. Otherwise it has matched another occurrence of the neighbour, such as
                # the second "You" in "You may stay or You must go".
                meets_left = at <= place.start or skips_left or not place.keeps_left
                meets_right = at + len(needle) >= place.end or skips_right or not place.keeps_right
                if meets_left and meets_right:
                    return True
        return False

    def _outcome_beside_others(
        self, edit: WordEdit, others: list[Hunk]
    ) -> SuggestionOutcome | None:
        """Return the outcome if suggestions explain every change to the passage, or else None."""
        own = hunks_of_edit(self.then, edit)
        if own and self._positions_now(edit, own, others) is not None:
            return SuggestionOutcome("taken")
        return SuggestionOutcome("unchanged") if self.hunks_to_apply(edit, others) else None

    def hunks_to_apply(self, edit: WordEdit, others: list[Hunk]) -> list[Hunk]:
        """Return the edit's hunks, with their positions in the later text.

        Return an empty list unless all the words that they would replace are still there.
        """
        own = hunks_of_edit(self.then, edit)
        # To find those words, search for hunks that replace them with themselves. So the hunk
        # "should" → "must" is looked for as "should" → "should".
        as_they_were = [each._replace(words=self.then[each.first : each.stop]) for each in own]
        # Say two suggestions both insert "not" after "must", and the other one has been applied.
        # Applying this one too would give "must not not". So leave the other out of `others`: then
        # nothing explains the "not", and the search fails. An insertion has `first == stop`.
        duplicates = [
            other
            for other, each in product(others, own)
            if other.first == each.first == each.stop and set(each.words) <= set(other.words)
        ]
        others = [each for each in others if each not in duplicates]
        positions = self._positions_now(edit, as_they_were, others)
        if positions is None:
            return []
        return [
            hunk._replace(first=at, stop=at + hunk.stop - hunk.first)
            for hunk, at in zip(own, positions, strict=False)
        ]

    def _positions_now(
        self, edit: WordEdit, own: list[Hunk], others: list[Hunk]
    ) -> tuple[int, ...] | None:
        """Return where each of the `own` hunks stands now, searching only around the passage."""
        starts = set()
        ends = set()
        for kept in self.both_ways:
            # `kept[:left]` are the kept words before the passage, and `kept[right:]` after it.
            left, right = bisect_left(kept, (edit.first,)), bisect_left(kept, (edit.stop,))
            starts.update(kept[max(left - ANCHOR_WORDS, 0) : left])
            ends.update(kept[right : right + ANCHOR_WORDS])
        return find_hunks(self.then, self.now, own, others, starts, ends)

    def _is_unchanged(self, quote: str, places: list[LaterPlace]) -> bool:
        """Return whether the passage is still in its place, or has only been moved."""
        if not quote:  # The suggestion was for an empty field.
            return not self.now_text
        is_in_place = all(quote in " ".join(self.now[place.start : place.end]) for place in places)
        has_moved = quote.count(" ") + 1 >= DISTINCT_WORDS and quote in self.now_text
        return is_in_place or has_moved

    def _excerpt(self, places: list[LaterPlace]) -> str:
        """Return what now stands in the passage's place, with a few words on each side."""
        start = max(min(place.start for place in places) - CONTEXT_WORDS, 1)
        end = min(max(place.end for place in places) + CONTEXT_WORDS, len(self.now) - 1)
        shown = " ".join(self.now[start:end])
        if len(shown) > MOST_SHOWN_CHARACTERS:
            return shown[:MOST_SHOWN_CHARACTERS] + "…"
        return shown


def _place_now(kept: list[tuple[int, int]], first: int, stop: int) -> LaterPlace:
    """Return where the old words from `first` up to `stop` belong in the later text."""
    # Find the nearest kept word on each side. The START and END markers ensure there is one.
    left_then, left_now = kept[bisect_left(kept, (first,)) - 1]
    right_then, right_now = kept[bisect_left(kept, (stop,))]
    return LaterPlace(
        start=left_now + 1,
        end=right_now,
        keeps_left=left_then == first - 1,
        keeps_right=right_then == stop,
    )
