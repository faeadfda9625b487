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
    """What a search found in the registers. A register is a branch's list of names."""

    branches: list[Branch]
    names: list[Name]
    has_more: bool = False  # True if more than MOST_FOUND branches or names match.
    is_ready: bool = True  # False if names may be missing because the search index is incomplete.


def search_registers(words: str) -> RegisterMatches:
    query = WordsQuery(words)
    if not query.words:
        return RegisterMatches([], [])
    branches = _branches(query)
    names, is_ready = _names(query, typed=words)
    has_more = max(len(branches), len(names)) > MOST_FOUND
    return RegisterMatches(branches[:MOST_FOUND], names[:MOST_FOUND], has_more, is_ready)


def _branches(query: WordsQuery) -> list[Branch]:
    found = []
    texts = Branch.objects.values_list("pk", "prefix", "title", "organisation", "introduction")
    for pk, prefix, *descriptions in texts.iterator():
        # Leave out "urn:" and the NID. Otherwise a search for a NID would list all its branches.
        after_nid = prefix.split(":", 2)[-1]
        if query.is_in(folded(" ".join([after_nid, *descriptions]))):
            found.append(pk)
    return list(Branch.objects.filter(pk__in=found[: MOST_FOUND + 1]))


def _names(query: WordsQuery, typed: str) -> tuple[list[Name], bool]:
    """Return the matching names, and whether the search index is complete.

    `typed` is the text from which the query was made. Up to MOST_FOUND + 1 names are returned, so
    that the caller can tell whether there are more.
    """
    count = MOST_FOUND + 1
    public = ~Q(state=NameState.RESERVED)
    # The index may be out of date, so it gives only candidates, which are then tested again.
    keys, is_ready = any_candidates(query, KeyRange(EVERY_NAME), public, count)
    candidates = Name.objects.filter(public, key__in=keys[:count]).order_by("key")
    names = query.matching(list(candidates))
    # The index gave enough candidates, but some have changed since and no longer match.
    has_lost_candidates = len(keys) >= count and len(names) < count
    if is_ready and has_lost_candidates:
        # Other names may match, so use the slower listing, which goes on until it has enough.
        page = NameListing(EVERY_NAME, words=typed).page("", count)
        return page.names, page.is_ready
    return names, is_ready
