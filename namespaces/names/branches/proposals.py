"""Work out what opening a branch at one prefix would do, and warn of likely mistakes.

A Prefix has a `spelling`, which is how names under it are written, and a `key`, which is how their
equivalence keys begin. If a namespace ignores case, "urn:example:Maps:" has the key
"urn:example:maps:". A `snapshot` is a namespace with its rules and branches, as read at one moment.
"""

import re
from typing import NamedTuple

from namespaces.models import Branch, Name
from namespaces.models.key_field import starting_with
from namespaces.names.prefixes import Prefix, key_start, read_prefix, separator_for, split_prefix
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Conflict, Refused
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import limits
from urnkit.urn.prefix_map import PrefixTable


class Proposal(NamedTuple):
    """What opening one prefix would do."""

    prefix: Prefix
    parent: Branch | None
    enclosed: list[Branch]  # the branches that would become its children
    warnings: list[str]
    safer: str  # a suggestion that ends in a separator, such as "maps:" for "maps", or ""

    def names_handed_over(self) -> int:
        """Return how many recorded names would pass to the new branch."""
        below = sum(Name.objects.under(branch.prefix).count() for branch in self.enclosed)
        return Name.objects.under(self.prefix.key).count() - below


def propose(snapshot: NamespaceSnapshot, text: str) -> Proposal:
    """Return what opening this prefix would do. Refuse a prefix that nobody could open."""
    if split_prefix(text)[0] != snapshot.nid:
        raise Refused(f"The prefix must begin with urn:{snapshot.nid}:")
    snapshot.require_takes_names()
    snapshot.require_keyed()  # This refuses while the names are being given new keys.
    prefix = read_prefix(text, snapshot.matcher)
    ancestors = list(snapshot.branches.enclosing(prefix.key))  # the nearest first
    parent = ancestors[0] if ancestors else None
    if parent and parent.prefix == prefix.key:
        raise Conflict(f"{prefix.key} is already a branch.")
    branches = snapshot.namespace.branches
    descendants = list(branches.filter(starting_with("prefix", prefix.key)))
    if len(ancestors) + _depth_of(descendants) >= limits.BRANCH_DEPTH:
        raise Refused(f"Branches are limited to a depth of {limits.BRANCH_DEPTH}.")

    warnings = []
    safer = ""
    if prefix.spelling[-1].isalnum():
        separator = separator_for(prefix, snapshot.matcher)
        if separator:
            safer = prefix.spelling + separator
        warnings.append(_about_open_end(prefix, snapshot.matcher))
    elif prefix.key[-1] != prefix.spelling[-1]:  # The rules drop or replace the final separator.
        warnings.append(
            f"This namespace ignores “{prefix.spelling[-1]}” there, so the branch takes every name "
            f"whose key begins with {prefix.key}."
        )
    warnings += _about_typing_errors(prefix.spelling)
    for sibling in branches.filter(parent=parent, prefix__iexact=prefix.key):
        warnings.append(f"It differs from the branch {sibling} only in letter case.")

    parent_id = parent.pk if parent else None
    # The new branch goes between `parent` and those of its children that lie under the prefix.
    enclosed = [branch for branch in descendants if branch.parent_id == parent_id]
    return Proposal(prefix, parent, enclosed, warnings, safer)


def _depth_of(branches: list[Branch]) -> int:
    """Return how many levels deep these branches lie within each other."""
    by_prefix = PrefixTable({branch.prefix: branch for branch in branches})
    return max((len(list(by_prefix.enclosing(branch.prefix))) for branch in branches), default=0)


def _about_open_end(prefix: Prefix, matcher: Matcher) -> str:
    """Return a warning about which names a prefix takes, if it ends in a letter or digit."""
    # `start` is the spelling and `key` is the key, both without "urn:" and the NID.
    _, start = split_prefix(prefix.spelling)
    key = prefix.key.removeprefix(f"urn:{prefix.nid}:")
    # Rules that strip leading zeros give two surprises. "0" is then not a prefix of "01", whose key
    # is "1". And "01" has the key "1", which is also a prefix of "10".
    if start.endswith("0"):
        longer_key = key_start(matcher, start + "1")  # the key of the prefix with a 1 added
        if longer_key and not longer_key.startswith(key):
            return (
                f"This namespace ignores leading zeros, so {prefix.spelling} takes only the number "
                f"zero, and not {prefix.spelling}1."
            )
    has_lost_zeros = key.count("0") < start.count("0")
    if start[-1].isdigit() and has_lost_zeros:
        return (
            "This namespace ignores leading zeros, so the branch takes every name whose key begins "
            f"with {prefix.key}, such as {prefix.key}0."
        )
    return (
        f"{prefix.spelling} ends in a letter or digit, so it also takes every name that merely "
        f"begins so, such as those of {prefix.spelling}{'0' if start[-1].isdigit() else 'x'}."
    )


def _about_typing_errors(spelling: str) -> list[str]:
    """Return a warning for each sign that a prefix was mistyped, or pasted from a sentence."""
    warnings = []
    if ":urn:" in spelling.lower():
        warnings.append(f"“urn:” stands twice in “{spelling}”.")
    if "*" in spelling or "..." in spelling:
        warnings.append("A prefix is literal, so “*” and “...” stand only for themselves.")
    elif re.search(r"([:./-]{2}|[,;')])$", spelling):  # as in "maps::" or "maps,"
        warnings.append(f"“{spelling}” seems to end in a stray “{spelling[-1]}”.")
    return warnings
