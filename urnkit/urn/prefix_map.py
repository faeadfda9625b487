"""Find which of many prefixes a URN starts with, as when looking for a name's branch.

With the prefixes "urn:x:a:" and "urn:x:a:b:", the longest for "urn:x:a:b:1" is the second. A search
makes one dictionary look-up for each distinct length of prefix, however many prefixes there are.
"""

from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

T = TypeVar("T")


class PrefixTable(Generic[T]):
    def __init__(self, by_prefix: Mapping[str, T]) -> None:
        self.by_prefix = by_prefix
        self._lengths = sorted(set(map(len, by_prefix)), reverse=True)

    def enclosing(self, text: str) -> Iterator[T]:
        """Yield the value of each prefix of `text`, the longest first."""
        for length in self._lengths:
            if length <= len(text) and (found := self.by_prefix.get(text[:length])) is not None:
                yield found

    def longest(self, text: str) -> T | None:
        """Return the value of the longest prefix of `text`, or None if it has none."""
        # An import calls this for every name, and using `enclosing` would cost three times as much.
        for length in self._lengths:
            if (found := self.by_prefix.get(text[:length])) is not None:
                return found
        return None
