"""Find the branches in which equivalence keys lie, with few queries.

A PrefixTable holds branches by their prefixes, and answers `enclosing` and `longest` from memory.
"""

from collections.abc import Collection, Iterable, Iterator

from namespaces.models import Branch, Namespace
from urnkit.urn import limits
from urnkit.urn.prefix_map import PrefixTable

FEW_KEYS = 40  # For more keys than this, a small namespace's branches are all read.
MOST_KEYS = 200  # For more keys than this, any namespace's branches are all read.
MOST_PREFIXES = 5_000  # They are also all read if more prefixes than this would be remembered.


class BranchFinder:
    """Finds the branches that enclose a key, which are those whose prefix the key begins with.

    For a few keys, it asks the database for each prefix that those keys have. For many, it reads
    all the namespace's branches once.
    """

    def __init__(self, namespace: Namespace) -> None:
        self.namespace = namespace
        self._looked_up: dict[str, Branch | None] = {}  # by prefix, or None if no branch has it
        self._whole_table: PrefixTable[Branch] | None = None  # set once every branch is read

    def expect(self, keys: Collection[str]) -> None:
        """Fetch in advance the branches that enclose these keys, to save a query for each key.

        Usually this asks for every prefix of each key, unless reading all the branches is quicker.
        """
        if self._whole_table is not None:
            return
        if len(keys) > MOST_KEYS:
            self.all()
            return
        if len(keys) > FEW_KEYS:
            # If there are no more branches than keys, read them all. Fetching one more tells us.
            branches = list(self.namespace.branches.all()[: len(keys) + 1])
            if len(branches) <= len(keys):
                self._whole_table = PrefixTable(_with_parents(branches))
                return
        wanted = {prefix for key in keys for prefix in self._prefixes_of(key)}
        wanted -= self._looked_up.keys()
        if len(wanted) + len(self._looked_up) > MOST_PREFIXES:
            self.all()
        elif wanted:
            found = _with_parents(self.namespace.branches.filter(prefix__in=wanted))
            self._looked_up |= dict.fromkeys(wanted) | found  # A prefix with no branch keeps None.

    def all(self) -> PrefixTable[Branch]:
        """Return all the namespace's branches, and keep them to answer every later question."""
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
