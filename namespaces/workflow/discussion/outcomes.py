"""Work out what has become of a suggestion in a later round, or in the draft.

Say an expert suggests "must not" for the passage "should not". The suggestion is "taken" if the
later text has "must not" in that place, "unchanged" if it still has "should not", and "changed" if
it has anything else.

The text of the suggestion's own round (`then`) is lined up with the later one (`now`), word by
word, as a diff does. Only what stands in the passage's place counts, however often the same words
occur elsewhere.

Several suggestions may change the same passage. To tell their changes apart, each is divided into
hunks: the runs of words that it really changes (see `merging`).

Texts are compared "folded": on one line, and without the marks for code and bold. A topic is what a
comment is about: a field of the template, the NID, or the rules. Each topic is stored in one
column, except for the rules, which have several.
"""

from bisect import bisect_left
from functools import cache, cached_property
from itertools import product
from typing import Literal, NamedTuple

from rapidfuzz.distance import Postfix, Prefix

from namespaces.models import Action, Comment, Draft, Event, Round

from .merging import Hunk, carried_over, find_hunks, hunks_of, kept_words, with_hunks
from .quotations import folded, topic_texts

# A changed passage is shown with this many words on each side, and cut off at this length.
CONTEXT_WORDS = 4
MOST_SHOWN_CHARACTERS = 600
# A passage of at least this many words is distinctive enough to be recognised after it has moved.
DISTINCT_WORDS = 4
# A search for hunks reaches up to this many unchanged words beyond each end of the passage.
ANCHOR_WORDS = 10
# Only the request's latest MOST_SUGGESTIONS are considered as other changes to a passage. They must
# also come from within NEARBY_ROUNDS of the passage's round, counting only rounds with suggestions.
MOST_SUGGESTIONS = 200
NEARBY_ROUNDS = 3
# Markers around each list of words, so that every passage has a neighbour on both sides.
START = "\0start"
END = "\0end"


class SuggestionOutcome(NamedTuple):
    verdict: Literal["taken", "unchanged", "changed"]
    passage: str = ""  # if "changed", the text that is now in its place, with the words around it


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


class QuotedText(NamedTuple):
    """Identifies the text from which a suggestion's passage was quoted."""

    round: int  # its primary key
    topic: str
    column: str


class LaterSpan(NamedTuple):
    """A passage's place in the later text, which is `now[start:end]`.

    The place is bounded by the nearest word on each side of the passage that is in both texts.
    """

    start: int
    end: int
    keeps_left: bool  # whether the word just before the passage is still there
    keeps_right: bool  # whether the word just after it is


