"""List the names under a prefix in the order of their keys, a page at a time."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from django.db.models import Q

from namespaces.models import Name
from namespaces.models.key_field import end_of
from namespaces.models.name import NameQuerySet
from namespaces.names.prefixes import split_prefix
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import VISITOR, Actor

SEARCH_SECONDS = 1.0
_WINDOW = 20_000  # names that one query of a search reads


class Page(NamedTuple):
    names: list[Name]
    next_after: str | None  # the key to go on from, or None at the end


class NameListing:
    """The names under a prefix that a reader may see. Only maintainers see reserved ones."""

    def __init__(
        self, prefix: str, reader: Actor = VISITOR, state: str = "", words: str = ""
    ) -> None:
        self.prefix, self.reader = prefix, reader
        self.wanted = Q(state=state) if state else Q()
        if words:
            # SQLite's LIKE ignores the case of ASCII letters only, and a URN has no others.
            self.wanted &= (
                Q(urn__icontains=words) | Q(title__icontains=words)
                if words.isascii()
                else Q(title__iregex=re.escape(words))
            )
        self.snapshot = None
        if reader.account or reader.is_operator:
            with suppress(Refused):
                self.snapshot, self.maintains = (
                    NamespaceSnapshot.read(split_prefix(prefix)[0]),
                    cache(reader.maintains),
                )

    def page(self, after: str, size: int) -> Page:
        """Return the next names. A search that runs out of time returns those found so far."""
        deadline = time.monotonic() + SEARCH_SECONDS
        found: list[Name] = []
        while True:
            edge = None
            if self.wanted:  # The edge may become the cursor, so it is never a reserved name.
                edge = self._between(after).public().values_list("key", flat=True)[_WINDOW:].first()
            window = self._between(after, edge).filter(self.wanted)
            rows = list((window if self.snapshot else window.public())[: size + 1])
            found += filter(self._is_visible, rows)
            if len(found) > size:
                return Page(found[:size], found[size - 1].key)
            if len(rows) > size:
                after = rows[-1].key
            elif edge is None or time.monotonic() > deadline:
                return Page(found, edge)
            else:
                after = edge

    def __iter__(self) -> Iterator[Name]:
        after: str | None = ""
        while after is not None:
            names, after = self.page(after, 500)
            yield from names

    def _between(self, after: str, last: str | None = None) -> NameQuerySet:
        # One bound on each side: given two, SQLite may walk the index from the wider.
        lower = Q(key__gt=after) if after >= self.prefix else Q(key__gte=self.prefix)
        upper = Q(key__lte=last) if last else Q(key__lt=end_of(self.prefix))
        return Name.objects.filter(lower, upper).order_by("key")

    def _is_visible(self, name: Name) -> bool:
        if name.is_public or self.snapshot is None:
            return name.is_public
        branch = self.snapshot.branches.longest(name.key)
        return (
            branch is not None and name.key.startswith(self.reader.limit) and self.maintains(branch)
        )
