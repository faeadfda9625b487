"""Full-text search. Words are cut here, not by the database, so that both databases agree."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from django.db import models

# PostgreSQL refuses a tsvector of 1 MB.
MOST_WORDS = 10_000
# Anything shorter starts too many words to be of use, or to be looked up quickly.
SHORTEST_PREFIX = 4
MOST_TERMS = 12
# In a search among URN namespaces, these tell nothing.
_EMPTY_WORDS = {
    *("a", "an", "and", "about", "for", "in", "is", "of", "on", "or", "the", "to", "with"),
    *("what", "which", "namespace", "namespaces", "nid", "nids", "urn", "urns"),
}


def words_of(text: str) -> list[str]:
    """The distinct words, without case or accents."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()
    plain = re.sub(r"\brfc(?=[0-9])", "rfc ", plain)  # Cited with and without the space.
    words = dict.fromkeys(word[:20] for word in re.findall(r"[^\W_]+", plain))
    return list(words)[:MOST_WORDS]


def search_terms(query: str) -> list[list[str]]:
    """Return each telling word of a query, with what it could be in the singular and the plural."""
    words = words_of(query)[:MOST_TERMS]
    return [_forms(word) for word in [w for w in words if w not in _EMPTY_WORDS] or words]


def _forms(word: str) -> list[str]:
    # A longer word finds its own plural, as the start of it.
    endings = [("ies", "y"), ("y", "ies"), ("s", "")] + [("", "s")] * (len(word) < SHORTEST_PREFIX)
    endings += [(f"{end}es", end) for end in ("s", "x", "ch", "sh")]
    is_word = word.isalpha() and len(word) > 2 and not word.endswith("ss")
    others = (
        word.removesuffix(old) + new for old, new in endings if is_word and word.endswith(old)
    )
    return [word, *(other for other in others if len(other) > 2)]


class WordsField(models.TextField[str, str]):
    """Words between spaces, which a migration indexes with FTS5 or with GIN."""


@WordsField.register_lookup
class HasPrefixes(models.Lookup[Any]):
    """Match rows that have a word of each given list. A long enough one need only start a word."""

    lookup_name = "has_prefixes"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        sql = f"{table}.namespace_id IN (SELECT rowid FROM search_index(%s))"
        return sql, [" AND ".join(self._terms('"{}"', "*", " OR "))]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        # The subquery hides how common the words are. Knowing it, the planner would pass over
        # the index and unpack every vector.
        sql = f"{table}.vector @@ (SELECT %s::tsquery)"
        return sql, [" & ".join(self._terms("'{}'", ":*", " | "))]

    def _terms(self, quoted: str, star: str, either: str) -> Iterator[str]:
        for forms in self.rhs:
            words = (quoted.format(word) + star * (len(word) >= SHORTEST_PREFIX) for word in forms)
            yield f"({either.join(words)})"


class SearchEntry(models.Model):
    """The words of a namespace's NID, title, references and current template."""

    namespace = models.OneToOneField(
        "namespaces.Namespace", models.CASCADE, primary_key=True, related_name="+"
    )
    words = WordsField()

    def __str__(self) -> str:
        return f"Words of namespace {self.pk}"
