"""List the names under a prefix, a page at a time."""

import math
import time
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache, reduce
from operator import or_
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
MOST_COUNTED = 10_000  # each time
RECOUNT_SECONDS = 300
PAGE_CHARACTERS = 2**20
FEWEST_CANDIDATES = 200  # that a search asks for at once


class Page(NamedTuple):
    names: list[Name]
    next_after: str | None  # the key to go on from, or None at the end
    is_ready: bool = True  # Otherwise it ends early, since the index is being filled.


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
        self.prefix, self.reader = prefix, reader
        self.wanted = Q(**{k: v for k, v in (("state", state), ("standing", standing)) if v})
        if standing:
            self.wanted &= Q(standing__gt="")  # SQLite takes the index only if told so.
        if prefix[-1:].isdigit():  # Its sort keys lie among those with other leading zeros.
            self.wanted &= Q(key__startswith=prefix)
        self.queries: list[Query] = []  # The first is put to its index.
        if url:
            self.queries.append(AddressQuery(url))
        if words:
            self.queries.append(WordsQuery(words))
        self.visible = ~Q(state=NameState.RESERVED)
        if own := self._own_branches():
            self.visible = (
                Q()
                if own == [prefix]
                else reduce(or_, (starting_with("key", each) for each in own), self.visible)
            )
            self.maintains = cache(reader.maintains)
        else:
            self.wanted &= self.visible

    @cached_property
    def columns(self) -> list[Column]:
        return columns_under(self.prefix)

    def _own_branches(self) -> list[str]:
        """Return prefixes under which all of the reader's reserved names in this list lie."""
        try:
            nid = split_prefix(self.prefix)[0]
            snapshot = NamespaceSnapshot.read(nid) if self.reader != VISITOR else None
        except Refused:
            return []
        if snapshot is None:
            return []
        self.branches, account = snapshot.branches, self.reader.account
        if account is None:
            return [self.prefix]
        if snapshot.namespace.keyed_by == CHANGING:  # A name can then seem to be another's.
            return []
        around = self.branches.longest(self.prefix)
        if around and self.reader.maintains(around):
            return [self.prefix]
        within = branches_of(account).filter(starting_with("prefix", self.prefix))
        own = list(within.values_list("prefix", flat=True)[: MOST_RANGES + 1])
        return own if len(own) <= MOST_RANGES else [self.prefix]

    def page(self, after: str, size: int) -> Page:
        """Return the next names, in the order of their keys."""
        among = KeyRange(self.prefix, after)
        return self._search(among, size, math.inf) if self.queries else self._read(among, size)

    def register_page(self, after: str, size: int) -> Page:
        """Return the next names, with 2 before 10. It ends early if they are very long."""
        names, room = list[Name](), PAGE_CHARACTERS
        for among in _sorted_ranges(self.prefix, after):
            while True:
                wanted = size + 1 - len(names)  # The last one shows that there is a next page.
                if self.queries:
                    step = self._search(among, wanted, max(room, 0))
                else:
                    step = self._read(among, min(wanted, NAMES_AT_ONCE))
                for name in step.names:
                    if len(names) == size or room < 0:
                        return Page(names, names[-1].key)
                    names.append(name)
                    room -= _length(name)
                if step.next_after is None:
                    break
                if not step.is_ready:
                    return Page(names, key_of(step.next_after), is_ready=False)
                among = among._replace(after=step.next_after)
        return Page(names, None)

    def __iter__(self) -> Iterator[Name]:
        after: str | None = ""
        while after is not None:
            names, after, _ = self.page(after, NAMES_AT_ONCE)
            yield from names

    def _read(self, among: KeyRange, size: int) -> Page:
        found: list[Name] = []
        while True:
            names = Name.objects.filter(among.filter(), self.wanted, self.visible)
            rows = list(names.order_by(among.column)[: size + 1])
            found += self._visible(rows)
            if len(found) > size:
                return Page(found[:size], among.key_of(found[size - 1]))
            if len(rows) <= size:
                return Page(found, None)
            among = among._replace(after=among.key_of(rows[-1]))
            self._leave_out_others(rows[-1])

    def _search(self, among: KeyRange, size: int, room: float) -> Page:
        """Return the next names that match, until they are enough or fill `room` characters."""
        found: list[Name] = []
        count = max(size + 1, FEWEST_CANDIDATES)
        while True:
            keys, last, is_ready = next_candidates(self.queries[0], among, self.wanted, count)
            for name in self._matching(keys, among.column):
                if len(found) == size or room < 0:
                    return Page(found, among.key_of(found[-1]))
                found.append(name)
                room -= _length(name)
            if last is None or not is_ready:
                return Page(found, last, is_ready)
            among = among._replace(after=last)

    def _matching(self, keys: list[str], column: str) -> Iterator[Name]:
        """Yield those of these names that match now, whatever an index remembers of them."""
        for start in range(0, len(keys), NAMES_AT_ONCE):
            some = Name.objects.filter(**{f"{column}__in": keys[start : start + NAMES_AT_ONCE]})
            names = list(some.filter(self.wanted, self.visible).order_by(column))
            for query in self.queries:
                names = query.matching(names)
            yield from self._visible(names)

    def _visible(self, names: list[Name]) -> Iterator[Name]:
        if reserved := [name.key for name in names if not name.is_public]:
            self.branches.expect(reserved)
        return (name for name in names if name.is_public or self._is_own(name))

    def _is_own(self, name: Name) -> bool:
        branch = self.branches.longest(name.key)
        is_within = branch is not None and name.key.startswith(self.reader.limit)
        return is_within and self.maintains(branch)

    def _leave_out_others(self, last: Name) -> None:
        """Stop reading reserved names in this one's branch, if that is someone else's."""
        branch = None if last.is_public else self.branches.longest(last.key)
        if (
            branch
            and self.reader.account
            and not self.maintains(branch)
            and len(self.visible) < MOST_RANGES
        ):
            # It may hold branches that are the reader's again.
            within = branches_of(self.reader.account).filter(starting_with("prefix", branch.prefix))
            own = (starting_with("key", each.prefix) for each in within[:MOST_RANGES])
            if within.count() <= MOST_RANGES:
                theirs = starting_with("key", branch.prefix) & Q(state=NameState.RESERVED)
                self.visible &= reduce(or_, own, ~theirs)


