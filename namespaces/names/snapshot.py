"""One namespace's rules and branches, as the database has them now."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from namespaces.locks import names_lock, registry_lock
from namespaces.models import Branch, Namespace, Status
from namespaces.refusals import Refused
from urnkit.grammar import RegisteredNamespace, Rules
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn.prefix_map import PrefixMap


def matcher_of(nid: str, rules: Rules | None) -> Matcher:
    """Return the compiled rules. Where there are none, it accepts every NSS as it is."""
    matcher = RegisteredNamespace(nid, rules=rules or Rules()).matcher
    assert matcher is not None
    return matcher


def rules_digest(rules: Rules | None) -> str:
    """Return a value that differs whenever rules could give a name another verdict or key."""
    rules = rules or Rules()
    return hashlib.sha256(
        ascii((rules.abnf, rules.validators, rules.equivalence)).encode()
    ).hexdigest()


class NamespaceSnapshot:
    """What decides a write of names. It can be relied on while names_lock is held."""

    def __init__(self, namespace: Namespace) -> None:
        self.namespace = namespace
        self.nid = namespace.nid
        self.rules = namespace.rules_in_force or Rules()
        self.digest = rules_digest(self.rules)
        self.matcher = matcher_of(self.nid, self.rules)
        by_key = {branch.pk: branch for branch in namespace.branches.all()}
        for branch in by_key.values():
            branch.parent = by_key.get(branch.parent_id or 0)
        self.branches = PrefixMap({branch.prefix: branch for branch in by_key.values()})

    @classmethod
    def read(cls, nid: str) -> "NamespaceSnapshot":
        namespace = Namespace.objects.named(nid).select_related("current").first()
        if namespace is None:
            raise Refused(f"The NID “{nid[:32]}” is not registered here.")
        return cls(namespace)

    def require_takes_names(self) -> None:
        if self.namespace.status == Status.OBSOLETE:
            raise Refused(f"“{self.nid}” is obsolete, so it takes no new names or branches.")

    def fresh(self, branch: Branch) -> Branch:
        """Return this snapshot's own copy of a branch that was read earlier."""
        return next(each for each in self.branches.by_prefix.values() if each.pk == branch.pk)


@contextmanager
def changing_branches(nid: str) -> Iterator[NamespaceSnapshot]:
    """Lock a namespace for a change to its branches, of which every worker must hear."""
    with registry_lock(), names_lock(nid):
        yield NamespaceSnapshot.read(nid)
