"""Record what happened to a request or a namespace, and mail the people concerned.

Every action of the workflow ends here. An event is one line of the timeline on a request's page, or
of a namespace's history.
"""

from collections.abc import Sequence

from namespaces.models import Action, Comment, Event, Markup, Namespace, Request
from namespaces.refusals import NoteNeeded, Refused
from namespaces.rights import capacity_of
from registry.accounts.models import Account
from urnkit.registration import clean_text
from urnkit.urn import limits

from .mail import announce, announce_to_maintainers
from .requests.moves import advance


def record_move(
    request: Request,
    action: Action,
    by: Account | None,
    note: str = "",
    *,
    fields: Sequence[str] = (),
    quote: str = "",
    suggestion: str | None = None,
    thread: Comment | None = None,
    detail: str = "",
) -> Event:
    """Move the request to its next state, record the event and queue its mail.

    `by` is None when the registry itself acts, and `detail` is a sentence that the registry adds.

    `note` is what the person wrote, and is stored as a comment. The comment may name some `fields`
    of the template, `quote` a passage, and give a `suggestion` to replace that passage. If the
    event continues a thread, `thread` is that thread's first comment.
    """
    note = checked_note(note)
    comment = None
    if by and (note or suggestion is not None):
        comment = Comment.objects.create(
            round=request.round,
            author=by,
            text=note,
            markup=Markup.MARKDOWN,
            fields=list(fields),
            quote=quote,
            suggestion=suggestion,
        )
    # CONTEST announces another request for the same NID, and WITHHOLD records that text was taken
    # down. Neither is a move, so neither can change the request's state.
    if action not in (Action.CONTEST, Action.WITHHOLD):
        advance(request, action)
    event = request.events.create(
        actor=by,
        capacity=capacity_of(by, request),  # whether they acted as author, expert or registrar
        action=action,
        round=request.round,
        comment=comment,
        thread=thread,
        detail=detail,
    )
    announce(request, event)
    return event


def checked_note(note: str) -> str:
    """Return the note as clean text, or refuse a note that is too long."""
    note = clean_text(note)
    if len(note) > limits.COMMENT_LENGTH:
        raise Refused(
            f"A comment or note is limited to {limits.COMMENT_LENGTH:,} characters; "
            f"this one has {len(note):,}. Shorten it."
        )
    return note


def require_note(note: str, *reasons: str) -> str:
    """Return the checked note. If any `reasons` are given, refuse an empty note.

    Each reason says what the note must explain, as in "Say why you object." The refusal lists them.
    """
    note = checked_note(note)
    if reasons and not note:
        raise NoteNeeded(f"Write a note. {' '.join(reasons)}")
    return note


def record_on_namespace(
    namespace: Namespace,
    action: Action,
    by: Account | None,
    detail: str = "",
    subject: Account | None = None,
    unmailed: Account | None = None,
) -> None:
    """Record an event in a namespace's history, and mail the maintainers.

    `subject` is the person whom the event is about, such as a new maintainer. `unmailed` is someone
    who gets no mail from here, because the caller sends them a separate one.
    """
    event = namespace.events.create(actor=by, action=action, detail=detail, subject=subject)
    announce_to_maintainers(namespace, event, unmailed)
