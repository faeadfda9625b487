"""Open branches.

Opening takes two steps, since a branch is never deleted. `plan` says what the prefixes would do,
with warnings for a person to confirm, and `open_branches` then opens them.

Both call `propose` for each prefix. Its Proposal has the branch's future `parent`, the existing
branches that it would enclose, and the `prefix`, both as names are written (`spelling`) and as
their equivalence keys begin (`key`).
"""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.template.defaultfilters import pluralize

from namespaces.models import Branch, HistoryAction, Namespace
from namespaces.names.history import entry_for, require_reason
from namespaces.names.prefixes import Prefix, split_prefix
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches, rules_digest
from namespaces.refusals import Conflict, Refused
from namespaces.rights import OPERATOR, Actor
from registry.accounts.models import Account

from .maintainers import notify_maintainers
from .proposals import Proposal, propose
from .upkeep import check_settings

MOST_PREFIXES = 20


class Plan(NamedTuple):
    """What opening some prefixes would do, for a person to confirm."""

    spellings: list[str]
    safer: list[str]  # the same prefixes, with a separator added to each that lacks one
    warnings: list[str]

    @property
    def doubts(self) -> str:
        """The warnings as one text, with the prefix that was more likely meant."""
        sentences = list(self.warnings)
        if self.safer != self.spellings:
            sentences.append(f"Did you mean “{' '.join(self.safer)}”?")
        return " ".join(sentences)

    @property
    def digest(self) -> str:
        """A hash that the confirmation page sends back, to show which plan the person saw."""
        return hashlib.sha256(ascii(self).encode()).hexdigest()[:16]


def plan(nid: str, prefixes: Sequence[str], by: Actor | None) -> Plan:
    """Return what opening these prefixes would do.

    `by` is None for someone who only asks for a branch. They are not told how many names it has.
    """
    _require_few_enough(prefixes)
    snapshot = NamespaceSnapshot.read(nid)
    proposals = [propose(snapshot, text) for text in prefixes]
    warnings = []
    for proposal in proposals:
        warnings += proposal.warnings
        if by:
            require_may_open(proposal, by)
            count = proposal.names_handed_over()
            if count:
                names = f"{count:,} recorded name{pluralize(count)}"
                warnings.append(f"This hands over {names} under “{proposal.prefix.key}”.")
        warnings += [f"The branch {inner} comes to lie within it." for inner in proposal.enclosed]
    spellings = [proposal.prefix.spelling for proposal in proposals]
    safer = [proposal.safer or proposal.prefix.spelling for proposal in proposals]
    return Plan(spellings, safer, warnings)


def _require_few_enough(prefixes: Sequence[str]) -> None:
    if not 0 < len(prefixes) <= MOST_PREFIXES:
        raise Refused(f"Give from 1 to {MOST_PREFIXES} prefixes.")


def require_may_open(proposal: Proposal, by: Actor) -> None:
    """Refuse unless this actor may open the proposed branch now."""
    parent = proposal.parent
    by.require_may_open(proposal.prefix.key, parent)
    # A parent that changed hands may have names that are not recorded here yet. Its maintainers
    # must first upload the list of those names.
    if parent and parent.awaits_list:
        raise Refused(f"{parent} delegates nothing until it is confirmed that its list is loaded.")
    if proposal.enclosed and not by.is_registrar:
        raise Conflict(
            f"{proposal.prefix.key} would enclose the branch {proposal.enclosed[0]}. Choose a "
            "longer prefix."
        )


def open_branches(
    prefixes: Sequence[str],
    by: Actor,
    maintainers: Iterable[Account],
    reason: str = "",
    **settings: Any,
) -> list[tuple[Branch, Proposal]]:
    """Open all these prefixes for the same maintainers, or open none if one is refused.

    `settings` are fields of Branch.
    """
    _require_few_enough(prefixes)
    nid, _ = split_prefix(prefixes[0])
    people = list(maintainers)
    opened = []
    with changing_branches(nid):
        for text in prefixes:
            snapshot = NamespaceSnapshot.read(nid)  # with the branches opened so far
            proposal = propose(snapshot, text)
            require_may_open(proposal, by)
            # A person who opens a top branch must give a reason. The operator need not.
            needs_reason = proposal.parent is None and by.account is not None
            if reason or needs_reason:
                reason = require_reason(reason, "Say why this organisation holds the branch.")
            branch = _create(
                snapshot.namespace, proposal.prefix, parent=proposal.parent, **settings
            )
            child_ids = [child.pk for child in proposal.enclosed]
            Branch.objects.filter(pk__in=child_ids).update(parent=branch)
            check_settings(NamespaceSnapshot.read(nid), branch)
            branch.maintainers.set(people)
            entry_for(branch, by, HistoryAction.OPENED, note=reason).save()
            notify_maintainers(people, branch, by, "You now maintain this branch.", reason)
            opened.append((branch, proposal))
    return opened


def open_root(namespace: Namespace, by: Actor = OPERATOR) -> None:
    """Give a local namespace its root branch. The caller holds the registry's lock."""
    prefix = f"urn:{namespace.nid}:"
    root = _create(namespace, Prefix(namespace.nid, prefix, prefix))
    entry_for(root, by, HistoryAction.OPENED).save()


def _create(namespace: Namespace, prefix: Prefix, **columns: Any) -> Branch:
    if not namespace.keyed_by:  # This is the first branch, so note which rules make the keys.
        Namespace.objects.filter(pk=namespace.pk).update(
            keyed_by=rules_digest(namespace.rules_in_force)
        )
    branch = namespace.branches.create(prefix=prefix.key, spelling=prefix.spelling, **columns)
    if branch.parent:
        _copy_move_rules(branch.parent, branch)
    return branch


def _copy_move_rules(parent: Branch, child: Branch) -> None:
    """Give a new branch copies of its parent's MoveRules, which rewrite old addresses.

    A rule applies only in its own branch, so it would otherwise stop applying to the child's names.
    """
    for rule in parent.move_rules.all():
        # `rule.prefix` limits a rule to the names under that URN prefix. "" means the whole branch.
        if child.prefix.startswith(rule.prefix):
            rule.prefix = ""  # The rule covers the whole of the new branch.
        elif not rule.prefix.startswith(child.prefix):
            continue  # The rule covers no part of the new branch.
        rule.pk = None  # so that a copy is saved
        rule.branch = child
        rule.save()
