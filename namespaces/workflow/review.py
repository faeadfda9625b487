"""Discussion of a round, and the experts' positions on it."""

from collections.abc import Sequence
from datetime import timedelta

from django.utils import timezone

from namespaces.models import Action, Request, Stance, Track
from namespaces.refusals import Refused
from registry.accounts.models import Account

from .decisions import experts_reasons
from .events import checked_note, record_move, require_note
from .moves import locked_move

REPEAT_WINDOW = timedelta(seconds=10)
WHY = {
    Stance.REQUEST_CHANGES: ["Say what should change."],
    Stance.OBJECT: ["Say why you object."],
}


def comment(
    request: Request,
    by: Account,
    text: str,
    fields: Sequence[str] = (),
    *,
    after: int | None = None,
) -> None:
    """Comment on the latest round: on the given fields, or on the whole.

    `after` is the last event that the writer's page showed, by which a form sent twice is known.
    """
    text = checked_note(text)
    if not text:
        raise Refused("Write your comment first.")
    with locked_move(Action.COMMENT, request, by):
        if not _is_repeat(request, Action.COMMENT, by, text, fields, after):
            record_move(request, Action.COMMENT, by, text, fields=fields)


def take_position(
    request: Request,
    by: Account,
    stance: Stance,
    note: str = "",
    *,
    fields: Sequence[str] = (),
    seen: str | None = None,
    after: int | None = None,
) -> None:
    """Take or change a position. On the standards track, enough approvals issue the report."""
    action = Action(stance)
    with locked_move(action, request, by, seen):
        note = require_note(note, *WHY.get(stance, []))
        request.round.positions.update_or_create(expert=by, defaults={"stance": stance})
        reports = stance == Stance.APPROVE and _completes_review(request)
        if reports:
            require_note(note, *experts_reasons(request))
        if not _is_repeat(request, action, by, note, fields, after):
            record_move(request, action, by, note, fields=fields)
        if reports:
            record_move(request, Action.REPORT, None)


def _completes_review(request: Request) -> bool:
    return request.track == Track.STANDARDS and not request.lacks_approvals


def _is_repeat(
    request: Request,
    action: Action,
    by: Account,
    note: str,
    fields: Sequence[str],
    after: int | None,
) -> bool:
    """Return whether this is the same form posted a second time."""
    if after is None:  # A script that names no page is given the benefit of a moment.
        last = request.events.filter(time__gte=timezone.now() - REPEAT_WINDOW).last()
    else:
        last = request.events.filter(actor=by, pk__gt=after).last()
    if last is None or (last.actor, last.action) != (by, action):
        return False
    if last.comment is None:
        return not note
    return (last.comment.text, last.comment.fields) == (note, list(fields))
