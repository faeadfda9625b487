"""List the names under a prefix, a page at a time, with an optional filter or search.

A page begins after the last key of the page before, so that late pages cost no more than the first.

Most of the work is in hiding reserved names, which only their own branch's maintainers may see. A
name's row does not say which branch it belongs to. So the SQL query excludes as many hidden names
as it can by ranges of keys, and Python then checks each remaining reserved name against its branch.

The API lists names in the order of their keys. A web page lists them by their sort keys, which put
2 before 10. A KeyRange, called `among` here, is the part of either order that is still to be read.
"""

import math
import time
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import IContains

from namespaces.models import Column, Name, NameState
from namespaces.models.key_field import end_of, starting_with
from namespaces.models.namespace import CHANGING
from namespaces.models.sort_keys import key_of, sort_key, sort_prefixes
from namespaces.names.prefixes import split_prefix
from namespaces.names.searching.candidates import KeyRange, next_candidates
from namespaces.names.searching.queries import AddressQuery, Query, WordsQuery
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import VISITOR, Actor, branches_of

from .columns import columns_under

NAMES_AT_ONCE = 200
MOST_RANGES = 50  # of keys, in one query
MOST_COUNTED = 10_000  # names that are counted afresh. A larger count is cached.
RECOUNT_SECONDS = 300
PAGE_CHARACTERS = 2**20  # the most text, roughly, in the names on one web page
FEWEST_CANDIDATES = 200  # A search asks its index for at least this many possible matches.


class PageOfNames(NamedTuple):
    names: list[Name]
    next_after: str | None  # the key to go on from, or None at the end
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
        self.reader = reader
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
        # This filter keeps every name that the reader may see. It may also keep some reserved names
        # of other people, which `_without_hidden` removes afterwards.
        self.visible = ~Q(state=NameState.RESERVED)
        own_prefixes = self._find_own_prefixes()
        if not own_prefixes:  # The reader may see no reserved name, so SQL can exclude them all.
            self.wanted &= self.visible
            return
        self.maintains = cache(reader.maintains)
        if own_prefixes == [prefix]:  # The reader's reserved names may be anywhere in the list.
            self.visible = Q()
        else:
            for own_prefix in own_prefixes:
                self.visible |= starting_with("key", own_prefix)

    @cached_property
    def columns(self) -> list[Column]:
        return columns_under(self.prefix)

    def _find_own_prefixes(self) -> list[str]:
        """Return prefixes that cover all the reserved names in this list that the reader may see.

        An empty list means that the reader may see none. This also sets `self.branches`, which is
        needed only if the list is not empty.
        """
        if self.reader == VISITOR:
            return []
        try:
            nid, _ = split_prefix(self.prefix)
            snapshot = NamespaceSnapshot.read(nid)
        except Refused:
            return []
        self.branches = snapshot.branches
        account = self.reader.account
        if account is None:  # The reader is the operator.
            return [self.prefix]
        if snapshot.namespace.keyed_by == CHANGING:
            # While new rules change the keys, a reserved name can seem to lie in the wrong branch.
            # So no reserved names are shown until the change is over.
            return []
        around = self.branches.longest(self.prefix)
        if around and self.reader.maintains(around):
            return [self.prefix]
        within = branches_of(account).filter(starting_with("prefix", self.prefix))
        own = list(within.values_list("prefix", flat=True)[: MOST_RANGES + 1])
        # Too many prefixes would make too large a query, so one prefix then covers them all.
        return own if len(own) <= MOST_RANGES else [self.prefix]

    def page(self, after: str, size: int) -> PageOfNames:
        """Return the next names, in the order of their keys."""
        among = KeyRange(self.prefix, after)
        if self.queries:
            return self._search(among, size, math.inf)
        return self._read(among, size)

    def register_page(self, after: str, size: int) -> PageOfNames:
        """Return the next names for a branch's web page, in natural order: 2 comes before 10.

        The page ends early once its names hold more than PAGE_CHARACTERS.
        """
        names: list[Name] = []
        room = PAGE_CHARACTERS
        for among in _sorted_ranges(self.prefix, after):
            while True:
                to_read = size + 1 - len(names)  # An extra name shows that there is a next page.
                if self.queries:
                    step = self._search(among, to_read, max(room, 0))
                else:
                    step = self._read(among, min(to_read, NAMES_AT_ONCE))
                for name in step.names:
                    if len(names) == size or room < 0:
                        return PageOfNames(names, names[-1].key)
                    names.append(name)
                    room -= _length(name)
                if step.next_after is None:  # This range is finished, so go on to the next range.
                    break
                if not step.is_ready:  # `key_of` turns the step's sort key into an ordinary key.
                    return PageOfNames(names, key_of(step.next_after), is_ready=False)
                among = among._replace(after=step.next_after)
        return PageOfNames(names, None)

    def __iter__(self) -> Iterator[Name]:
        after: str | None = ""
        while after is not None:
            names, after, _ = self.page(after, NAMES_AT_ONCE)
            yield from names

    def _read(self, among: KeyRange, size: int) -> PageOfNames:
        """Return the next names that the reader may see, when there is no search."""
        found: list[Name] = []
        while True:
            names = Name.objects.filter(among.filter(), self.wanted, self.visible)
            rows = list(names.order_by(among.column)[: size + 1])
            found += self._without_hidden(rows)
            if len(found) > size:  # The page is full, and more names follow.
                return PageOfNames(found[:size], among.key_of(found[size - 1]))
            if len(rows) <= size:  # The list has ended.
                return PageOfNames(found, None)
            # Some rows were hidden, so read on to fill the page.
            among = among._replace(after=among.key_of(rows[-1]))
            self._exclude_branch_if_hidden(rows[-1])

    def _search(self, among: KeyRange, size: int, room: float) -> PageOfNames:
        """Return the next names that match, up to `size` names or about `room` characters."""
        found: list[Name] = []
        count = max(size + 1, FEWEST_CANDIDATES)
        while True:
            keys, last, is_ready = next_candidates(self.queries[0], among, self.wanted, count)
            for name in self._matching(keys, among.column):
                if len(found) == size or room < 0:
                    return PageOfNames(found, among.key_of(found[-1]))
                found.append(name)
                room -= _length(name)
            if last is None or not is_ready:
                return PageOfNames(found, last, is_ready)
            among = among._replace(after=last)

    def _matching(self, keys: list[str], column: str) -> Iterator[Name]:
        """Read the names with these keys, and yield those that match. The index may be outdated."""
        for start in range(0, len(keys), NAMES_AT_ONCE):
            some = Name.objects.filter(**{f"{column}__in": keys[start : start + NAMES_AT_ONCE]})
            names = list(some.filter(self.wanted, self.visible).order_by(column))
            for query in self.queries:
                names = query.matching(names)
            yield from self._without_hidden(names)

    def _without_hidden(self, names: list[Name]) -> Iterator[Name]:
        """Leave out the reserved names that are not the reader's."""
        if reserved := [name.key for name in names if not name.is_public]:
            self.branches.expect(reserved)
        return (name for name in names if name.is_public or self._is_own(name))

    def _is_own(self, name: Name) -> bool:
        branch = self.branches.longest(name.key)
        # A token can be limited to a prefix. For any other reader, `limit` is "".
        is_within = branch is not None and name.key.startswith(self.reader.limit)
        return is_within and self.maintains(branch)

    def _exclude_branch_if_hidden(self, last: Name) -> None:
        """Narrow `self.visible`, if the name `last` is reserved in someone else's branch.

        Later queries then skip all the reserved names of that branch. This is only an optimisation,
        so nothing is done if the filter would grow too large.
        """
        if last.is_public:
            return
        branch = self.branches.longest(last.key)
        account = self.reader.account
        if branch is None or account is None or self.maintains(branch):
            return
        if len(self.visible) >= MOST_RANGES:
            return
        # The reader may maintain branches within that branch, and those must stay visible.
        own_within = branches_of(account).filter(starting_with("prefix", branch.prefix))
        if own_within.count() > MOST_RANGES:
            return
        still_visible = ~(starting_with("key", branch.prefix) & Q(state=NameState.RESERVED))
        for own in own_within[:MOST_RANGES]:
            still_visible |= starting_with("key", own.prefix)
        self.visible &= still_visible


