"""Record an expert's position on a round: approve, request changes, object or recuse."""

from collections.abc import Sequence

from namespaces.models import Action, Request, Stance, Track
from namespaces.rights import lacks_approvals
from namespaces.workflow.events import record_move, require_note
from registry.accounts.models import Account

from .moves import locked_move
from .readiness import experts_reasons

# These stances need a note. An expert who writes none is shown the prompt.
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
    """Record the expert's position on the latest round, in place of any earlier one of theirs.

    On the standards track, a standards body has the final say. There, the last approval that is
    needed also issues the experts' report to that body.

    `fields` are the template's fields that the note is about. `seen` is the request's `page_key` as
    the expert's page showed it. If the request has changed since then, nothing is done.
    """
    action = Action(stance)
    with locked_move(action, request, by, seen):
        note = require_note(note, *NOTE_PROMPTS.get(stance, []))
        request.round.positions.update_or_create(expert=by, defaults={"stance": stance})
        issues_report = stance == Stance.APPROVE and _completes_review(request)
        if issues_report:
            # The last approval needs a note in some cases, as when another expert has objected.
            require_note(note, *experts_reasons(request))
        record_move(request, action, by, note, fields=fields)
        if issues_report:
            record_move(request, Action.REPORT, by=None)


def _completes_review(request: Request) -> bool:
    return request.track == Track.STANDARDS and not lacks_approvals(request)
