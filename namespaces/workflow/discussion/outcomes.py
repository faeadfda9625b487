"""What has become of a suggestion in a later round, or in the draft.

The text of the suggestion's own round is lined up with the later one, word by word. Only what then
stands in the passage's place counts, however often the same words occur elsewhere.
"""

from bisect import bisect_left
from functools import cache, cached_property
from typing import Literal, NamedTuple

from rapidfuzz.distance import Indel, Postfix, Prefix

from namespaces.models import Action, Comment, Draft, Event, Round

from .quotations import folded, topic_texts

CONTEXT_WORDS = 4
MOST_SHOWN = 600  # characters of a passage that has changed
DISTINCT_WORDS = 4  # A passage of this length is taken to be the same one wherever it has moved.
START, END = "\0start", "\0end"


class Outcome(NamedTuple):
    verdict: Literal["taken", "unchanged", "changed"]
    passage: str = ""  # what stands in the place of one that has changed, with the words around it


class Edit(NamedTuple):
    """`words` replace those from `first` up to `stop`. So many at each end are the same."""

    first: int
    stop: int
    words: list[str]
    head: int
    tail: int


class Place(NamedTuple):
    """The words that now lie between the nearest that have stayed on each side of a passage."""

    start: int
    end: int
    keeps_left: bool  # whether that nearest word was the passage's neighbour
    keeps_right: bool


class Outcomes:
    """Judges suggestions against one document, and lines up each pair of texts only once."""

    def __init__(self, document: Round | Draft) -> None:
        self.document = document
        self._texts_then = cache(self._texts_of_round)
        self._alignment = cache(self._align)

    def of(self, comment: Comment) -> Outcome | None:
        """Return the outcome, or None for a comment that shows no suggestion."""
        if (wording := comment.public_suggestion) is None:
            return None
        (topic,) = comment.fields
        texts, quote = self._texts_then(comment.round_id, topic), folded(comment.quote)
        column = next((key for key, text in texts.items() if quote in text), None)
        if column is None:  # A redaction has changed one and not the other.
            return Outcome("changed")
        alignment = self._alignment(comment.round_id, topic, column)
        return alignment.judge(quote, wording, comment.pk in self._applied)

    @cached_property
    def _applied(self) -> set[int]:
        events = Event.objects.filter(request=self.document.request_id, action=Action.APPLY)
        return set(events.values_list("thread", flat=True))

    def is_taken(self, comment: Comment) -> bool:
        return self.of(comment) == Outcome("taken")

    def _texts_of_round(self, pk: int, topic: str) -> dict[str, str]:
        document = self.document
        if not (isinstance(document, Round) and document.pk == pk):
            document = Round.objects.only(topic).get(pk=pk)
        return {key: folded(text) for key, text in topic_texts(document, topic).items()}

    def _align(self, pk: int, topic: str, column: str) -> "Alignment":
        now = folded(topic_texts(self.document, topic)[column])
        return Alignment(self._texts_then(pk, topic)[column], now)