def _sorted_ranges(prefix: str, after: str) -> Iterator[KeyRange]:
    """Yield, in order, the ranges of sort keys that hold the names under a prefix."""
    ranges = [KeyRange(start, sort_key(after), "sort_key") for start in sort_prefixes(prefix)]
    if len(ranges) == 1:
        yield ranges[0]
        return
    # A prefix that ends in a digit has a range for each length that its number may have. Most are
    # empty, so look up the next sort key that exists, and skip the ranges before it.
    in_use = Name.objects.order_by("sort_key").values_list("sort_key", flat=True)
    next_key: str | None = sort_key(after)
    for among in ranges:
        if next_key is not None and next_key < among.prefix:
            next_key = in_use.filter(sort_key__gte=among.prefix).first()
        if next_key is not None and next_key.startswith(among.prefix):
            yield among


def _length(name: Name) -> int:
    return len(f"{name.title}{name.urls}{name.fields}")


def windows_of(prefix: str, size: int) -> Iterator[Q]:
    """Yield filters that divide the names under a prefix into runs of `size` names, in order."""
    keys = Name.objects.order_by("key").values_list("key", flat=True)
    lower = Q(key__gte=prefix)
    # `edge` is the last key of a full run.
    while edge := keys.filter(lower, key__lt=end_of(prefix))[size - 1 :].first():
        yield lower & Q(key__lte=edge)
        lower = Q(key__gt=edge)
    yield lower & Q(key__lt=end_of(prefix))


def mentioning(start: str) -> Q:
    """Return a rough filter for the names that have an address which begins with `start`.

    It searches the text of the whole list of addresses, so it can match a few other names too.
    """
    return Q(IContains(Cast("urls", TextField()), start.removesuffix("/")))


def count_public(prefix: str) -> tuple[int, bool]:
    """Return how many public names lie under a prefix, and whether that number is exact."""
    count = Name.objects.under(prefix).public().order_by("key")[: MOST_COUNTED + 1].count()
    if count <= MOST_COUNTED:
        return count, True
    return _count_all(prefix, time.monotonic() // RECOUNT_SECONDS), False


@lru_cache(256)
def _count_all(prefix: str, period: float) -> int:
    """Count every public name. `period` only makes the cache expire, as it changes with time."""
    return Name.objects.under(prefix).public().count()
