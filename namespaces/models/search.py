"""Full-text search. Words are cut here, not by the database, so that both databases agree."""

import re
import unicodedata
from typing import Any

from django.db import models

# PostgreSQL refuses a tsvector of 1 MB.
MOST_WORDS = 10_000
# Anything shorter starts too many words to be of use, or to be looked up quickly.
SHORTEST_PREFIX = 4


def words_of(text: str) -> list[str]:
    """The distinct words, without case or accents."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()
    plain = re.sub(r"\brfc(?=[0-9])", "rfc ", plain)  # Cited with and without the space.
    words = dict.fromkeys(word[:20] for word in re.findall(r"[^\W_]+", plain))
    return list(words)[:MOST_WORDS]


class WordsField(models.TextField[str, str]):
    """Words between spaces, which a migration indexes with FTS5 or with a tsvector."""


@WordsField.register_lookup
class HasPrefixes(models.Lookup[Any]):
    """Match rows in which each given word is stored or, if long enough, starts a stored one."""

    lookup_name = "has_prefixes"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        sql = f"{table}.namespace_id IN (SELECT rowid FROM search_index(%s))"
        return sql, [" ".join(self._terms('"{}"', "*"))]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        # The subquery hides how common the words are. Knowing it, the planner would pass over
        # the index and unpack every vector.
        sql = f"{table}.vector @@ (SELECT %s::tsquery)"
        return sql, [" & ".join(self._terms("'{}'", ":*"))]

    def _terms(self, quoted: str, star: str) -> list[str]:
        return [quoted.format(word) + star * (len(word) >= SHORTEST_PREFIX) for word in self.rhs]


class SearchEntry(models.Model):
    """The words of a namespace's NID, title, references and current template."""

    namespace = models.OneToOneField(
        "namespaces.Namespace", models.CASCADE, primary_key=True, related_name="+"
    )
    words = WordsField()

    def __str__(self) -> str:
        return f"Words of namespace {self.pk}"
