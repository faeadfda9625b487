"""The site-wide search: find words in the public names of every branch, and in the branches."""

from typing import NamedTuple

from django.db.models import Q

from namespaces.models import Branch, Name, NameState
from namespaces.names.searching.candidates import KeyRange, any_candidates
from namespaces.names.searching.folding import folded
from namespaces.names.searching.queries import WordsQuery

from .listing import NameListing

MOST_FOUND = 20
EVERY_NAME = "urn:"  # the prefix of every key


class RegisterMatches(NamedTuple):
    branches: list[Branch]
    names: list[Name]
    has_more: bool = False  # More match than are given.
    is_ready: bool = True  # Otherwise names may be missing, since the index is being filled.


def search_registers(words: str) -> RegisterMatches:
    query = WordsQuery(words)
    if not query.words:
        return RegisterMatches([], [])
    branches = _branches(query)
    names, is_ready = _names(query, words)
    has_more = max(len(branches), len(names)) > MOST_FOUND
    return RegisterMatches(branches[:MOST_FOUND], names[:MOST_FOUND], has_more, is_ready)


def _branches(query: WordsQuery) -> list[Branch]:
    found = []
    texts = Branch.objects.values_list("pk", "prefix", "title", "organisation", "introduction")
    for pk, prefix, *descriptions in texts.iterator():
        # "urn" is in every prefix, and a search for a NID should find the namespace instead.
        after_nid = prefix.split(":", 2)[-1]
        if query.is_in(folded(" ".join([after_nid, *descriptions]))):
            found.append(pk)
    return list(Branch.objects.filter(pk__in=found[: MOST_FOUND + 1]))


def _names(query: WordsQuery, words: str) -> tuple[list[Name], bool]:
    """Return one name more than is shown, if so many match, and whether the index is ready."""
    count = MOST_FOUND + 1
    public = ~Q(state=NameState.RESERVED)
    keys, is_ready = any_candidates(query, KeyRange(EVERY_NAME), public, count)
    names = query.matching(list(Name.objects.filter(public, key__in=keys[:count]).order_by("key")))
    if is_ready and len(names) < count <= len(keys):
        # Some have changed since they were indexed, and took the places of names that match.
        page = NameListing(EVERY_NAME, words=words).page("", count)
        return page.names, page.is_ready
    return names, is_ready
