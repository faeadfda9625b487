"""Leave a move on its branches as a rule, and retire one."""

from collections.abc import Iterator

from django.db.models import Q, QuerySet
from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import Branch, Depositor, MoveRule, NameBatch
from namespaces.models.key_field import starting_with
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.move_rules import MoveRules
from namespaces.refusals import Refused, Stale
from namespaces.rights import Actor, branches_of, depositors_of
from urnkit.urn import limits


def maintained_under(prefix: str, by: Actor) -> QuerySet[Branch]:
    """Return the branches under a prefix that an actor maintains."""
    if by.account:
        branches = branches_of(by.account)
    else:
        branches = Branch.objects.all() if by.is_operator else Branch.objects.none()
    return branches.filter(starting_with("prefix", prefix)) if prefix else branches


def rules_for(branch: Branch, by: Actor) -> QuerySet[MoveRule]:
    """Return a branch's rules for a maintainer, and for a depositor those that hold for it."""
    rules = branch.move_rules.filter(undone_by=None)
    if by.maintains(branch):
        return rules
    own = by.depositors_in(branch)
    return rules.filter(Q(depositor=None) | Q(depositor__in=own), retired=None)


def add_rules(branch: Branch, by: Actor, move: AddressMove, batch: NameBatch) -> None:
    """Leave a rule wherever the actor writes under a branch. The caller holds the lock."""
    rules = [
        MoveRule(
            branch=each,
            batch=batch,
            old=move.old,
            new=move.new,
            depositor=depositor,
            prefix="" if each.prefix.startswith(by.limit) else by.limit,
        )
        for each, depositor in _reach(branch, by)
    ]
    MoveRule.objects.bulk_create(rules, 500)
    batch.branches.add(branch)  # So it can be undone from there, however soon it is cut short.


def _reach(branch: Branch, by: Actor) -> Iterator[tuple[Branch, Depositor | None]]:
    """Yield each branch whose names a move can change, and as whom. None is a maintainer."""
    prefix = max(branch.prefix, by.limit, key=len)
    top = NamespaceSnapshot(branch.namespace).branches.longest(prefix) or branch
    maintained = set(maintained_under(top.prefix, by).values_list("pk", flat=True))
    is_depositor = bool(depositors_of(by.account))
    below = Branch.objects.filter(starting_with("prefix", prefix)).exclude(pk=top.pk)
    for each in [top, *below]:
        if each.pk in maintained:
            yield each, None
        elif is_depositor:
            for depositor in by.depositors_in(each):
                yield each, depositor


def retired_with(rule: MoveRule, by: Actor) -> QuerySet[MoveRule]:
    """Return a rule in force, and its like in the branches below that the actor maintains."""
    return rule.batch.move_rules.filter(
        old=rule.old,
        new=rule.new,
        depositor=rule.depositor_id,
        retired=None,
        undone_by=None,
        branch__in=maintained_under(rule.branch.prefix, by),
    )


def starts_to_keep(rule: MoveRule, by: Actor) -> dict[Depositor, list[str]]:
    """Return the beginnings that depositors are allowed only through a rule that is to retire."""
    going = set(retired_with(rule, by).values_list("pk", flat=True))
    branches = retired_with(rule, by).values("branch")
    kept = {}
    for depositor in Depositor.objects.filter(branch__in=branches).exclude(starts=[]):
        rules = list(depositor.branch.move_rules.filter(undone_by=None, prefix=""))
        before = MoveRules(rules).starts_after(depositor.starts)
        for each in rules:
            if each.pk in going:
                each.retired = timezone.now()
        after = MoveRules(rules).starts_after(depositor.starts)
        if before != after:
            kept[depositor] = [start for start in before if start not in after]
    return kept


def retire(rule: MoveRule, by: Actor) -> None:
    """End a rule and leave the names as they are. Depositors stay allowed the new beginning."""
    with names_lock(rule.branch.namespace.nid):
        by.require_maintains(Branch.objects.get(pk=rule.branch_id))
        if not retired_with(rule, by).filter(pk=rule.pk).exists():
            raise Stale("This rule has been retired or undone already.")
        for depositor, starts in starts_to_keep(rule, by).items():
            depositor.starts += starts
            if len(depositor.starts) > limits.NAME_URLS:
                raise Refused(
                    f"“{depositor}” would have more than {limits.NAME_URLS} allowed beginnings. "
                    "Remove some in its settings first."
                )
            depositor.save(update_fields=["starts"])
        retired_with(rule, by).update(retired=timezone.now(), retired_by=by.account)
