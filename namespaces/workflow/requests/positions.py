"""Record an expert's position on a round: approve, request changes, object or recuse."""

from collections.abc import Sequence

from namespaces.models import Action, Request, Stance, Track
from namespaces.rights import lacks_approvals
from namespaces.workflow.events import record_move, require_note
from registry.accounts.models import Account

from .decisions import experts_reasons
from .moves import locked_move

NOTE_PROMPTS = {
    Stance.REQUEST_CHANGES: ["Say what should change."],
    Stance.OBJECT: ["Say why you object."],
}


def take_position(
    request: Request,
    by: Account,
    stance: Stance,
    note: str = "",
    *,
    fields: Sequence[str] = (),
    seen: str | None = None,
) -> None:
    """Take or change a position. On the standards track, enough approvals issue the report."""
    action = Action(stance)
    with locked_move(action, request, by, seen):
        note = require_note(note, *NOTE_PROMPTS.get(stance, []))
        request.round.positions.update_or_create(expert=by, defaults={"stance": stance})
        issues_report = stance == Stance.APPROVE and _completes_review(request)
        if issues_report:
            require_note(note, *experts_reasons(request))
        record_move(request, action, by, note, fields=fields)
        if issues_report:
            record_move(request, Action.REPORT, None)


def _completes_review(request: Request) -> bool:
    return request.track == Track.STANDARDS and not lacks_approvals(request)