class Alignment:
    """Two folded texts, and which words of the first are still in the second."""

    def __init__(self, then: str, now: str) -> None:
        self.then_text, self.now_text = then, now
        self.then, self.now = _words(then), _words(now)
        # Lined up from each end. Where the two disagree, a passage's place is in doubt.
        last_then, last_now = len(self.then) - 1, len(self.now) - 1
        backwards = _kept(self.then[::-1], self.now[::-1])[::-1]
        self.kept = (
            _kept(self.then, self.now),
            [(last_then - a, last_now - b) for a, b in backwards],
        )

    def judge(self, quote: str, wording: str, was_applied: bool = False) -> Outcome:
        edit = self._edit(quote, wording)
        places = [_place(kept, edit.first, edit.stop) for kept in self.kept]
        if self._is_taken(edit, places, was_applied):
            return Outcome("taken")
        stands = all(quote in " ".join(self.now[place.start : place.end]) for place in places)
        has_moved = quote.count(" ") + 1 >= DISTINCT_WORDS and quote in self.now_text
        if (stands or has_moved) if quote else not self.now_text:
            return Outcome("unchanged")
        start = max(min(place.start for place in places) - CONTEXT_WORDS, 1)
        end = min(max(place.end for place in places) + CONTEXT_WORDS, len(self.now) - 1)
        shown = " ".join(self.now[start:end])
        return Outcome("changed", shown[:MOST_SHOWN] + "…" * (len(shown) > MOST_SHOWN))

    def _edit(self, quote: str, wording: str) -> Edit:
        """Return the suggestion in whole words, since a quote may start or end within one."""
        text = self.then_text
        at = text.find(quote)
        end = at + len(quote)
        first = 1 + text.count(" ", 0, at)
        stop = first + len(quote.split())
        before, after = text[text.rfind(" ", 0, at) + 1 : at], text[end:].partition(" ")[0]
        old, new = self.then[first:stop], folded(before + wording + after).split()
        head = Prefix.similarity(old, new)
        return Edit(first, stop, new, head, Postfix.similarity(old[head:], new[head:]))

    def _is_taken(self, edit: Edit, places: list[Place], was_applied: bool) -> bool:
        if self.then == self.now:
            return False
        if self.now == [*self.then[: edit.first], *edit.words, *self.then[edit.stop :]]:
            return True
        # What was to go must have gone, and not merely moved.
        start, stop = edit.first + edit.head, edit.stop - edit.tail
        margin = int(stop - start < DISTINCT_WORDS - 1)
        gone = " ".join(self.then[max(start - margin, 1) : min(stop + margin, len(self.then) - 1)])
        is_kept = gone in " ".join([self.then[edit.first - 1], *edit.words, self.then[edit.stop]])
        if start < stop and not is_kept and self.now_text.count(gone) >= self.then_text.count(gone):
            return False
        return all(self._fills(edit, place, was_applied) for place in places)

    def _fills(self, edit: Edit, place: Place, was_applied: bool) -> bool:
        """Return whether the wording stands in the place, with nothing between it and a neighbour.

        So “must not” is not “must”. Another sentence may follow a whole one, and a wording that
        was applied by the button may since have lost a neighbour.
        """
        adds = edit.head + edit.tail < len(edit.words)
        ends_sentence = adds and edit.words[-1][-1] in ".!?"
        frees_left = edit.head > 0 or (adds and was_applied and not place.keeps_left)
        frees_right = (
            edit.tail > 0 or ends_sentence or (adds and was_applied and not place.keeps_right)
        )
        left = [] if frees_left else [self.then[edit.first - 1]]
        needle = [*left, *edit.words, *([] if frees_right else [self.then[edit.stop]])]
        for at in range(max(place.start - len(needle), 0), place.end + 1):
            if self.now[at] == needle[0] and self.now[at : at + len(needle)] == needle:
                meets_left = at <= place.start or frees_left or not place.keeps_left
                meets_right = at + len(needle) >= place.end or frees_right or not place.keeps_right
                if meets_left and meets_right:
                    return True
        return False


def _kept(then: list[str], now: list[str]) -> list[tuple[int, int]]:
    """Return where each word that stays was, and is."""
    numbers: dict[str, int] = {}
    old, new = ([numbers.setdefault(word, len(numbers)) for word in each] for each in (then, now))
    blocks = Indel.opcodes(old, new).as_matching_blocks()
    return [(block.a + n, block.b + n) for block in blocks for n in range(block.size)]


def _place(kept: list[tuple[int, int]], first: int, stop: int) -> Place:
    left, right = kept[bisect_left(kept, (first,)) - 1], kept[bisect_left(kept, (stop,))]
    return Place(left[1] + 1, right[1], left[0] == first - 1, right[0] == stop)


def _words(text: str) -> list[str]:
    return [START, *text.split(), END]
