"""Undo what a move of addresses did besides changing its own names.

A move from A to B leaves rules, by which a depositor's A/1 is later recorded as B/1. Undoing the
move ends those rules (`undo_rules`), and changes such an address back to A/1 (`RecordedSince`).
Undoing that undoing brings the rules back.
"""

from collections.abc import Iterator
from os.path import commonprefix

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains

from namespaces.links.move_rules import maintained_under
from namespaces.models import MoveRule, Name, NameBatch
from namespaces.names.reading.listing import windows_of
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.deposits import with_copies_last, without_rules
from namespaces.names.writing.storage import Record
from namespaces.rights import Actor

NAMES_AT_ONCE = 2_000


def rules_of(batch: NameBatch) -> QuerySet[MoveRule]:
    """Return the rules that undoing a batch would end.

    Those are a move's own rules. A batch that undid an undoing has redone the move, so it has
    the move's rules too.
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
    """End or bring back the rules, and say so in sentences. The caller holds the lock."""
    ending = rules_to_end(batch, by)
    returning = rules_to_bring_back(batch, by)
    sentences = [f"The rule {rule} has ended." for rule in ending.filter(retired=None)]
    sentences += [f"The rule {rule} holds again." for rule in returning.filter(retired=None)]
    returning.update(undone_by=None)
    if ending.exists():
        if not undoing.pk:
            undoing.actor = by.account
            undoing.save()
        undoing.branches.add(*batch.branches.filter(pk__in=ending.values("branch")))
        for rule in list(ending.filter(retired=None)):
            _join_with_later_rules(rule)
        ending.update(undone_by=undoing)
    return list(dict.fromkeys(sentences))


def _join_with_later_rules(rule: MoveRule) -> None:
    """Before a rule ends, add rules that lead from its old beginning to where later moves led.

    Say A → B was followed by B/x → C. Undoing A → B leaves the names that are at C now. Their
    depositor may still send A/x, so A/x → C becomes a rule.
    """
    move = AddressMove.of(rule)
    for later in rule.branch.move_rules.filter(batch__gt=rule.batch_id, undone_by=None):
        if rule.depositor_id and later.depositor_id not in (None, rule.depositor_id):
            continue  # The two rules hold for different depositors.
        takes_all = AddressMove.of(later).takes(rule.new)
        if takes_all:
            old = rule.old
            new = AddressMove.of(later).applied_to(rule.new)
        elif move.has_arrived(later.old):
            old = move.origin_of(later.old)
            new = later.new
        else:
            continue
        if old != new:
            MoveRule.objects.get_or_create(
                branch=rule.branch,
                batch=later.batch,
                old=old,
                new=new,
                splits_segments=rule.splits_segments if takes_all else later.splits_segments,
                depositor_id=rule.depositor_id or later.depositor_id,
                prefix=max(rule.prefix, later.prefix, key=len),
                retired=None,
                undone_by=None,
            )
        if takes_all and not (later.depositor_id or later.prefix):
            return  # That move left nothing at the rule's new beginning for a later one to take.


class RecordedSince:
    """Finds the addresses that a move's rules have changed since, as depositors gave them."""

    def __init__(self, batch: NameBatch, by: Actor) -> None:
        rules = rules_of(batch).select_related("branch")
        self.moves = {rule.pk: AddressMove.of(rule) for rule in rules}
        shared = commonprefix([rule.branch.prefix for rule in rules])  # noqa: RUF071
        self.prefix = max(shared, by.limit, key=len)

    def candidates(self) -> Iterator[list[tuple[int, str, str]]]:
        """Yield the primary key, URN and key of the names with such an address, in chunks."""
        if not self.moves:
            return
        marked = Name.objects.filter(Contains(Cast("deposits", TextField()), '"rules"'))
        for window in windows_of(self.prefix, NAMES_AT_ONCE):
            if found := list(marked.filter(window).values_list("pk", "urn", "key")):
                yield found

    def old_values(self, record: Record) -> Record:
        """Return a name's `urls` and `deposits` with those addresses as given, or {} with none."""
        urls = list(record["urls"])
        deposits = {deposit["url"]: deposit for deposit in record["deposits"]}
        for deposit in record["deposits"]:
            url = deposit["url"]
            rules = deposit.get("rules", [])  # in the order in which they changed the address
            if not (rules and rules[-1] in self.moves):
                continue
            origin = self.moves[rules[-1]].origin_of(url)
            if origin == url:  # A later move has taken it further.
                continue
            unmarked = without_rules(deposit)
            before = unmarked | {"url": origin}
            if len(rules) > 1:
                before["rules"] = rules[:-1]
            if url in urls:
                del deposits[url]
            else:  # A maintainer has removed it, and it stays out in both spellings.
                deposits[url] = unmarked
            if origin in urls or origin in deposits:  # Someone else has it, or it was removed.
                urls = [other for other in urls if other != url]
            else:
                deposits[origin] = before
                urls = [origin if other == url else other for other in urls]
        if list(deposits.values()) == record["deposits"]:
            return {}
        return with_copies_last(urls, list(deposits.values()))
