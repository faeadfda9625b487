"""The tables of the two indexes in which names are searched: by words, and by address.

NameWords and NameAddress are the indexes. WordsChange and AddressChange are their backlogs, which
names/searching/indexing.py works off.
"""

from typing import Any

from django.db import models

from .key_field import KeyField
from .search import WordsField


class NameChange(models.Model):
    """A name that an index has yet to catch up with. Triggers add one at each write."""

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
    """A row of an index. It repeats the fields that searches filter by, so they need no join."""

    key = KeyField()
    state = models.TextField()
    standing = models.TextField()

    class Meta:
        abstract = True


class NameWords(IndexEntry):
    """A name, its title and its values, without case or accents."""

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
    """Match the NameWords that hold every run of three characters in each of the given words."""

    lookup_name = "has_trigrams"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        trigrams = {word[at : at + 3] for word in self.rhs for at in range(len(word) - 2)}
        quoted = ['"{}"'.format(trigram.replace('"', '""')) for trigram in sorted(trigrams)]
        return f"{table}.name_id IN (SELECT rowid FROM name_trigrams(%s))", [" AND ".join(quoted)]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        # The subquery hides how common the trigrams are, so the planner always takes the index.
        return f"trigrams_of({table}.words) @> (SELECT trigrams_of(%s))", [" ".join(self.rhs)]
