"""Find a copy of a passage that begins and ends as the passage does, but differs in between.

“12 Harbour Rd, Exampleton” is such a copy of “12 Harbour Road, Exampleton”. A takedown that
destroys the passage shows the copy to the registrar as a near match. All texts here have already
been reduced to their letters and digits, by folding.py.
"""

from collections.abc import Iterator

from rapidfuzz.distance import Indel

from .folding import Span

SHORTEST_PASSAGE_LETTERS = 8
LEAST_SIMILARITY = 0.7


class Resemblance:
    """Searches texts for stretches that resemble one passage."""

    def __init__(self, passage: str) -> None:
        self._passage = passage
        # Comparing texts is slow. So only a stretch that has the passage's first few letters (its
        # head) and its last few (its tail) is compared. The head and the tail are each an eighth of
        # the passage, but at least 2 letters and at most 12.
        size = max(2, min(len(passage) // 8, 12))
        self._head = passage[:size]
        self._tail = passage[-size:]

    def spans_in(self, text: str) -> Iterator[Span]:
        """Yield each stretch of the text that resembles the passage."""
        if len(self._passage) < SHORTEST_PASSAGE_LETTERS:
            return
        start = text.find(self._head)
        while start >= 0:
            end = self._best_end(text, start)
            if end:
                yield start, end
            # Skip the whole head, not one letter, or a text like "aaaa…" would be slow to search.
            start = text.find(self._head, start + len(self._head))

    def _best_end(self, text: str, start: int) -> int:
        """Return where the closest copy that begins at `start` ends, or 0 if there is no copy."""
        best_end = 0
        best_similarity = LEAST_SIMILARITY
        # A copy is between half as long as the passage and twice as long.
        latest_end = start + 2 * len(self._passage)
        earliest_end = start + len(self._passage) // 2
        at = text.find(self._tail, earliest_end - len(self._tail), latest_end)
        while at >= 0:
            end = at + len(self._tail)
            similarity = Indel.normalized_similarity(self._passage, text[start:end])
            if similarity >= best_similarity:
                best_end = end
                best_similarity = similarity
            at = text.find(self._tail, end, latest_end)
        return best_end
