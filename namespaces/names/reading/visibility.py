"""Hide from a list of names the reserved ones that its reader may not see.

Only the maintainers of a name's own branch may see it while it is reserved. But a name's row does
not say which branch it belongs to. So names are hidden in two stages: an SQL filter excludes as
many as it can by ranges of keys, and Python then checks each remaining reserved name.
"""

from collections.abc import Iterator
from functools import cache

from django.db.models import Q

from namespaces.models import Name, NameState
from namespaces.models.key_field import starting_with
from namespaces.models.namespace import CHANGING
from namespaces.names.prefixes import split_prefix
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import VISITOR, Actor, branches_of

MOST_RANGES = 50  # of keys, in one query


class Visibility:
    """Which of the names under a prefix one reader may see.

    Query with `filter`, and pass the result through `without_hidden`. The filter keeps every name
    that the reader may see, but may also keep some reserved names of other people.
    """

    def __init__(self, prefix: str, reader: Actor) -> None:
        self.reader = reader
        self.filter = ~Q(state=NameState.RESERVED)
        self.may_include_reserved = False
        if reader == VISITOR:
            return
        try:
            nid, _ = split_prefix(prefix)
            snapshot = NamespaceSnapshot.read(nid)
        except Refused:  # The prefix belongs to no registered namespace.
            return
        self.branches = snapshot.branches
        self.maintains = cache(reader.maintains)
        own_prefixes = _own_prefixes(reader, prefix, snapshot)
        self.may_include_reserved = bool(own_prefixes)
        if own_prefixes == [prefix]:  # The reader's reserved names may be anywhere in the list.
            self.filter = Q()
        else:
            for own_prefix in own_prefixes:
                self.filter |= starting_with("key", own_prefix)

    def without_hidden(self, names: list[Name]) -> Iterator[Name]:
        """Leave out the reserved names that are not the reader's."""
        if reserved := [name.key for name in names if not name.is_public]:
            self.branches.expect(reserved)  # Fetch their branches in one query.
        return (name for name in names if name.is_public or self._is_own(name))

    def _is_own(self, name: Name) -> bool:
        branch = self.branches.longest(name.key)
        # A token can be limited to a prefix. For any other reader, `limit` is "".
        is_within_limit = name.key.startswith(self.reader.limit)
        return branch is not None and is_within_limit and self.maintains(branch)

    def exclude_branch_if_hidden(self, last: Name) -> None:
        """Narrow `self.filter`, if the name `last` is reserved in someone else's branch.

        A caller that reads a list in chunks passes the last name of each chunk. Its later queries
        then skip all the reserved names of that branch. This is only an optimisation, so nothing is
        done if the filter would grow too large.
        """
        if last.is_public:
            return
        branch = self.branches.longest(last.key)
        account = self.reader.account
        if branch is None or account is None or self.maintains(branch):
            return
        if len(self.filter) >= MOST_RANGES:
            return
        # The reader may maintain branches within that branch, and those must stay visible.
        own_within = branches_of(account).filter(starting_with("prefix", branch.prefix))
        if own_within.count() > MOST_RANGES:
            return
        still_visible = ~(starting_with("key", branch.prefix) & Q(state=NameState.RESERVED))
        for own in own_within[:MOST_RANGES]:
            still_visible |= starting_with("key", own.prefix)
        self.filter &= still_visible


def _own_prefixes(reader: Actor, prefix: str, snapshot: NamespaceSnapshot) -> list[str]:
    """Return prefixes that cover all the reserved names under `prefix` that the reader may see.

    For "urn:example:", the maintainer of just the branch "urn:example:maps:" gets that branch's
    prefix. Someone who maintains nothing there gets an empty list.
    """
    account = reader.account
    if account is None:  # The reader is the operator.
        return [prefix]
    if snapshot.namespace.keyed_by == CHANGING:
        # While new rules change the keys, a reserved name can seem to lie in the wrong branch. So
        # no reserved names are shown until the change is over.
        return []
    enclosing = snapshot.branches.longest(prefix)  # the nearest branch around the prefix
    if enclosing and reader.maintains(enclosing):
        return [prefix]
    within = branches_of(account).filter(starting_with("prefix", prefix))
    own = list(within.values_list("prefix", flat=True)[: MOST_RANGES + 1])
    # Too many prefixes would make too large a query, so one prefix then covers them all.
    return own if len(own) <= MOST_RANGES else [prefix]
