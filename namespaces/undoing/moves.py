"""End the rules that a move of addresses left behind, when that move is undone.

A move replaces the beginning of many URLs, say A by B, in one batch. A depositor may go on sending
the old URLs. So the move also leaves rules, by which a depositor's A/1 is recorded as B/1 from then
on. In this module, a "rule" is always such a `MoveRule`.

Undoing the move ends those rules. The undoing is a batch too, and if it is undone, the rules come
back. `undo_rules` does both.
"""

from django.db.models import QuerySet

from namespaces.links.move_rules import maintained_under
from namespaces.models import MoveRule, NameBatch
from namespaces.names.writing.address_moves import AddressMove
from namespaces.rights import Actor


def rules_of(batch: NameBatch) -> QuerySet[MoveRule]:
    """Return the rules that undoing a batch would end.

    For a move, those are the rules that it left. If a move was undone and that was undone in turn,
    the third batch has redone the move, so it counts as having the original move's rules.
    """
    while batch.undoes and batch.undoes.undoes:
        batch = batch.undoes.undoes
    return batch.move_rules.all()


def rules_to_end(batch: NameBatch, by: Actor) -> QuerySet[MoveRule]:
    """Return those of `rules_of` that have not ended, in the branches that the actor maintains."""
    return rules_of(batch).filter(undone_by=None, branch__in=maintained_under(by.limit, by))


def rules_to_bring_back(batch: NameBatch, by: Actor) -> QuerySet[MoveRule]:
    """Return the rules that a batch ended, if it was an undoing."""
    return MoveRule.objects.filter(undone_by=batch, branch__in=maintained_under(by.limit, by))


def undo_rules(batch: NameBatch, by: Actor, undoing: NameBatch) -> list[str]:
    """End the batch's rules or, if the batch was an undoing, bring back those that it ended.

    Return a sentence about each, except those that a maintainer has retired (switched off).
    `undoing` is the new batch that records this. The caller holds the lock.
    """
    ending = rules_to_end(batch, by)
    returning = rules_to_bring_back(batch, by)
    sentences = [f"The rule {rule} has ended." for rule in ending.filter(retired=None)]
    sentences += [f"The rule {rule} holds again." for rule in returning.filter(retired=None)]
    returning.update(undone_by=None)
    if ending.exists():
        if not undoing.pk:  # An ended rule points to the undoing, which must therefore be saved.
            undoing.actor = by.account
            undoing.save()
        undoing.branches.add(*batch.branches.filter(pk__in=ending.values("branch")))
        for rule in list(ending.filter(retired=None)):
            _join_with_later_rules(rule)
        ending.update(undone_by=undoing)
    return list(dict.fromkeys(sentences))


def _join_with_later_rules(rule: MoveRule) -> None:
    """Before a rule ends, add direct rules for the URLs that later moves have taken further.

    Say the move A → B was followed by the move B/x → C. Undoing A → B does not touch the names that
    are now at C. But their depositor may still send A/x, so the rule A/x → C is added.
    """
    move = AddressMove.of(rule)  # It replaces `rule.old` (A) by `rule.new` (B).
    for later in rule.branch.move_rules.filter(batch__gt=rule.batch_id, undone_by=None):
        if rule.depositor_id and later.depositor_id not in (None, rule.depositor_id):
            continue  # The rules are for different depositors. (None means every depositor.)
        takes_all = AddressMove.of(later).takes(rule.new)
        if takes_all:  # The later move took everything under B, as B → C does.
            old = rule.old
            new = AddressMove.of(later).applied_to(rule.new)
        elif move.has_arrived(later.old):  # It took only a part, as B/x → C does.
            old = move.origin_of(later.old)  # B/x gives A/x.
            new = later.new
        else:
            continue
        if old != new:
            MoveRule.objects.get_or_create(
                branch=rule.branch,
                batch=later.batch,
                old=old,
                new=new,
                # This is true if a rule for /maps also matches /maps-archive.
                splits_segments=rule.splits_segments if takes_all else later.splits_segments,
                depositor_id=rule.depositor_id or later.depositor_id,
                prefix=max(rule.prefix, later.prefix, key=len),
                retired=None,
                undone_by=None,
            )
        is_limited = later.depositor_id or later.prefix  # to one depositor, or to some names
        if takes_all and not is_limited:
            return  # Nothing was left under B, so still later moves cannot matter.
