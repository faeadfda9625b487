"""Find which of many URL prefixes ("beginnings") an address starts with.

A branch may have thousands of rules that each move one beginning to another, and a repository may
be limited to thousands of allowed beginnings. Comparing each address with all of them would be
slow, so they are kept in a dictionary. An address is cut to each length that some beginning has,
and each cut is looked up.
"""

from collections.abc import Iterable

from namespaces.names.addresses import begins_with


class Beginnings:
    """A list of beginnings of addresses, with an index."""

    def __init__(self, starts: Iterable[str] = ()) -> None:
        self.starts: list[str] = []
        self._positions: dict[str, list[int]] = {}  # indexes into `starts`, by normalised beginning
        self._lengths: set[int] = set()
        for start in starts:
            self.add(start)

    def add(self, start: str) -> None:
        key = start.lower().removesuffix("/")
        self._positions.setdefault(key, []).append(len(self.starts))
        self._lengths.add(len(key))
        self.starts.append(start)

    def candidates(self, url: str) -> list[int]:
        """Return the positions in `starts` of the beginnings that an address may have.

        The index ignores letter case and a final slash, so the caller must check each of them.
        """
        url = url.lower()
        keys = {url[:length] for length in self._lengths}
        return sorted(position for key in keys for position in self._positions.get(key, ()))

    def cover(self, url: str) -> bool:
        """Return whether an address begins with any of them."""
        return any(begins_with(url, self.starts[position]) for position in self.candidates(url))
