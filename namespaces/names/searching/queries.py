"""What a search matches, said three ways: to an index, to a scan of its entries, and of a name."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q
from django.db.models.functions import Left
from django.db.models.lookups import Exact

from namespaces.models import AddressChange, NameAddress, NameWords, WordsChange
from namespaces.names.addresses import begins_with

from .folding import indexed_address, texts_of, words_in

TRIGRAM = 3  # characters


class WordsQuery:
    """Each word must be part of the name, of its title, or of a value in a column that is shown."""

    entries, backlog = NameWords, WordsChange
    reads = ("urn", "title", "fields")

    def __init__(self, text: str) -> None:
        self.words = words_in(text)
        self.by_scan = Q(*[Q(words__contains=word) for word in self.words])
        self.by_index = self.by_scan
        if indexed := [word for word in self.words if len(word) >= TRIGRAM]:
            self.by_index &= Q(words__has_trigrams=indexed)

    def is_in(self, folded_text: str) -> bool:
        return all(word in folded_text for word in self.words)

    def matching(self, names: Sequence[Any]) -> list[Any]:
        pairs = zip(names, texts_of(names), strict=True)
        return [name for name, text in pairs if self.is_in(text)]


class AddressQuery:
    """One of the name's addresses must begin so."""

    entries, backlog = NameAddress, AddressChange
    reads = ("urls",)

    def __init__(self, start: str) -> None:
        self.start = start
        indexed = indexed_address(start)
        self.by_scan = Q(Exact(Left("address", len(indexed)), indexed))
        self.by_index = Q(address__gte=indexed, address__lt=indexed + "\U0010ffff")

    def matching(self, names: Sequence[Any]) -> list[Any]:
        return [name for name in names if any(begins_with(url, self.start) for url in name.urls)]


Query = WordsQuery | AddressQuery
