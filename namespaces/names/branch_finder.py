"""Find the branches in which equivalence keys lie, with few queries.

A PrefixTable holds branches by their prefixes, and answers `enclosing` and `longest` from memory.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from namespaces.models import Branch, Namespace
from urnkit.urn import limits
from urnkit.urn.prefix_map import PrefixTable

# The limits by which `BranchFinder.expect` chooses how to read branches.
FEW_KEYS = 40
MOST_KEYS = 200
MOST_PREFIXES = 5_000


class BranchFinder:
    """Finds the branches that enclose a key, which are those whose prefix the key begins with.

    For a few keys, it asks the database for each prefix that those keys have. For many, it reads
    all the namespace's branches once.
    """

    def __init__(self, namespace: Namespace) -> None:
        self.namespace = namespace
        self._looked_up: dict[str, Branch | None] = {}  # by prefix, or None if no branch has it
        self._whole_table: PrefixTable[Branch] | None = (
            None  # None until every branch has been read
        )

    def expect(self, keys: Collection[str]) -> None:
        """Fetch in advance the branches that enclose these keys, to save a query for each key.

        Usually this asks for every prefix of each key. It reads all the namespace's branches
        instead in two cases, in which that is quicker:

        - There are more than FEW_KEYS keys, and no more branches than keys.
        - There are more than MOST_KEYS keys, or more than MOST_PREFIXES prefixes to remember.
        """
        if self._whole_table is None and len(keys) > FEW_KEYS:
            some = list(self.namespace.branches.all()[: len(keys) + 1])
            if len(some) <= len(keys):  # The limit was not reached, so these are all of them.
                self._whole_table = PrefixTable(_with_parents(some))
        if self._whole_table is not None:
            return
        wanted = {prefix for key in islice(keys, MOST_KEYS) for prefix in self._prefixes_of(key)}
        wanted -= self._looked_up.keys()
        if len(keys) > MOST_KEYS or len(wanted) + len(self._looked_up) > MOST_PREFIXES:
            self.all()  # This fills `self._whole_table`.
        elif wanted:
            found = _with_parents(self.namespace.branches.filter(prefix__in=wanted))
            self._looked_up |= dict.fromkeys(wanted) | found  # A prefix with no branch keeps None.

    def all(self) -> PrefixTable[Branch]:
        if self._whole_table is None:
            self._whole_table = PrefixTable(_with_parents(self.namespace.branches.all()))
        return self._whole_table

    def enclosing(self, key: str) -> Iterator[Branch]:
        """Yield each branch that encloses this key, starting with the one of the longest prefix."""
        self.expect([key])
        if self._whole_table is not None:
            return self._whole_table.enclosing(key)
        return filter(None, map(self._looked_up.get, self._prefixes_of(key)))

    def longest(self, key: str) -> Branch | None:
        """Return the branch to which a key belongs: the one with its longest prefix."""
        if self._whole_table is not None:
            return self._whole_table.longest(key)
        return next(self.enclosing(key), None)

    def _prefixes_of(self, key: str) -> list[str]:
        """Return every prefix of a key that could be a branch's, the longest first."""
        longest = min(len(key), limits.NAME_LENGTH)
        return [key[:end] for end in range(longest, len(f"urn:{self.namespace.nid}"), -1)]


def _with_parents(branches: Iterable[Branch]) -> dict[str, Branch]:
    """Return branches by their prefixes, linked so that `branch.parent` needs no query."""
    by_id = {branch.pk: branch for branch in branches}
    for branch in by_id.values():
        if branch.parent_id in by_id:
            branch.parent = by_id[branch.parent_id]
    return {branch.prefix: branch for branch in by_id.values()}
