"""Read one namespace's rules and branches as the database has them now.

The resolver uses the copy in memory, in caching/nid_index.py. A writer must see the latest state,
so it takes the namespace's lock and then reads a NamespaceSnapshot.
"""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice

from namespaces.holds import why_held
from namespaces.locks import names_lock, registry_lock
from namespaces.models import Branch, MoveRule, Namespace, Status
from namespaces.models.namespace import CHANGING
from namespaces.refusals import Busy, Refused, SiteHeld
from registry.database.raw_sql import select_among
from urnkit.grammar import RegisteredNamespace, Rules
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import limits
from urnkit.urn.prefix_map import PrefixTable

# The limits by which `BranchFinder.expect` chooses how to read branches.
FEW_KEYS = 40
MOST_KEYS = 200
MOST_PREFIXES = 5_000
_ANY_MOVE_RULE = f"""
    SELECT 1 FROM {MoveRule._meta.db_table} JOIN {Branch._meta.db_table} branch
    ON branch.id = branch_id WHERE branch.namespace_id {{among}} LIMIT 1
"""


def matcher_of(nid: str, rules: Rules | None) -> Matcher:
    """Return the compiled rules. With no rules, the matcher accepts every NSS."""
    matcher = RegisteredNamespace(nid, rules=rules or Rules()).matcher
    assert matcher is not None
    return matcher


def rules_digest(rules: Rules | None) -> str:
    """Return a value that differs whenever rules could give a name another verdict or key."""
    rules = rules or Rules()
    return hashlib.sha256(
        ascii((rules.abnf, rules.validators, rules.equivalence)).encode()
    ).hexdigest()


class BranchFinder:
    """Finds the branches that enclose a key, which are those whose prefix the key begins with.

    For a few keys, it asks the database for each prefix that those keys have. For many, it reads
    all the namespace's branches once.
    """

    def __init__(self, namespace: Namespace) -> None:
        self.namespace = namespace
        self._known: dict[str, Branch | None] = {}  # by prefix, or None if no branch has it
        self._all: PrefixTable[Branch] | None = None  # None until every branch has been read

    def expect(self, keys: Collection[str]) -> None:
        """Fetch in advance the branches that enclose these keys, to save a query for each key.

        Usually this asks for every prefix of each key. It reads all the namespace's branches
        instead in two cases, in which that is quicker:

        - There are more than FEW_KEYS keys, and no more branches than keys.
        - There are more than MOST_KEYS keys, or more than MOST_PREFIXES prefixes to remember.
        """
        if self._all is None and len(keys) > FEW_KEYS:
            some = list(self.namespace.branches.all()[: len(keys) + 1])
            if len(some) <= len(keys):  # The limit was not reached, so these are all of them.
                self._all = PrefixTable(_with_parents(some))
        if self._all is not None:
            return
        wanted = {start for key in islice(keys, MOST_KEYS) for start in self._starts(key)}
        wanted -= self._known.keys()
        if len(keys) > MOST_KEYS or len(wanted) + len(self._known) > MOST_PREFIXES:
            self.all()  # This fills `self._all`.
        elif wanted:
            found = _with_parents(self.namespace.branches.filter(prefix__in=wanted))
            self._known |= dict.fromkeys(wanted) | found  # A prefix with no branch keeps None.

    def all(self) -> PrefixTable[Branch]:
        if self._all is None:
            self._all = PrefixTable(_with_parents(self.namespace.branches.all()))
        return self._all

    def enclosing(self, key: str) -> Iterator[Branch]:
        """Yield each branch that encloses this key, starting with the one of the longest prefix."""
        self.expect([key])
        if self._all is not None:
            return self._all.enclosing(key)
        return filter(None, map(self._known.get, self._starts(key)))

    def longest(self, key: str) -> Branch | None:
        """Return the branch to which a key belongs: the one with its longest prefix."""
        if self._all is not None:
            return self._all.longest(key)
        return next(self.enclosing(key), None)

    def _starts(self, key: str) -> list[str]:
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


class NamespaceSnapshot:
    """A namespace with its compiled rules and its branches, valid while names_lock is held."""

    def __init__(self, namespace: Namespace) -> None:
        self.namespace = namespace
        self.nid = namespace.nid
        self.rules = namespace.rules_in_force or Rules()
        self.digest = rules_digest(self.rules)
        self.matcher = matcher_of(self.nid, self.rules)
        self.branches = BranchFinder(namespace)

    @classmethod
    def read(cls, nid: str) -> "NamespaceSnapshot":
        namespace = Namespace.objects.named(nid).select_related("current").first()
        if namespace is None:
            raise Refused(f"The NID “{nid[:32]}” is not registered here.")
        return cls(namespace)

    @property
    def is_keyed(self) -> bool:
        """Whether the stored keys were made by the rules that this process knows."""
        # `keyed_by` is CHANGING while the names are being given new keys.
        if self.namespace.is_ours:  # Its rules are in the database, so every release has them.
            return self.namespace.keyed_by != CHANGING
        # IANA's namespaces have built-in rules, which can differ between releases. `keyed_by` is
        # the digest of the rules that made the keys, or "" if no key has been made yet.
        return self.namespace.keyed_by in ("", self.digest)

    def require_keyed(self) -> None:
        """Refuse to write if the stored keys were made by other rules, or are being changed.

        A recorded name could then be missed under its old key, and be given out a second time.
        """
        if self.namespace.keyed_by == CHANGING:
            raise Busy(
                f"“{self.nid}” is busy: its names are being given the keys of new rules. Try "
                "again in a moment."
            )
        if not self.is_keyed:
            raise Busy(
                f"“{self.nid}” is busy with an upgrade: another release has given its names new "
                "keys. It takes writes again once the operator has restarted this server."
            )

    def require_takes_names(self) -> None:
        """Refuse if the namespace is obsolete, or if the site is paused after a restore.

        All code that gives out a new name or branch calls this.
        """
        if self.namespace.status == Status.OBSOLETE:
            raise Refused(f"“{self.nid}” is obsolete, so it takes no new names or branches.")
        if self._why_held:
            raise SiteHeld(self._why_held)

    @cached_property
    def _why_held(self) -> str | None:
        """Why the site is paused, if it is. This is cached, since each row of a batch asks."""
        return why_held()

    @cached_property
    def has_move_rules(self) -> bool:
        """Whether any branch has a MoveRule, which rewrites the addresses that are written there.

        Most namespaces have none, and this one query then saves a query for each branch.
        """
        return bool(select_among(_ANY_MOVE_RULE, [self.namespace.pk]))

    def fresh(self, branch: Branch) -> Branch:
        """Return a branch that was read earlier, as it is now."""
        return self.namespace.branches.get(pk=branch.pk)


@contextmanager
def changing_branches(nid: str) -> Iterator[NamespaceSnapshot]:
    """Lock a namespace to change its branches. The registry's lock makes every worker reload."""
    with registry_lock(), names_lock(nid):
        yield NamespaceSnapshot.read(nid)
