"""Undo what a move of addresses did besides changing its own names.

A move replaces the beginning of many URLs, say A by B, in one batch. A depositor may go on sending
the old URLs. So the move also leaves rules, by which a depositor's A/1 is recorded as B/1 from then
on. In this module, a "rule" is always such a `MoveRule`.

Undoing the move ends those rules (`undo_rules`), and changes each URL that they have rewritten back
to A/1 (`RecordedSince`). The undoing is a batch too, and if it is undone, the rules come back.
"""

from collections.abc import Iterator
from os.path import commonprefix

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains

from namespaces.links.move_rules import maintained_under
from namespaces.models import MoveRule, Name, NameBatch
from namespaces.names.reading.bulk_queries import windows_of
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.deposits import with_copies_last, without_rules
from namespaces.names.writing.storage import Record
from namespaces.rights import Actor

NAMES_AT_ONCE = 2_000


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
    move = AddressMove.of(rule)
    for later in rule.branch.move_rules.filter(batch__gt=rule.batch_id, undone_by=None):
        if rule.depositor_id and later.depositor_id not in (None, rule.depositor_id):
            continue  # The rules are for different depositors. (None means every depositor.)
        takes_all = AddressMove.of(later).takes(rule.new)
        if takes_all:  # The later move took everything under B, as B → C does.
            old = rule.old
            new = AddressMove.of(later).applied_to(rule.new)
        elif move.has_arrived(later.old):  # It took only a part, as B/x → C does.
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
        is_limited = later.depositor_id or later.prefix  # to one depositor, or to some names
        if takes_all and not is_limited:
            return  # Nothing was left under B, so still later moves cannot matter.


class RecordedSince:
    """Finds and changes back the URLs that a move's rules rewrote after the move itself.

    A name's `deposits` say who gave each URL, and which rules rewrote it. For example:
    {"url": "https://b.example/1", "by": 7, "rules": [3]}, where 3 is a MoveRule's primary key.
    """

    def __init__(self, batch: NameBatch, by: Actor) -> None:
        rules = rules_of(batch).select_related("branch")
        self.moves = {rule.pk: AddressMove.of(rule) for rule in rules}
        shared = commonprefix([rule.branch.prefix for rule in rules])  # noqa: RUF071
        self.prefix = max(shared, by.limit, key=len)  # Only names under this are searched.

    def candidates(self) -> Iterator[list[tuple[int, str, str]]]:
        """Yield chunks of (primary key, URN, key) for names with a URL that any rule rewrote."""
        if not self.moves:
            return
        # A deposit has the key "rules" only if a rule has rewritten its URL.
        rewritten = Name.objects.filter(Contains(Cast("deposits", TextField()), '"rules"'))
        for window in windows_of(self.prefix, NAMES_AT_ONCE):
            if found := list(rewritten.filter(window).values_list("pk", "urn", "key")):
                yield found

    def old_values(self, record: Record) -> Record:
        """Return a name's `urls` and `deposits` with this move's rewrites undone, or else {}."""
        urls = list(record["urls"])
        deposits = {deposit["url"]: deposit for deposit in record["deposits"]}
        for deposit in record["deposits"]:
            url = deposit["url"]
            rules = deposit.get("rules", [])  # in the order in which they changed the address
            was_last_changed_by_this_move = rules and rules[-1] in self.moves
            if not was_last_changed_by_this_move:
                continue
            origin = self.moves[rules[-1]].origin_of(url)  # the URL before that change
            if origin == url:  # A later move has taken it further.
                continue
            unmarked = without_rules(deposit)
            before = unmarked | {"url": origin}  # the deposit as it was before that change
            if len(rules) > 1:
                before["rules"] = rules[:-1]
            if url in urls:
                del deposits[url]
            else:
                # A maintainer has removed this URL. Its deposit is what stops the depositor from
                # adding it again, so keep a deposit for the new URL as well as for the old one.
                deposits[url] = unmarked
            if origin in urls or origin in deposits:
                # The name has the old URL already, or a maintainer has removed it. Do not add it.
                urls = [other for other in urls if other != url]
            else:
                deposits[origin] = before
                urls = [origin if other == url else other for other in urls]
        if list(deposits.values()) == record["deposits"]:
            return {}
        return with_copies_last(urls, list(deposits.values()))
