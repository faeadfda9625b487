"""Choose what a round is compared with, and list the fields that differ.

`shown` is the round on the page. A Revision is a published version of a namespace's template.
"""

from typing import Any

from namespaces.models import Action, Request, Revision, Round
from namespaces.models.thread import STARTS_THREAD
from registry.accounts.models import Account

from .changed_fields import changed_fields


def comparisons(req: Request, shown: Round, reader: Account | None) -> dict[str, Any]:
    """Return what the round changes: since an earlier round, and since the version it revises."""
    # Compare with the round that this reader last reviewed, or else with the previous round.
    reviewed_number = _last_reviewed(req, shown, reader)
    previous_number = shown.number - 1
    before = _predecessor(req, reviewed_number or previous_number, shown)
    if before is None:
        return {}
    changes = changed_fields(before, shown)
    if isinstance(before, Revision):  # There is no earlier round, but there is a published version.
        return {"compared_with": f"version {before.version}", "changes": changes}
    label = f"round {before.number}"
    if before.number == reviewed_number and reviewed_number < previous_number:
        label += ", which you reviewed last"
    context: dict[str, Any] = {"compared_with": label, "changes": changes}
    # If the request revises a namespace, also compare it with the published version. Otherwise an
    # expert who missed the earlier rounds would not see all that it changes.
    if base := _base_version(req, shown):
        context |= {"base": base, "changes_from_base": changed_fields(base, shown)}
    return context


def _last_reviewed(req: Request, shown: Round, reader: Account | None) -> int:
    """Return the number of the last earlier round that this expert reviewed, or 0 if there is none.

    That is the last round on which they took a position or, failing that, began a thread.
    """
    # Before round 3 there is at most one earlier round to compare with, so there is no choice.
    if reader is None or not reader.is_expert or shown.number < 3:
        return 0
    own = req.events.filter(actor=reader, round__number__lt=shown.number)
    judged = own.filter(action__in=(Action.APPROVE, Action.REQUEST_CHANGES, Action.OBJECT))
    for events in (judged, own.filter(STARTS_THREAD)):
        if number := events.values_list("round__number", flat=True).last():
            return number
    return 0


def _predecessor(req: Request, number: int, shown: Round) -> Round | Revision | None:
    """Return what to compare the shown round with: if possible, the round with this number.

    If that round is withheld, use the nearest earlier round that is not, or else the nearest later
    one. If no round before the shown one is left, use the version that the request revises.
    """
    visible = req.rounds.filter(number__lt=shown.number, withheld=False)
    earlier = visible.filter(number__lte=number).last() or visible.first()
    return earlier or _base_version(req, shown)


def _base_version(req: Request, shown: Round) -> Revision | None:
    """Return the published version that the request revises, or None for a new namespace."""
    if req.revises is None:
        return None
    revised_version = shown.version - 1  # A round's `version` is the one that it proposes.
    # Use the version as it read when the round was submitted. Compared with a later correction, the
    # round would seem to undo that correction.
    return req.revises.wording_at(revised_version, shown.submitted)
