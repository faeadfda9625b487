"""Open a branch, and change who maintains one.

Opening takes two steps, since a branch is never deleted. `plan` says what the prefixes would do,
with warnings for a person to confirm, and `open_branches` then opens them.

Afterwards, maintainers join and leave one by one, `replace_maintainers` hands the branch to other
people, and `take_back` returns it to the maintainers of its parent.

A Prefix has a `spelling`, which is how names under it are written, and a `key`, which is how their
equivalence keys begin. If a namespace ignores case, "urn:example:Maps:" has the key
"urn:example:maps:". A `snapshot` is a namespace with its rules and branches, as read at one moment.
"""

import hashlib
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone

from namespaces.models import Branch, HistoryAction, Name, Namespace, OfferedPost
from namespaces.models.key_field import starting_with
from namespaces.names.history import entry_for, require_reason
from namespaces.names.prefixes import Prefix, key_start, read_prefix, separator_for, split_prefix
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches, rules_digest
from namespaces.refusals import Conflict, Refused
from namespaces.rights import OPERATOR, Actor, drop_invitations, maintainers_of
from registry.accounts.models import Account
from registry.outbox.compose import write_to
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import limits
from urnkit.urn.prefix_map import PrefixTable

from .depositors import stop_all
from .upkeep import check_settings

MOST_PREFIXES = 20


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
    warnings += _slips_in(prefix.spelling)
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


def _slips_in(spelling: str) -> list[str]:
    """Return a warning for each sign that a prefix was mistyped, or pasted from a sentence."""
    warnings = []
    if ":urn:" in spelling.lower():
        warnings.append(f"“urn:” stands twice in “{spelling}”.")
    if "*" in spelling or "..." in spelling:
        warnings.append("A prefix is literal, so “*” and “...” stand only for themselves.")
    elif re.search(r"([:./-]{2}|[,;')])$", spelling):  # as in "maps::" or "maps,"
        warnings.append(f"“{spelling}” seems to end in a stray “{spelling[-1]}”.")
    return warnings


def require_may_open(proposal: Proposal, by: Actor) -> None:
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
            _notify(people, branch, by, "You now maintain this branch.", reason)
            opened.append((branch, proposal))
    return opened


def open_root(namespace: Namespace, by: Actor = OPERATOR) -> None:
    """Give a local namespace its root branch. The caller holds the registry's lock."""
    prefix = f"urn:{namespace.nid}:"
    root = _create(namespace, Prefix(namespace.nid, prefix, prefix))
    entry_for(root, by, HistoryAction.OPENED).save()


def replace_maintainers(
    branch: Branch, by: Actor, maintainers: Iterable[Account], reason: str, *, nested: bool = False
) -> None:
    """Make these people the branch's only maintainers. Each has accepted, or is the actor.

    With `nested`, the maintainers who are removed also lose the branches within this one.
    """
    _replace(branch, by, list(maintainers), reason, HistoryAction.HANDED_OVER, nested)


def take_back(branch: Branch, by: Actor, reason: str, *, nested: bool = False) -> None:
    """Give the branch to whoever maintains its parent. Its names and its history stay."""
    _replace(branch, by, [], reason, HistoryAction.TAKEN_BACK, nested)


def nested_branches(branch: Branch, people: Iterable[Account]) -> QuerySet[Branch]:
    """Return the branches within this one of which any of these people is a maintainer."""
    within = branch.with_descendants().exclude(pk=branch.pk)
    return within.filter(maintainers__in=people).distinct()


def add_maintainer(branch: Branch, by: Account, account: Account) -> None:
    """Add someone who has accepted an invitation from `by`. The history names `account`."""
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        _set_maintainers(branch, Actor(account), {*branch.maintainers.all(), account})


