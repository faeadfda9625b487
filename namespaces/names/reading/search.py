"""Look for words among the public names of every branch, and among the branches."""

import re
import time
from collections import deque
from typing import NamedTuple

from django.db.models import OuterRef, Q, Subquery, TextField, Value
from django.db.models.functions import Concat

from namespaces.models import Branch, Name
from namespaces.models.key_field import end_of

from .listing import NameListing, containing

SECONDS = 0.25  # No index holds the words of names, since one would slow every load.
MOST_FOUND = 20
SHORTEST_WORDS = 2


class Found(NamedTuple):
    branches: list[Branch]
    names: list[Name]
    unfinished: list[str]  # the prefixes under which there may be more


def search_registers(words: str) -> Found:
    if len(words) < SHORTEST_WORDS:
        return Found([], [], [])
    wanted = containing(words, ("title", "organisation", "introduction"))
    # A NID alone is the namespace's to answer, and "urn" is in every prefix.
    wanted |= Q(prefix__iregex=rf"^urn:[^:]*:.*{re.escape(words)}")
    return Found(list(Branch.objects.filter(wanted)[:MOST_FOUND]), *_names(words))


def _names(words: str) -> tuple[list[Name], list[str]]:
    """Search the top branches in turns, so that a large one cannot hide a small one."""
    deadline, found = time.monotonic() + SECONDS, list[Name]()
    turns = deque((prefix, "") for prefix in _top_branches_with_names())
    while turns and len(found) < MOST_FOUND and time.monotonic() < deadline:
        prefix, after = turns.popleft()
        page = NameListing(prefix, words=words).page(after, MOST_FOUND - len(found), seconds=0)
        found += page.names
        if page.next_after:
            turns.append((prefix, page.next_after))
    return found, [prefix for prefix, _ in turns][:MOST_FOUND]


def _top_branches_with_names() -> list[str]:
    under = Name.objects.filter(
        key__gte=OuterRef("prefix"),
        key__lt=Concat(OuterRef("prefix"), Value(end_of("")), output_field=TextField()),
    )
    first = Subquery(under.order_by("key").values("pk")[:1])
    tops = Branch.objects.filter(parent=None).alias(first=first).filter(first__isnull=False)
    return list(tops.values_list("prefix", flat=True))