def _sorted_ranges(prefix: str, after: str) -> Iterator[KeyRange]:
    """Yield, in order, the ranges of sort keys that hold the names under a prefix."""
    ranges = [KeyRange(start, sort_key(after), "sort_key") for start in sort_prefixes(prefix)]
    if len(ranges) == 1:
        yield ranges[0]
        return
    # Of many ranges most are empty. The next sort key that is in use shows which to skip.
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
    """Yield filters that divide the names under a prefix into runs of keys, in order."""
    lower, keys = Q(key__gte=prefix), Name.objects.order_by("key").values_list("key", flat=True)
    while edge := keys.filter(lower, key__lt=end_of(prefix))[size - 1 :].first():
        yield lower & Q(key__lte=edge)
        lower = Q(key__gt=edge)
    yield lower & Q(key__lt=end_of(prefix))


def mentioning(start: str) -> Q:
    """Return a filter that passes every name with an address that begins so, and a few others."""
    return Q(IContains(Cast("urls", TextField()), start.removesuffix("/")))


def count_public(prefix: str) -> tuple[int, bool]:
    """Return how many public names lie under a prefix, and whether that number is exact."""
    count = Name.objects.under(prefix).public().order_by("key")[: MOST_COUNTED + 1].count()
    if count <= MOST_COUNTED:
        return count, True
    return _count_all(prefix, time.monotonic() // RECOUNT_SECONDS), False


@lru_cache(256)
def _count_all(prefix: str, period: float) -> int:
    return Name.objects.under(prefix).public().count()
