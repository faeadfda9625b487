"""Find the branch in which a name lies, or that a typed prefix means.

A branch's `prefix` is how the equivalence keys of its names begin, so a typed prefix is first put
into that form. A NidIndex is the copy in memory of every namespace's rules and branches.
"""

from namespaces.caching import nid_index
from namespaces.caching.nid_index import NidIndex
from namespaces.models import Branch, Name
from namespaces.models.namespace import CHANGING
from namespaces.names.branch_finder import BranchFinder
from namespaces.names.prefixes import SEPARATORS, BadPrefix, key_start, split_prefix
from namespaces.names.snapshot import matcher_of
from namespaces.rights import Actor


def branch_prefix(index: NidIndex, key: str | None) -> str | None:
    """Return the prefix of the branch in which an equivalence key lies."""
    if not key or not index.branches:
        return None
    branches = index.branches.get(key.split(":", 2)[1])
    found = branches.longest(key) if branches else None
    return found.prefix if found else None


def key_prefix(text: str, *, thorough: bool = False) -> str:
    """Return how the keys under a prefix begin, in whichever spelling the prefix is given.

    If a namespace ignores letter case, "urn:example:AB" gives "urn:example:ab". Working that out
    means trying random names. Any visitor can cause a call, so by default only a few are tried.
    Pass `thorough` if the answer will be stored.
    """
    nid, start = split_prefix(text)
    literal = f"urn:{nid}:{start}"  # the answer wherever the rules need not be applied
    index = nid_index.current()
    entry = index.entries.get(nid)
    if entry is None:
        return literal
    branches = index.branches.get(nid)
    if branches and literal in branches.by_prefix:  # A branch's prefix is a key prefix already.
        return literal
    if not branches and not thorough:  # Without a branch, there are no names to find.
        return literal
    matcher = matcher_of(nid, entry.rules)
    if not matcher.equivalence or not start:
        return literal
    key = key_start(matcher, start, thorough)
    # None means that no valid name begins like this. Names that were recorded under earlier rules
    # still might, so use the prefix as it was given.
    return literal if key is None else f"urn:{nid}:{key}"


def find_branch(text: str) -> Branch | None:
    try:
        prefix = key_prefix(text)
    except BadPrefix:
        return None
    return Branch.objects.select_related("namespace", "parent").filter(prefix=prefix).first()


def branch_meant_by(text: str) -> Branch | None:
    """Return the branch whose prefix is this text with a separator added, if there is one."""
    return next(filter(None, (find_branch(text + mark) for mark in SEPARATORS)), None)


def branch_of(name: Name) -> Branch:
    """Return the branch with the longest prefix of a name's key."""
    branches = BranchFinder(name.namespace)
    # When the rules change, branches get their new prefixes a moment before names get their new
    # keys. During that moment, only the name's `lookup_key` may match a branch.
    found = branches.longest(name.key) or branches.longest(name.lookup_key or "")
    assert found is not None  # Every name is written in a branch, and branches are never deleted.
    return found


def may_see(reader: Actor, name: Name) -> bool:
    """Return whether a name is public, or is this reader's own reservation."""
    if name.is_public:
        return True
    # While new rules change the keys, a reserved name can seem to lie in someone else's branch. So
    # nobody sees it until the change is over.
    return name.namespace.keyed_by != CHANGING and reader.maintains(branch_of(name))
