"""Find which of many prefixes a URN starts with. The site uses this to find a name's branch.

A branch is the part of a namespace under one prefix. The name "urn:x:a:b:1" starts with both
"urn:x:a:" and "urn:x:a:b:", and belongs to the longer one. A search makes one dictionary look-up
for each distinct length of prefix, however many prefixes there are.
"""

from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

T = TypeVar("T")


class PrefixTable(Generic[T]):
    """Maps prefixes to values, and looks the values up by a text that starts with the prefix."""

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
        # This repeats the loop of `enclosing`, because calling that would take three times as long,
        # and importing a file of names calls this for every name.
        for length in self._lengths:
            if (found := self.by_prefix.get(text[:length])) is not None:
                return found
        return None
