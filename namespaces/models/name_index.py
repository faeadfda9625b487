"""The tables of the two indexes in which names are searched: by words, and by address.

NameWords and NameAddress are the indexes. Each has a backlog of the names that must be indexed
again: WordsChange and AddressChange. names/searching/indexing.py empties the backlogs.
"""

from typing import Any

from django.db import models

from .key_field import KeyField
from .search import WordsField


class NameChange(models.Model):
    """A name that must be indexed again. A database trigger adds a row when a name is written."""

    name_id = models.BigIntegerField()

    class Meta:
        abstract = True


class WordsChange(NameChange):
    def __str__(self) -> str:
        return f"New words of name {self.name_id}"


class AddressChange(NameChange):
    def __str__(self) -> str:
        return f"New addresses of name {self.name_id}"


class IndexEntry(models.Model):
    """A row of an index. It copies the name's fields that searches filter by, to avoid a join."""

    key = KeyField()
    state = models.TextField()
    standing = models.TextField()

    class Meta:
        abstract = True


class NameWords(IndexEntry):
    """A name's searchable text: its URN, title and column values, without case or accents."""

    name_id = models.BigIntegerField(primary_key=True)
    sort_key = KeyField(null=True)
    words = WordsField()

    class Meta:
        indexes = [
            models.Index(fields=["key", "state", "standing"], name="namewords_key"),
            models.Index(fields=["sort_key", "state", "standing"], name="namewords_sorted"),
        ]

    def __str__(self) -> str:
        return f"Words of name {self.name_id}"


class NameAddress(IndexEntry):
    """The start of one of a name's addresses, with its scheme and host in lower case."""

    name_id = models.BigIntegerField()
    address = KeyField()

    class Meta:
        indexes = [
            models.Index(fields=["name_id"], name="nameaddress_name"),
            models.Index(fields=["key", "state", "standing"], name="nameaddress_key"),
            models.Index(fields=["address"], name="nameaddress_address"),
        ]

    def __str__(self) -> str:
        return f"An address of name {self.name_id}"


@WordsField.register_lookup
class HasTrigrams(models.Lookup[Any]):
    """Match the NameWords rows that contain every trigram of the given words.

    A trigram is a run of three characters: "fern" has "fer" and "ern". The database indexes them,
    which lets a search find part of a word. Migrations create SQLite's full-text table
    `name_trigrams` and PostgreSQL's function `trigrams_of`.
    """

    lookup_name = "has_trigrams"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        trigrams = {word[at : at + 3] for word in self.rhs for at in range(len(word) - 2)}
        quoted = ['"{}"'.format(trigram.replace('"', '""')) for trigram in sorted(trigrams)]
        return f"{table}.name_id IN (SELECT rowid FROM name_trigrams(%s))", [" AND ".join(quoted)]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        # PostgreSQL would ignore the index for trigrams that it knows to be common. It cannot see
        # the value of a subquery while it plans, so this way it always uses the index.
        return f"trigrams_of({table}.words) @> (SELECT trigrams_of(%s))", [" ".join(self.rhs)]
