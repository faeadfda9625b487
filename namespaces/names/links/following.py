"""Have a depositor follow a maintainer's move of its addresses, and its undoing."""

from contextlib import suppress
from typing import Any

from namespaces.locks import names_lock
from namespaces.models import Depositor, NameBatch
from namespaces.names.addresses import begins_with
from namespaces.names.writing.deposits import Move, is_allowed
from namespaces.names.writing.problems import BadRow
from namespaces.rights import Actor
from urnkit.urn import limits

MOST_MOVES = 10  # that a source remembers


def settings_after(depositor: Depositor, move: Move, *, has_moved: bool) -> dict[str, Any]:
    """Return the source and the starts that it needs, or {} if the move does not touch it."""
    starts = [*depositor.starts, *(_moved(each, move) for each in depositor.starts)]
    starts = list(dict.fromkeys(starts))
    if has_moved and starts == depositor.starts and not is_allowed(move.new, depositor):
        starts.append(move.new)
    settings = {"source": _moved(depositor.source, move), "starts": starts[-limits.NAME_URLS :]}
    is_same = all(getattr(depositor, key) == value for key, value in settings.items())
    return {} if is_same and not (has_moved and depositor.is_harvested) else settings


def follow(depositor: Depositor, settings: dict[str, Any], move: Move, batch: NameBatch) -> None:
    """Store those settings, and have a source remember the move. The caller holds the lock."""
    moves = [each for each in depositor.moves if each["batch"] != batch.pk]
    if depositor.is_harvested:
        moves.append({"batch": batch.pk, "source": depositor.source, **move._asdict()})
    Depositor.objects.filter(pk=depositor.pk).update(**settings, moves=moves[-MOST_MOVES:])
    depositor.runs.filter(is_preview=True).delete()


def unfollow(batch: NameBatch, by: Actor) -> None:
    """Have the actor's sources forget a move, and go back to where they were harvested."""
    for source in Depositor.objects.exclude(moves=[]).select_related("branch__namespace"):
        if source.branch.prefix.startswith(by.limit) and by.maintains(source.branch):
            with names_lock(source.branch.namespace.nid):
                source.refresh_from_db()
                for each in [each for each in source.moves if each["batch"] == batch.pk]:
                    source.moves.remove(each)
                    if source.source == _moved(each["source"], Move(each["old"], each["new"])):
                        source.source = each["source"]
                    source.save(update_fields=["moves", "source"])


def as_moved(url: str, depositor: Depositor) -> str:
    """Return an address that a source still gives in the old way as its maintainers moved it."""
    for each in depositor.moves:
        # If the old beginning lies within the new, an address does not show which of them it has.
        if not begins_with(each["old"], each["new"]):
            url = _moved(url, Move(each["old"], each["new"]))
    return url


def _moved(url: str, move: Move) -> str:
    with suppress(BadRow):
        return move.target_of(url) or url
    return url