def remove_maintainer(branch: Branch, by: Actor, account: Account) -> None:
    """Remove a maintainer. If the last one leaves, the parent's maintainers get the branch."""
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        # The actor must either be able to take the branch back, or be one of its maintainers.
        if not by.may_take_back(branch):
            by.require_maintains(branch)
        others = set(branch.maintainers.all()) - {account}
        if any(other.is_active for other in others):
            _set_maintainers(branch, by, others)
        elif branch.maintainers.contains(account):  # No active maintainer would be left.
            if by.account != account:
                raise Refused(
                    f"{account} is its last maintainer. Take the branch back, or replace its "
                    "maintainers, from its page."
                )
            reason = "Its last maintainer left."
            _change_hands(branch, by, [], reason, HistoryAction.TAKEN_BACK)
            _notify(maintainers_of(branch), branch, by, "You now maintain this branch.", reason)


def _set_maintainers(branch: Branch, by: Actor, people: set[Account]) -> None:
    """Change who is among a branch's maintainers. Unlike `_change_hands`, this is no handover."""
    before = _maintainer_names(branch)
    leaving = set(branch.maintainers.all()) - people
    branch.maintainers.set(people)
    after = _maintainer_names(branch)
    if after != before:
        entry_for(branch, by, HistoryAction.UPDATED, {"maintainers": [before, after]}).save()
    _dismiss(leaving, branch, by, "")


def _replace(
    branch: Branch,
    by: Actor,
    people: list[Account],
    reason: str,
    action: HistoryAction,
    nested: bool,
) -> None:
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        by.require_may_take_back(branch)
        reason = require_reason(reason, "Give the reason, which is public.")
        leaving = set(branch.maintainers.all()) - set(people)
        _change_hands(branch, by, people, reason, action)
        if not nested:
            return
        for inner in nested_branches(branch, leaving):
            if staying := set(inner.maintainers.all()) - leaving:
                _set_maintainers(inner, by, staying)
            else:
                _change_hands(inner, by, [], reason, HistoryAction.TAKEN_BACK)


def _change_hands(
    branch: Branch, by: Actor, people: list[Account], reason: str, action: HistoryAction
) -> None:
    """Give a branch to these people, or to its parent's maintainers if there are none.

    If no earlier maintainer stays, the branch's depositors are stopped.
    """
    before = _maintainer_names(branch)
    earlier = set(branch.maintainers.all())
    leaving = earlier - set(people)
    if earlier and leaving == earlier:
        stop_all(branch, by)
    branch.maintainers.set(people)
    branch.invitations.all().delete()
    branch.taken_back = action == HistoryAction.TAKEN_BACK
    # A branch with a resolver of its own may have names that were never recorded here. The new
    # maintainers must upload the list of those before they can give out any more.
    branch.awaits_list = branch.awaits_list or _has_had_resolver(branch)
    branch.confirmed = timezone.localdate()
    branch.save()
    entry_for(
        branch, by, action, {"maintainers": [before, _maintainer_names(branch)]}, reason
    ).save()
    _dismiss(leaving, branch, by, reason)


def _dismiss(people: set[Account], branch: Branch, by: Actor, reason: str) -> None:
    """Delete the invitations to and from maintainers who leave, and tell those people by mail."""
    for account in people:
        drop_invitations(account, OfferedPost.BRANCH_MAINTAINER, branch)
    _notify(people, branch, by, "You no longer maintain this branch.", reason)


def _has_had_resolver(branch: Branch) -> bool:
    """Return whether a branch has a resolver, or has had one since its names were uploaded."""
    loaded = branch.history.filter(action=HistoryAction.LIST_LOADED).last()
    since = branch.history.filter(pk__gt=loaded.pk if loaded else 0)
    # An entry's `changes` has a key for each setting that it changed.
    return bool(branch.resolver) or since.filter(changes__has_key="resolver").exists()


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


def _maintainer_names(branch: Branch) -> list[str]:
    return [str(account) for account in branch.maintainers.order_by("pk")]


def _notify(people: Iterable[Account], branch: Branch, by: Actor, news: str, reason: str) -> None:
    context = {"branch": branch, "news": news, "by": by.account, "reason": reason}
    write_to(
        (person for person in people if person != by.account),
        f"Branch {branch}",
        "mail/branch.txt",
        context,
    )
