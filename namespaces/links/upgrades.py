"""Convert the moves that releases before 0.2.0 stored into MoveRules.

A move replaces one beginning of URLs by another. Its MoveRule then rewrites the old URLs that a
depositor sends later. The earlier releases instead kept a list of moves on each harvested
depositor, in `Depositor.moves`.

The conversion runs after an older database is migrated, or an older backup is restored.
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
    """Give each depositor's branch a rule for each of its `moves`, and empty that list."""
    for depositor in Depositor.objects.exclude(moves=[]).select_related("branch__namespace"):
        with names_lock(depositor.branch.namespace.nid):
            depositor.refresh_from_db(fields=["moves"])
            for stored_move in depositor.moves:
                _add_rules(depositor, stored_move)
            Depositor.objects.filter(pk=depositor.pk).update(moves=[])


def _add_rules(depositor: Depositor, stored_move: dict[str, Any]) -> None:
    """Create the rules for one entry of `depositor.moves`.

    The entry has the move's "batch", its "old" and "new" beginnings, and "is_followed", which says
    whether the depositor's harvests applied the move.
    """
    batch = NameBatch.objects.get(pk=stored_move["batch"])
    move = AddressMove(stored_move["old"], stored_move["new"])
    branches: set[Branch] = {depositor.branch}
    if depositor.is_archive:  # An archive also supplies URLs in the branches below its own.
        branches.update(batch.branches.filter(starting_with("prefix", depositor.branch.prefix)))
    defaults = {
        # Whether the rule may match a URL in the middle of a path segment, as old moves could.
        "splits_segments": _has_split_a_segment(batch, move),
        # If its harvests did not apply the move, the depositor was told to send the new URLs
        # itself. So its rule starts out retired, which means switched off.
        "retired": None if stored_move["is_followed"] else timezone.now(),
    }
    for branch in branches:
        rule, _ = MoveRule.objects.get_or_create(
            defaults, branch=branch, batch=batch, old=move.old, new=move.new
        )
        # The depositors of a branch share one rule for a move. If an earlier depositor created the
        # rule as retired, switch it on for this one.
        if rule.retired and stored_move["is_followed"]:
            MoveRule.objects.filter(pk=rule.pk).update(retired=None)


def _has_split_a_segment(batch: NameBatch, move: AddressMove) -> bool:
    """Return whether an old move matched a URL in the middle of a path segment.

    A move from /item- used to match /item-7, and today it would not. If it did match such a URL,
    its rule must keep the old behaviour.
    """
    # A beginning that ends with a slash, or with the host, cannot end inside a segment.
    if move.old.endswith("/") or move.old == site_of(move.old):
        return False
    as_it_was = move._replace(splits_segments=True)
    # Read the history entries that the move wrote, 2,000 at a time. Their ids lie above the batch's
    # `after_entry`, up to its `last_entry`.
    entries = HistoryEntry.objects.filter(batch=batch, pk__lte=batch.last_entry)
    for chunk in in_runs(entries.values_list("pk", "changes"), 2_000, after=batch.after_entry):
        for _, changes in chunk:
            urls_before, _urls_after = changes.get("urls", ([], []))
            # `takes` says whether a move matches a URL.
            if any(as_it_was.takes(url) and not move.takes(url) for url in urls_before):
                return True
    return False
