"""Find long parts of a passage, such as a telephone number without its country code.

Both the passage and the text have been reduced to their letters and digits, without accents.
"""

import math
from collections.abc import Iterator

from rapidfuzz.distance import Postfix, Prefix

from .folding import Span, positions_of

# A part counts only if it has at least SHORTEST_LIKENESS letters and digits, and is at least
# LEAST_SHARE of the whole passage.
SHORTEST_LIKENESS = 6
LEAST_SHARE = 0.6


class LongParts:
    """Finds the long parts of one passage.

    A long part is more than half of the passage, so it always contains the passage's middle. For
    "abcdefghij", any 6 letters in a row contain "ef". So the search looks for that middle, and
    extends each hit both ways. A short passage has no long parts, and its `middle` is "".
    """

    def __init__(self, passage: str) -> None:
        self._shortest = max(SHORTEST_LIKENESS, math.ceil(LEAST_SHARE * len(passage)))
        middle_at = len(passage) - self._shortest
        self.middle = passage[middle_at : self._shortest] if middle_at > 0 else ""
        self._head = passage[:middle_at]  # what comes before the middle
        self._tail = passage[middle_at:]  # the middle, and what follows it

    def spans_in(self, letters: str) -> Iterator[Span]:
        """Yield the start and end of each long part in a text's letters."""
        if not self.middle:
            return
        last_end = 0
        for at in positions_of(self.middle, letters):
            if at < last_end:
                continue
            before = letters[max(at - len(self._head), 0) : at]
            after = letters[at : at + len(self._tail)]
            # Postfix.similarity counts the characters that two strings share at their ends, and
            # Prefix.similarity those at their starts.
            start = at - Postfix.similarity(self._head, before)
            end = at + Prefix.similarity(self._tail, after)
            if end - start >= self._shortest:
                last_end = end
                yield start, end
