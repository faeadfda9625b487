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
    def __init__(self, letters: str) -> None:
        self._letters = letters
        # Comparing texts is slow. So only a stretch that has the passage's first few letters (its
        # head) and its last few (its tail) is compared. Each is an eighth of it, from 2 to 12.
        size = max(2, min(len(letters) // 8, 12))
        self._head = letters[:size]
        self._tail = letters[-size:]

    def spans_in(self, letters: str) -> Iterator[Span]:
        """Yield each stretch of the letters that resembles the passage."""
        if len(self._letters) < SHORTEST_PASSAGE_LETTERS:
            return
        start = letters.find(self._head)
        while start >= 0:
            end = self._best_end(letters, start)
            if end:
                yield start, end
            # Skip the whole head, not one letter, or a text like "aaaa…" would be slow to search.
            start = letters.find(self._head, start + len(self._head))

    def _best_end(self, letters: str, start: int) -> int:
        """Return where the closest copy that begins at `start` ends, or 0 if there is no copy."""
        best_end = 0
        best = LEAST_SIMILARITY
        # A copy is between half as long as the passage and twice as long.
        limit = start + 2 * len(self._letters)
        earliest_end = start + len(self._letters) // 2
        at = letters.find(self._tail, earliest_end - len(self._tail), limit)
        while at >= 0:
            end = at + len(self._tail)
            similarity = Indel.normalized_similarity(self._letters, letters[start:end])
            if similarity >= best:
                best_end = end
                best = similarity
            at = letters.find(self._tail, end, limit)
        return best_end
