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
        self.text, self.then, self.now = then, _words(then), _words(now)
        # Lined up from each end. Where the two disagree, a passage's place is in doubt.
        last_then, last_now = len(self.then) - 1, len(self.now) - 1
        backwards = _kept(self.then[::-1], self.now[::-1])[::-1]
        self.kept = (
            _kept(self.then, self.now),
            [(last_then - a, last_now - b) for a, b in backwards],
        )

    def judge(self, quote: str, wording: str, was_applied: bool = False) -> Outcome:
        at = self.text.find(quote)
        before, after = self.text[:at], self.text[at + len(quote) :]
        wanted = _words(folded(before + wording + after))
        # How many words come before the passage and after it, both then and in `wanted`.
        first, rest = 1 + before.count(" "), 1 + after.count(" ")
        places = [_place(kept, first, len(self.then) - rest) for kept in self.kept]
        if self.then not in (wanted, self.now) and any(
            self._has(wanted, first, rest, place, was_applied) for place in places
        ):
            return Outcome("taken")
        now = " ".join(self.now[1:-1])
        stands = all(quote in " ".join(self.now[place.start : place.end]) for place in places)
        has_moved = quote.count(" ") + 1 >= DISTINCT_WORDS and quote in now
        if (stands or has_moved) if quote else not now:
            return Outcome("unchanged")
        start = max(min(place.start for place in places) - CONTEXT_WORDS, 1)
        end = min(max(place.end for place in places) + CONTEXT_WORDS, len(self.now) - 1)
        shown = " ".join(self.now[start:end])
        return Outcome("changed", shown[:MOST_SHOWN] + "…" * (len(shown) > MOST_SHOWN))

    def _has(self, wanted: list[str], first: int, rest: int, place: Place, applied: bool) -> bool:
        """Return whether the wording lies in the place, or meets one of its ends.

        The word on each side of the change must be there too: “must not” is not “must”. Only a
        wording that was `applied` by the button may have lost such a neighbour.
        """
        head = Prefix.similarity(self.then, wanted)
        tail = Postfix.similarity(self.then[head:], wanted[head:])
        replaced, added = self.then[head : len(self.then) - tail], wanted[head : len(wanted) - tail]
        is_replaced = added and not _holds(self.now[place.start : place.end], replaced)
        frees_left = is_replaced and applied and not place.keeps_left
        frees_right = is_replaced and (
            (applied and not place.keeps_right) or added[-1][-1] in ".!?"
        )
        last = len(wanted) - rest
        low = min(first, head - (not frees_left))
        needle = wanted[low : max(last, len(wanted) - tail + (not frees_right))]
        starts = {place.start - (first - low), place.end - (last - low)}
        starts.update(range(place.start, place.end - len(needle) + 1))
        return wanted == self.now or any(
            at >= 0 and self.now[at] == needle[0] and self.now[at : at + len(needle)] == needle
            for at in starts
        )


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


def _holds(words: list[str], run: list[str]) -> bool:
    return bool(run) and f" {' '.join(run)} " in f" {' '.join(words)} "