class Outcomes:
    """Judges suggestions against one document, and lines up each pair of texts only once."""

    def __init__(self, document: Round | Draft) -> None:
        self.document = document
        # Each of these is a method below, with a cache that lasts as long as this object.
        self._texts_then = cache(self._texts_of_round)
        self._alignment = cache(self._align)
        self._hunks_on = cache(self._gather_hunks)

    def of(self, comment: Comment) -> SuggestionOutcome | None:
        """Return the outcome, or None if the comment has no suggestion that may be shown."""
        if (wording := comment.public_suggestion) is None:
            return None
        source = self._source(comment)
        if source is None:  # A registrar has redacted either the quote or the round, but not both.
            return SuggestionOutcome("changed")
        alignment = self._alignment(source)
        others = self._others(comment, source) if alignment.then != alignment.now else []
        return alignment.judge(folded(comment.quote), wording, comment.pk in self._applied, others)

    def merged(self, comment: Comment) -> tuple[str, str] | None:
        """Apply a suggestion to a passage that other suggestions have already changed.

        Return the column's name and its new text, or None if the changes cannot be combined.
        """
        source = self._source(comment)
        if source is None or comment.suggestion is None:
            return None
        alignment = self._alignment(source)
        edit = _word_edit(alignment.then_text, folded(comment.quote), comment.suggestion)
        hunks = alignment.hunks_to_apply(edit, self._others(comment, source))
        text = topic_texts(self.document, source.topic)[source.column]
        merged = with_hunks(text, edit.wording, hunks) if hunks else None
        return None if merged is None else (source.column, merged)

    def _source(self, comment: Comment) -> QuotedText | None:
        """Return the text that the comment quotes, or None if the quote is no longer in it."""
        (topic,) = comment.fields
        quote = folded(comment.quote)
        for column, text in self._texts_then(comment.round_id, topic).items():
            if quote in text:
                return QuotedText(comment.round_id, topic, column)
        return None

    def _others(self, comment: Comment, source: QuotedText) -> list[Hunk]:
        """Return the hunks of all other suggestions on the same text."""
        return [hunk for pk, hunk in self._hunks_on(source) if pk != comment.pk]

    def _gather_hunks(self, source: QuotedText) -> list[tuple[int, Hunk]]:
        """Return (comment's primary key, hunk) for each change that was suggested for a text.

        Hunks from nearby rounds are included, with their positions converted to this text's.
        """
        rounds = sorted({source.round, *(each.round_id for each in self._suggestions)})
        at = rounds.index(source.round)
        found = []
        for round_id in rounds[max(at - NEARBY_ROUNDS, 0) : at + NEARBY_ROUNDS + 1]:
            same_column = source._replace(round=round_id)  # the same column, in that round
            comments = [
                each
                for each in self._suggestions
                if each.round_id == round_id
                and each.fields == [source.topic]
                and self._source(each) == same_column
            ]
            if not comments:
                continue
            text = self._text_of(same_column)
            words = _words(text)
            # Map each word's index in that round's text to its index in the source's text.
            index_in_source = dict(kept_words(words, _words(self._text_of(source))))
            for each in comments:
                edit = _word_edit(text, folded(each.quote), each.suggestion or "")
                for hunk in _hunks(words, edit):
                    if carried := carried_over(hunk, index_in_source):
                        found.append((each.pk, carried))
        return found

    @cached_property
    def _suggestions(self) -> list[Comment]:
        events = Event.objects.filter(
            request=self.document.request_id,
            action=Action.SUGGEST,
            comment__withheld=False,
            round__withheld=False,
        )
        return events.defer("comment__text").latest_comments(MOST_SUGGESTIONS)

    @cached_property
    def _applied(self) -> set[int]:
        """The primary keys of the suggestions that an author applied with the Apply button."""
        events = Event.objects.filter(request=self.document.request_id, action=Action.APPLY)
        return set(events.values_list("thread", flat=True))

    def is_taken(self, comment: Comment) -> bool:
        return self.of(comment) == SuggestionOutcome("taken")

    def _texts_of_round(self, pk: int, topic: str) -> dict[str, str]:
        document = self.document
        if not (isinstance(document, Round) and document.pk == pk):
            document = Round.objects.only(topic).get(pk=pk)
        return {key: folded(text) for key, text in topic_texts(document, topic).items()}

    def _text_of(self, source: QuotedText) -> str:
        return self._texts_then(source.round, source.topic)[source.column]

    def _align(self, source: QuotedText) -> "Alignment":
        now = folded(topic_texts(self.document, source.topic)[source.column])
        return Alignment(self._text_of(source), now)


