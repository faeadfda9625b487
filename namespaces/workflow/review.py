"""Discussion of a round, and the experts' positions on it."""

from collections.abc import Sequence

from namespaces.models import Action, Comment, Request, Stance, Track
from namespaces.models.comment import TOPICS
from namespaces.refusals import Refused
from registry.accounts.models import Account
from urnkit.registration import clean_text
from urnkit.urn import limits

from .decisions import experts_reasons
from .events import checked_note, is_repeat, record_move, require_note
from .moves import locked_move
from .quotations import places_of, topic_texts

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
    quote: str = "",
    after: int | None = None,
) -> Comment:
    """Start a thread on the latest round: on the whole, on fields, or on a passage of one field.

    `after` is the last event that the writer's page showed, by which a form sent twice is known.
    """
    text = checked_note(text)
    if not text:
        raise Refused("Write your comment first.")
    with locked_move(Action.COMMENT, request, by):
        quote = quoted_passage(request, fields, quote) if quote.strip() else ""
        event = is_repeat(request, Action.COMMENT, by, after, text, fields=fields, quote=quote)
        event = event or record_move(request, Action.COMMENT, by, text, fields=fields, quote=quote)
        assert event.comment is not None
        return event.comment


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
        if not is_repeat(request, action, by, after, note, fields=fields):
            record_move(request, action, by, note, fields=fields)
        if reports:
            record_move(request, Action.REPORT, None)


def _completes_review(request: Request) -> bool:
    return request.track == Track.STANDARDS and not request.lacks_approvals


def require_quotable(request: Request, fields: Sequence[str]) -> None:
    if len(fields) != 1 or fields[0] not in TOPICS:
        raise Refused("Choose the one field that the passage is from.")
    if request.round.withheld:
        raise Refused("A registrar has withheld this round, so it cannot be quoted.")


def quoted_passage(
    request: Request, fields: Sequence[str], quote: str, *, once: bool = False
) -> str:
    """Return the passage as the latest round has it. With `once`, it must stand in one place."""
    require_quotable(request, fields)
    texts = topic_texts(request.round, fields[0])
    places = places_of(clean_text(quote), texts)
    where = f"{TOPICS[fields[0]]} of round {request.round.number}"
    if not places:
        raise Refused(f"That passage is not in {where}. Copy it from there, or leave it out.")
    if once and len(places) > 1:
        raise Refused(f"That passage is in {where} more than once. Quote more words around it.")
    column, start, end = places[0]
    if end - start > limits.COMMENT_LENGTH:
        raise Refused(f"A quote is limited to {limits.COMMENT_LENGTH:,} characters. Shorten it.")
    return texts[column][start:end]
