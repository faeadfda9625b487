"""Find a copy that begins and ends as a passage does, and differs in between.

“12 Harbour Rd, Exampleton” is one of “12 Harbour Road, Exampleton”. All texts here are folded.
"""

from collections.abc import Iterator

from rapidfuzz.distance import Indel

from .folding import Span

SHORTEST = 8
LEAST_SIMILARITY = 0.7


class Resemblance:
    def __init__(self, letters: str) -> None:
        self._letters = letters
        # Few texts hold both ends at the right distance, so few are compared.
        size = max(2, min(len(letters) // 8, 12))
        self._head, self._tail = letters[:size], letters[-size:]

    def spans_in(self, letters: str) -> Iterator[Span]:
        """Yield each stretch of the letters that resembles the passage."""
        if len(self._letters) < SHORTEST:
            return
        start = letters.find(self._head)
        while start >= 0:
            end = self._best_end(letters, start)
            if end:
                yield start, end
            # Stepping over the whole head bounds the work in a text that repeats itself.
            start = letters.find(self._head, start + len(self._head))

    def _best_end(self, letters: str, start: int) -> int:
        """Return where the closest copy that begins at `start` ends, or 0."""
        best_end, best = 0, LEAST_SIMILARITY
        limit = start + 2 * len(self._letters)
        at = letters.find(self._tail, start + len(self._letters) // 2 - len(self._tail), limit)
        while at >= 0:
            end = at + len(self._tail)
            similarity = Indel.normalized_similarity(self._letters, letters[start:end])
            if similarity >= best:
                best_end, best = end, similarity
            at = letters.find(self._tail, end, limit)
        return best_end