class Alignment:
    """Two folded texts, and which words of the first are still in the second."""

    def __init__(self, then: str, now: str) -> None:
        self.then_text = then
        self.now_text = now
        self.then = _words(then)
        self.now = _words(now)
        # The texts are lined up twice, forwards and backwards. Where words repeat, the two results
        # can differ, so a passage has two possible places. Each result in `kept` lists the old and
        # the new index of every word that is in both texts.
        last_then = len(self.then) - 1
        last_now = len(self.now) - 1
        backwards = kept_words(self.then[::-1], self.now[::-1])[::-1]
        self.kept = (
            kept_words(self.then, self.now),
            [(last_then - a, last_now - b) for a, b in backwards],
        )

    def judge(
        self, quote: str, wording: str, was_applied: bool = False, others: list[Hunk] | None = None
    ) -> SuggestionOutcome:
        """Return the outcome of suggesting `wording` in place of `quote`.

        `was_applied` says whether an author pressed Apply for it, and `others` are the hunks of
        other suggestions. The first of the tests below that succeeds decides.
        """
        edit = _word_edit(self.then_text, quote, wording)
        places = [_later_span(kept, edit.first, edit.stop) for kept in self.kept]
        if self._is_taken(edit, places, was_applied):
            return SuggestionOutcome("taken")
        if others and (outcome := self._beside_others(edit, others)):
            return outcome
        if self._is_unchanged(quote, places):
            return SuggestionOutcome("unchanged")
        return SuggestionOutcome("changed", self._excerpt(places))

    def _is_unchanged(self, quote: str, places: list[LaterSpan]) -> bool:
        if not quote:  # The suggestion was for an empty field.
            return not self.now_text
        stands = all(quote in " ".join(self.now[place.start : place.end]) for place in places)
        has_moved = quote.count(" ") + 1 >= DISTINCT_WORDS and quote in self.now_text
        return stands or has_moved

    def _excerpt(self, places: list[LaterSpan]) -> str:
        """Return what now stands in the passage's place, with a few words on each side."""
        start = max(min(place.start for place in places) - CONTEXT_WORDS, 1)
        end = min(max(place.end for place in places) + CONTEXT_WORDS, len(self.now) - 1)
        shown = " ".join(self.now[start:end])
        if len(shown) > MOST_SHOWN_CHARACTERS:
            return shown[:MOST_SHOWN_CHARACTERS] + "…"
        return shown

    def _beside_others(self, edit: WordEdit, others: list[Hunk]) -> SuggestionOutcome | None:
        """Return the outcome if suggestions explain every change to the passage, or else None."""
        own = _hunks(self.then, edit)
        if own and self._find(edit, own, others) is not None:
            return SuggestionOutcome("taken")
        return SuggestionOutcome("unchanged") if self.hunks_to_apply(edit, others) else None

    def hunks_to_apply(self, edit: WordEdit, others: list[Hunk]) -> list[Hunk]:
        """Return the edit's hunks, with their positions in the later text.

        Return an empty list unless all the words that they would replace are still there.
        """
        own = _hunks(self.then, edit)
        # To find those words, search for hunks that replace them with themselves.
        as_they_were = [each._replace(words=self.then[each.first : each.stop]) for each in own]
        # Another suggestion may insert the same words at the same index as this one. (A hunk only
        # inserts if `first == stop`.) Leave the other's hunk out. If the other has been applied,
        # the search then fails, so the words are not inserted twice.
        duplicates = [
            other
            for other, each in product(others, own)
            if other.first == each.first == each.stop and set(each.words) <= set(other.words)
        ]
        others = [each for each in others if each not in duplicates]
        positions = self._find(edit, as_they_were, others)
        if positions is None:
            return []
        return [
            hunk._replace(first=at, stop=at + hunk.stop - hunk.first)
            for hunk, at in zip(own, positions, strict=False)
        ]

    def _find(self, edit: WordEdit, own: list[Hunk], others: list[Hunk]) -> tuple[int, ...] | None:
        """Return where each of the `own` hunks stands now, searching only around the passage."""
        starts = set()
        ends = set()
        for kept in self.kept:
            # `kept[:left]` are the unchanged words before the passage, and `kept[right:]` after it.
            left, right = bisect_left(kept, (edit.first,)), bisect_left(kept, (edit.stop,))
            starts.update(kept[max(left - ANCHOR_WORDS, 0) : left])
            ends.update(kept[right : right + ANCHOR_WORDS])
        return find_hunks(self.then, self.now, own, others, starts, ends)

    def _is_taken(self, edit: WordEdit, places: list[LaterSpan], was_applied: bool) -> bool:
        if self.then == self.now:
            return False
        if self.now == [*self.then[: edit.first], *edit.words, *self.then[edit.stop :]]:
            return True
        if self._still_has_removed_words(edit):
            return False
        return all(self._fills(edit, place, was_applied) for place in places)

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

    def _fills(self, edit: WordEdit, place: LaterSpan, was_applied: bool) -> bool:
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
                # the place. Otherwise it has matched another occurrence of the same word.
                meets_left = at <= place.start or skips_left or not place.keeps_left
                meets_right = at + len(needle) >= place.end or skips_right or not place.keeps_right
                if meets_left and meets_right:
                    return True
        return False


def _word_edit(text: str, quote: str, wording: str) -> WordEdit:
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


def _hunks(then: list[str], edit: WordEdit) -> list[Hunk]:
    return hunks_of(then[edit.first : edit.stop], edit.words, edit.first)


def _later_span(kept: list[tuple[int, int]], first: int, stop: int) -> LaterSpan:
    """Return where the old words from `first` up to `stop` belong in the later text."""
    # Find the nearest unchanged word on each side. The START and END markers ensure there is one.
    left_then, left_now = kept[bisect_left(kept, (first,)) - 1]
    right_then, right_now = kept[bisect_left(kept, (stop,))]
    return LaterSpan(
        start=left_now + 1,
        end=right_now,
        keeps_left=left_then == first - 1,
        keeps_right=right_then == stop,
    )


def _words(text: str) -> list[str]:
    return [START, *text.split(), END]
