"""Read one namespace's rules and branches as the database has them now.

The resolver uses the copy in memory, in caching/nid_index.py. A writer must see the latest state,
so it takes the namespace's lock and then reads a NamespaceSnapshot.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from namespaces.holds import why_held
from namespaces.locks import names_lock, registry_lock
from namespaces.models import Branch, MoveRule, Namespace, Status
from namespaces.models.namespace import CHANGING
from namespaces.refusals import Busy, Refused, SiteHeld
from registry.database.raw_sql import select_among
from urnkit.grammar import RegisteredNamespace, Rules
from urnkit.grammar.matching.matcher import Matcher

from .branch_finder import BranchFinder

_ANY_MOVE_RULE = f"""
    SELECT 1 FROM {MoveRule._meta.db_table} JOIN {Branch._meta.db_table} branch
    ON branch.id = branch_id WHERE branch.namespace_id {{among}} LIMIT 1
"""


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
