"""List the names under a prefix, a page at a time, with an optional filter or search.

A page begins after the last key of the page before, so that late pages cost no more than the first.
Reserved names are private, and a Visibility leaves out those that the reader may not see.

The API lists names in the order of their keys. A web page lists them by their sort keys, which put
2 before 10. A KeyRange, called `among` here, is the part of either order that is still to be read.
A "cursor" is a place in that order: a key in the first order, and a sort key in the second.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from namespaces.models import Column, Name
from namespaces.models.sort_keys import key_of, sort_key, sort_prefixes
from namespaces.names.searching.candidates import KeyRange, next_candidates
from namespaces.names.searching.queries import AddressQuery, Query, WordsQuery
from namespaces.rights import VISITOR, Actor

from .columns import columns_under
from .visibility import Visibility

NAMES_AT_ONCE = 200
PAGE_CHARACTERS = 2**20  # the most text, roughly, in the names on one web page
FEWEST_CANDIDATES = 200  # A search asks its index for at least this many possible matches.


class PageOfNames(NamedTuple):
    names: list[Name]
    next_after: str | None  # where to go on from, or None at the end
    is_ready: bool = True  # False if the page ends early because the search index is incomplete.


class NameListing:
    """The names under a prefix that a reader may see. Only maintainers see reserved ones."""

    def __init__(
        self,
        prefix: str,
        reader: Actor = VISITOR,
        state: str = "",
        words: str = "",
        standing: str = "",
        url: str = "",
    ) -> None:
        self.prefix = prefix
        self.wanted = Q()  # the filter for the names that were asked for
        if state:
            self.wanted &= Q(state=state)
        if standing:
            # SQLite uses the partial index only if the query repeats that index's condition.
            self.wanted &= Q(standing=standing) & Q(standing__gt="")
        if prefix[-1:].isdigit():
            # The range of sort keys for "urn:x:7" also holds "urn:x:07", which must be left out.
            self.wanted &= Q(key__startswith=prefix)
        self.queries: list[Query] = []  # The first finds candidates, and all must match.
        if url:
            self.queries.append(AddressQuery(url))
        if words:
            self.queries.append(WordsQuery(words))
        self.visibility = Visibility(prefix, reader)
        if not self.visibility.may_include_reserved:
            # The search index is given only `wanted`, so this lets it skip reserved names too.
            self.wanted &= self.visibility.filter

    @cached_property
    def columns(self) -> list[Column]:
        return columns_under(self.prefix)

    def page(self, after: str, size: int) -> PageOfNames:
        """Return the next names, in the order of their keys."""
        among = KeyRange(self.prefix, after)
        if self.queries:
            return self._page_of_search(among, size, math.inf)
        return self._page_without_search(among, size)

    def register_page(self, after: str, size: int) -> PageOfNames:
        """Return the next names for a branch's web page, in natural order: 2 comes before 10.

        The page ends early once its names hold more than PAGE_CHARACTERS. Both `after` and the
        page's `next_after` are ordinary keys, although the names are read by their sort keys.
        """
        names: list[Name] = []
        room = PAGE_CHARACTERS
        for among in _sorted_ranges(self.prefix, after):
            while True:
                to_read = size + 1 - len(names)  # An extra name shows that there is a next page.
                if self.queries:
                    step = self._page_of_search(among, to_read, max(room, 0))
                else:
                    step = self._page_without_search(among, min(to_read, NAMES_AT_ONCE))
                names_read, last_sort_key, is_ready = step
                for name in names_read:
                    if len(names) == size or room < 0:
                        return PageOfNames(names, names[-1].key)
                    names.append(name)
                    room -= _length(name)
                if last_sort_key is None:  # This range is finished, so go on to the next range.
                    break
                if not is_ready:
                    return PageOfNames(names, key_of(last_sort_key), is_ready=False)
                among = among._replace(after=last_sort_key)
        return PageOfNames(names, None)

    def __iter__(self) -> Iterator[Name]:
        after: str | None = ""
        while after is not None:
            names, after, _ = self.page(after, NAMES_AT_ONCE)
            yield from names

    def _page_without_search(self, among: KeyRange, size: int) -> PageOfNames:
        """Return the next names that the reader may see, and a cursor to go on from."""
        found: list[Name] = []
        while True:
            names = Name.objects.filter(among.filter(), self.wanted, self.visibility.filter)
            rows = list(names.order_by(among.column)[: size + 1])
            found += self.visibility.without_hidden(rows)
            if len(found) > size:  # The page is full, and more names follow.
                return PageOfNames(found[:size], among.cursor_of(found[size - 1]))
            if len(rows) <= size:  # The list has ended.
                return PageOfNames(found, None)
            # Some rows were hidden, so read on to fill the page.
            among = among._replace(after=among.cursor_of(rows[-1]))
            self.visibility.exclude_branch_if_hidden(rows[-1])

    def _page_of_search(self, among: KeyRange, size: int, room: float) -> PageOfNames:
        """Return up to `size` matches or about `room` characters, and a cursor to go on from."""
        found: list[Name] = []
        count = max(size + 1, FEWEST_CANDIDATES)
        while True:
            # The search index gives the cursors of possible matches. `last` is the cursor after
            # which to ask it again, or None if it has no more.
            cursors, last, is_ready = next_candidates(self.queries[0], among, self.wanted, count)
            for name in self._matching(cursors, among.column):
                if len(found) == size or room < 0:
                    return PageOfNames(found, among.cursor_of(found[-1]))
                found.append(name)
                room -= _length(name)
            if last is None or not is_ready:
                return PageOfNames(found, last, is_ready)
            among = among._replace(after=last)

    def _matching(self, cursors: list[str], column: str) -> Iterator[Name]:
        """Read the names at these cursors, and yield those that match. The index may be stale."""
        for start in range(0, len(cursors), NAMES_AT_ONCE):
            some = Name.objects.filter(**{f"{column}__in": cursors[start : start + NAMES_AT_ONCE]})
            names = list(some.filter(self.wanted, self.visibility.filter).order_by(column))
            for query in self.queries:
                names = query.matching(names)
            yield from self.visibility.without_hidden(names)


def _sorted_ranges(prefix: str, after: str) -> Iterator[KeyRange]:
    """Yield, in order, the ranges of sort keys that hold the names under a prefix."""
    ranges = [KeyRange(start, sort_key(after), "sort_key") for start in sort_prefixes(prefix)]
    if len(ranges) == 1:
        yield ranges[0]
        return
    # A sort key has each number's length before the number. So a prefix that ends in a digit has a
    # range for each length: "urn:x:7" has "urn:x:017" for 7, "urn:x:027" for 70 to 79, and so on.
    # Most are empty, so look up the next sort key that exists, and skip the ranges before it.
    in_use = Name.objects.order_by("sort_key").values_list("sort_key", flat=True)
    next_sort_key: str | None = sort_key(after)
    for among in ranges:
        if next_sort_key is not None and next_sort_key < among.prefix:
            next_sort_key = in_use.filter(sort_key__gte=among.prefix).first()
        if next_sort_key is not None and next_sort_key.startswith(among.prefix):
            yield among


def _length(name: Name) -> int:
    return len(f"{name.title}{name.urls}{name.fields}")
