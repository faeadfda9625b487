"""Have a depositor follow a maintainer's move of its addresses, and its undoing."""

from collections.abc import Iterator
from typing import Any

from namespaces.locks import names_lock
from namespaces.models import Depositor, NameBatch
from namespaces.names.addresses import begins_with
from namespaces.names.writing.address_moves import Move
from namespaces.names.writing.deposits import is_allowed
from namespaces.rights import Actor
from urnkit.urn import limits

MOST_MOVES = 100  # that a source remembers


def settings_after(depositor: Depositor, move: Move, *, has_moved: bool) -> dict[str, Any]:
    """Return the source and the starts that it needs, or {} if the move does not touch it."""
    starts = list(dict.fromkeys([*depositor.starts, *map(move.applied_to, depositor.starts)]))
    if has_moved and starts == depositor.starts and not is_allowed(move.new, depositor):
        starts.append(move.new)
    settings = {"source": move.applied_to(depositor.source), "starts": starts[-limits.NAME_URLS :]}
    is_same = all(getattr(depositor, key) == value for key, value in settings.items())
    return {} if is_same and not (has_moved and depositor.is_harvested) else settings


def follow(
    depositor: Depositor, settings: dict[str, Any], move: Move, batch: NameBatch, *, is_clear: bool
) -> None:
    """Store those settings, and have a source remember the move. The caller holds the lock.

    Its harvests follow only if it `is_clear` from an address whether that has moved already.
    """
    if any(each["batch"] == batch.pk for each in depositor.moves):
        return  # An earlier attempt came this far.
    entry = {"batch": batch.pk, "source": depositor.source, "is_followed": is_clear}
    moves = [*depositor.moves, entry | move._asdict()] if depositor.is_harvested else []
    Depositor.objects.filter(pk=depositor.pk).update(**settings, moves=moves[-MOST_MOVES:])
    depositor.runs.filter(is_preview=True).delete()


def note_allowed(batch: NameBatch, depositor: Depositor, starts: list[str], move: Move) -> None:
    """Have a move remember that it took a depositor to a new beginning, and how `starts` changed.

    Call it before the depositor is changed, under the lock.
    """
    if any(each["depositor"] == depositor.pk for each in batch.allowed):
        return  # An earlier attempt came this far.
    batch.allowed.append(
        {
            "depositor": depositor.pk,
            "moved_to": move.new,
            "added": [each for each in starts if each not in depositor.starts],
            "dropped": [each for each in depositor.starts if each not in starts],
        }
    )
    batch.save(update_fields=["allowed"])


def take_back_allowed(batch: NameBatch, by: Actor) -> Iterator[tuple[Depositor, str, str]]:
    """Take back the beginnings that a move allowed. Yield each, with why it is left, or ""."""
    for change in batch.allowed:
        depositor = Depositor.objects.filter(pk=change["depositor"]).first()
        if depositor is None or not depositor.branch.prefix.startswith(by.limit):
            continue
        with names_lock(depositor.branch.namespace.nid):
            depositor.refresh_from_db()
            outcomes = [
                (depositor, start, _take_back(start, change["dropped"], depositor, batch, by))
                for start in change["added"]
                if start in depositor.starts
            ]
        yield from outcomes


def _take_back(
    start: str, dropped: list[str], depositor: Depositor, batch: NameBatch, by: Actor
) -> str:
    if not by.maintains(depositor.branch):
        return "You do not maintain its branch."
    later = NameBatch.objects.filter(pk__gt=batch.pk, is_stopped=False).exclude(allowed=[])
    for other in later:
        for change in other.allowed:
            if change["depositor"] == depositor.pk and begins_with(change["moved_to"], start):
                return f"{other} has since moved addresses there too."
    starts = [each for each in dict.fromkeys(dropped + depositor.starts) if each != start]
    if not starts:
        return "It is the only one now, and with none every address would be allowed."
    depositor.starts = starts
    depositor.save(update_fields=["starts"])
    depositor.runs.filter(is_preview=True).delete()
    return ""


def unfollow(batch: NameBatch, by: Actor) -> None:
    """Have the actor's sources forget a move, and go back to where they were harvested."""
    for source in Depositor.objects.exclude(moves=[]).select_related("branch__namespace"):
        if source.branch.prefix.startswith(by.limit) and by.maintains(source.branch):
            with names_lock(source.branch.namespace.nid):
                source.refresh_from_db()
                if batch.pk in (batches := [each["batch"] for each in source.moves]):
                    _forget(source, batches.index(batch.pk))


def _forget(source: Depositor, place: int) -> None:
    gone = source.moves.pop(place)
    move = Move(gone["old"], gone["new"])
    if source.source == move.applied_to(gone["source"]):
        source.source = gone["source"]
    # The names that a later move took further are not undone, so they must still get there.
    for later in source.moves[place:] if gone["is_followed"] else ():
        later["old"] = Move(move.new, move.old).applied_to(later["old"])
    source.save(update_fields=["moves", "source"])
