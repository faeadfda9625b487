"""Create, list and retire the MoveRules that a move of addresses leaves behind.

After a move, a depositor may go on sending the old URLs. With the rule A → B, a depositor that
sends A/1 gets B/1 recorded. `names.writing.move_rules` applies the rules. A rule whose `depositor`
is None was made by a maintainer, and applies to every depositor.

A move leaves a copy of its rule on each branch where the person who made it may write. So each
branch's maintainers can retire (switch off) their own copy. A rule also ends if its move is undone,
which sets its `undone_by`.
"""

from collections.abc import Iterator

from django.db.models import Q, QuerySet
from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import Branch, Depositor, MoveRule, NameBatch
from namespaces.models.key_field import starting_with
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.moved_starts import starts_after
from namespaces.refusals import Refused, Stale
from namespaces.rights import Actor, branches_of, depositors_of
from urnkit.urn import limits


def rules_for(branch: Branch, by: Actor) -> QuerySet[MoveRule]:
    """Return the branch's rules that the actor may see.

    A maintainer sees retired rules too. A depositor sees only the rules in force that apply to it.
    """
    rules = branch.move_rules.filter(undone_by=None)
    if by.maintains(branch):
        return rules
    own = by.depositors_in(branch)
    return rules.filter(Q(depositor=None) | Q(depositor__in=own), retired=None)


def add_rules(branch: Branch, by: Actor, move: AddressMove, batch: NameBatch) -> None:
    """Add a rule to each branch that the move can reach. The caller holds `names_lock`."""
    rules = [
        MoveRule(
            branch=reached,
            batch=batch,
            old=move.old,
            new=move.new,
            depositor=depositor,
            # `by.limit` is the prefix to which the actor's token is limited, or "". If the token
            # covers only part of the branch, the rule is limited to the same prefix.
            prefix="" if reached.prefix.startswith(by.limit) else by.limit,
        )
        for reached, depositor in _branches_reached(branch, by)
    ]
    MoveRule.objects.bulk_create(rules, batch_size=500)
    # List the batch on the branch now, so that it can be undone even if it stops before any name
    # moves.
    batch.branches.add(branch)


def _branches_reached(branch: Branch, by: Actor) -> Iterator[tuple[Branch, Depositor | None]]:
    """Yield each branch in which the actor's move can change names.

    With each branch comes the depositor that the actor writes as, or None for a maintainer.
    """
    prefix = max(branch.prefix, by.limit, key=len)  # the narrower of the two
    # The innermost branch that contains the whole prefix.
    top = NamespaceSnapshot(branch.namespace).branches.longest(prefix) or branch
    maintained = set(maintained_under(top.prefix, by).values_list("pk", flat=True))
    is_depositor = bool(depositors_of(by.account))
    below = Branch.objects.filter(starting_with("prefix", prefix)).exclude(pk=top.pk)
    for candidate in [top, *below]:
        if candidate.pk in maintained:
            yield candidate, None
        elif is_depositor:
            for depositor in by.depositors_in(candidate):
                yield candidate, depositor


def maintained_under(prefix: str, by: Actor) -> QuerySet[Branch]:
    """Return the branches under a prefix that an actor maintains."""
    if by.account:
        branches = branches_of(by.account)
    else:
        branches = Branch.objects.all() if by.is_operator else Branch.objects.none()
    return branches.filter(starting_with("prefix", prefix)) if prefix else branches


def retire(rule: MoveRule, by: Actor) -> None:
    """Switch a rule off. Names keep their moved URLs, and depositors may go on using those."""
    with names_lock(rule.branch.namespace.nid):
        by.require_maintains(Branch.objects.get(pk=rule.branch_id))
        if not rules_to_retire(rule, by).filter(pk=rule.pk).exists():
            raise Stale("This rule has been retired or undone already.")
        # `starts` are the URL beginnings that a depositor may use. Add those that the rule allowed.
        for depositor, starts in starts_to_keep(rule, by).items():
            depositor.starts += starts
            if len(depositor.starts) > limits.NAME_URLS:
                raise Refused(
                    f"“{depositor}” would have more than {limits.NAME_URLS} allowed beginnings. "
                    "Remove some in its settings first."
                )
            depositor.save(update_fields=["starts"])
        rules_to_retire(rule, by).update(retired=timezone.now(), retired_by=by.account)


def rules_to_retire(rule: MoveRule, by: Actor) -> QuerySet[MoveRule]:
    """Return the rules that retiring this one would end, if they are still in force.

    Those are the rule itself, and its copies in the branches below that the actor maintains.
    """
    return rule.batch.move_rules.filter(
        old=rule.old,
        new=rule.new,
        depositor=rule.depositor_id,
        retired=None,
        undone_by=None,
        branch__in=maintained_under(rule.branch.prefix, by),
    )


def starts_to_keep(rule: MoveRule, by: Actor) -> dict[Depositor, list[str]]:
    """Return, for each depositor, the URL beginnings that only this rule allows it to use.

    A depositor can be limited to URLs that begin with one of its `starts`. The rule A → B lets a
    depositor that is limited to A use B too. `retire` must add B to its `starts`, or its moved URLs
    would be refused.
    """
    retiring = set(rules_to_retire(rule, by).values_list("pk", flat=True))
    branches = rules_to_retire(rule, by).values("branch")
    kept = {}
    for depositor in Depositor.objects.filter(branch__in=branches).exclude(starts=[]):
        # Work out which beginnings the depositor may use now, and which it could after retiring.
        rules = list(depositor.branch.move_rules.filter(undone_by=None, prefix=""))
        before = starts_after(rules, depositor.starts)
        for other in rules:
            if other.pk in retiring:
                other.retired = timezone.now()  # only in memory, to see what would change
        after = starts_after(rules, depositor.starts)
        if before != after:
            kept[depositor] = [start for start in before if start not in after]
    return kept
