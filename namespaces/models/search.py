"""The full-text index of namespaces.

Each namespace has a SearchEntry, which stores the result of `words_of` for its texts. To search,
pass the result of `search_terms` to the lookup `words__has_prefixes`. Texts and queries are split
into words here, and not by the database, so that SQLite and PostgreSQL find the same namespaces.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from django.db import models

# The most words that are indexed for one namespace. PostgreSQL limits its tsvector to 1 MB.
MOST_WORDS = 10_000
# A search word of this length also matches longer words: "libr" finds "library". A shorter prefix
# would match too many words to be useful or fast.
SHORTEST_PREFIX = 4
MOST_TERMS = 12  # words of a query
# Pairs of an ending and its replacement, which turn a plural into a singular or the reverse.
_ENDINGS = [
    ("ies", "y"),
    ("y", "ies"),
    ("s", ""),
    ("ses", "s"),
    ("xes", "x"),
    ("ches", "ch"),
    ("shes", "sh"),
]
# Queries ignore these words, because nearly every namespace would match them.
_STOP_WORDS = {
    *("a", "an", "and", "about", "for", "in", "is", "of", "on", "or", "the", "to", "with"),
    *("what", "which", "namespace", "namespaces", "nid", "nids", "urn", "urns"),
}


def words_of(text: str) -> list[str]:
    """Return the distinct words of a text, without case or accents, and cut to 20 characters."""
    # NFKD splits each accent from its letter, and the range matches those accents.
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()
    plain = re.sub(r"\brfc(?=[0-9])", "rfc ", plain)  # People write both "RFC8141" and "RFC 8141".
    words = dict.fromkeys(word[:20] for word in re.findall(r"[^\W_]+", plain))
    return list(words)[:MOST_WORDS]


def search_terms(query: str) -> list[list[str]]:
    """Return the forms of each word of a query: "the library" gives [["library", "libraries"]].

    Stop words are left out, unless the query has no others.
    """
    words = words_of(query)[:MOST_TERMS]
    significant = [word for word in words if word not in _STOP_WORDS]
    return [_forms(word) for word in significant or words]


def _forms(word: str) -> list[str]:
    """Return a word, followed by what it could be in the singular or the plural."""
    if not word.isalpha() or len(word) <= 2 or word.endswith("ss"):
        return [word]
    others = [word.removesuffix(old) + new for old, new in _ENDINGS if word.endswith(old)]
    if len(word) < SHORTEST_PREFIX:  # A longer word finds its plural anyway, as a prefix.
        others.append(word + "s")
    return [word, *(other for other in others if len(other) > 2)]


class WordsField(models.TextField[str, str]):
    """Words separated by spaces.

    A migration adds the full-text index: the table `search_index` on SQLite, and the column
    `vector` on PostgreSQL.
    """


@WordsField.register_lookup
class HasPrefixes(models.Lookup[Any]):
    """Match rows that have a word from each of the lists that `search_terms` returns.

    A word of SHORTEST_PREFIX characters or more also matches any longer word that starts with it.
    """

    lookup_name = "has_prefixes"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        sql = f"{table}.namespace_id IN (SELECT rowid FROM search_index(%s))"
        groups = self._groups(word_format='"{}"', wildcard="*", or_operator=" OR ")
        return sql, [" AND ".join(groups)]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        table = compiler.quote_name_unless_alias(self.lhs.alias)
        # For words that it knows to be common, PostgreSQL would ignore the index and read every
        # row. It cannot see the value of a subquery while it plans, so this way it uses the index.
        sql = f"{table}.vector @@ (SELECT %s::tsquery)"
        groups = self._groups(word_format="'{}'", wildcard=":*", or_operator=" | ")
        return sql, [" & ".join(groups)]

    def _groups(self, word_format: str, wildcard: str, or_operator: str) -> Iterator[str]:
        """Yield each search word's forms in a database's syntax, such as ("map" OR "maps"*)."""
        for forms in self.rhs:
            words = []
            for word in forms:
                ending = wildcard if len(word) >= SHORTEST_PREFIX else ""
                words.append(word_format.format(word) + ending)
            yield f"({or_operator.join(words)})"


class SearchEntry(models.Model):
    """The words of a namespace's NID, title, references and current template."""

    namespace = models.OneToOneField(
        "namespaces.Namespace", models.CASCADE, primary_key=True, related_name="+"
    )
    words = WordsField()

    def __str__(self) -> str:
        return f"Words of namespace {self.pk}"
