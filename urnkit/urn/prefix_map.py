"""Find which of many prefixes a URN starts with."""

from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

T = TypeVar("T")


class PrefixMap(Generic[T]):
    def __init__(self, by_prefix: Mapping[str, T]) -> None:
        self.by_prefix = by_prefix
        self._lengths = sorted(set(map(len, by_prefix)), reverse=True)

    def enclosing(self, text: str) -> Iterator[T]:
        """Yield the value of each prefix of `text`, the longest first."""
        for length in self._lengths:
            if length <= len(text) and (found := self.by_prefix.get(text[:length])) is not None:
                yield found

    def longest(self, text: str) -> T | None:
        # Not by `enclosing`: a load asks for each name, and a generator costs thrice as much.
        for length in self._lengths:
            if (found := self.by_prefix.get(text[:length])) is not None:
                return found
        return None
