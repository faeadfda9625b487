"""Convert the moves that releases before 0.2.0 stored into MoveRules.

Those releases kept a list of moves on each harvested depositor, in `Depositor.moves`. This runs
after an older database is migrated or an older backup is restored.
"""

from typing import Any

from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import Branch, Depositor, HistoryEntry, MoveRule, NameBatch
from namespaces.models.key_field import starting_with
from namespaces.names.addresses import site_of
from namespaces.names.writing.address_moves import AddressMove
from registry.database.paging import in_runs


def upgrade_moves() -> None:
    """Give each source's branch a rule for each move in the source's list, and empty the list."""
    for source in Depositor.objects.exclude(moves=[]).select_related("branch__namespace"):
        with names_lock(source.branch.namespace.nid):
            source.refresh_from_db(fields=["moves"])
            for remembered in source.moves:
                _add_rules(source, remembered)
            Depositor.objects.filter(pk=source.pk).update(moves=[])


def _add_rules(source: Depositor, remembered: dict[str, Any]) -> None:
    batch = NameBatch.objects.get(pk=remembered["batch"])
    move = AddressMove(remembered["old"], remembered["new"])
    branches: set[Branch] = {source.branch}
    if source.is_archive:  # It gives addresses in the branches below its own too.
        branches.update(batch.branches.filter(starting_with("prefix", source.branch.prefix)))
    defaults = {
        "splits_segments": _has_split_a_segment(batch, move),
        # A source that could not follow the move was told to give new addresses, so needs no rule.
        "retired": None if remembered["is_followed"] else timezone.now(),
    }
    for branch in branches:
        rule, _ = MoveRule.objects.get_or_create(
            defaults, branch=branch, batch=batch, old=move.old, new=move.new
        )
        if rule.retired and remembered["is_followed"]:  # This source needs it all the same.
            MoveRule.objects.filter(pk=rule.pk).update(retired=None)


def _has_split_a_segment(batch: NameBatch, move: AddressMove) -> bool:
    """Return whether a move took an address that it would leave today, as /item-7 under /item-."""
    if move.old.endswith("/") or move.old == site_of(move.old):
        return False
    as_it_was = move._replace(splits_segments=True)
    entries = HistoryEntry.objects.filter(batch=batch, pk__lte=batch.last_entry)
    for chunk in in_runs(entries.values_list("pk", "changes"), 2_000, after=batch.after_entry):
        for _, changes in chunk:
            before, _ = changes.get("urls", ([], []))
            if any(as_it_was.takes(url) and not move.takes(url) for url in before):
                return True
    return False
