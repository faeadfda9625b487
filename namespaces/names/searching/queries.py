"""The two kinds of search for names: by words, and by the start of an address.

Both classes have the same attributes, so `candidates` can run either:

- `entries` is the model of the search index, and `backlog` that of the names not yet indexed.
- `by_index` is a filter on `entries` that lets the database use an index.
- `by_scan` matches the same entries, but lets the database read them in the order of their keys.
- `matching` applies the search to names in Python. `reads` lists the fields that it needs.
"""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q
from django.db.models.functions import Left
from django.db.models.lookups import Exact

from namespaces.models import AddressChange, NameAddress, NameWords, WordsChange
from namespaces.names.addresses import begins_with

from .folding import indexed_address, texts_of, words_in

TRIGRAM = 3  # The index holds runs of three characters, so it cannot find a shorter word.


class WordsQuery:
    """Each word must occur in the name's URN, in its title, or in one of its column values."""

    entries = NameWords
    backlog = WordsChange
    reads = ("urn", "title", "fields")

    def __init__(self, text: str) -> None:
        self.words = words_in(text)
        self.by_scan = Q(*[Q(words__contains=word) for word in self.words])
        self.by_index = self.by_scan
        indexed = [word for word in self.words if len(word) >= TRIGRAM]
        if indexed:
            self.by_index &= Q(words__has_trigrams=indexed)

    def is_in(self, folded_text: str) -> bool:
        return all(word in folded_text for word in self.words)

    def matching(self, names: Sequence[Any]) -> list[Any]:
        pairs = zip(names, texts_of(names), strict=True)
        return [name for name, text in pairs if self.is_in(text)]


class AddressQuery:
    """One of the name's addresses must begin with `start`."""

    entries = NameAddress
    backlog = AddressChange
    reads = ("urls",)

    def __init__(self, start: str) -> None:
        self.start = start
        indexed = indexed_address(start)
        self.by_scan = Q(Exact(Left("address", len(indexed)), indexed))
        # U+10FFFF is the last character, so this range is all that begins with `indexed`.
        self.by_index = Q(address__gte=indexed, address__lt=indexed + "\U0010ffff")

    def matching(self, names: Sequence[Any]) -> list[Any]:
        return [name for name in names if any(begins_with(url, self.start) for url in name.urls)]


Query = WordsQuery | AddressQuery
