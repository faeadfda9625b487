"""Start a thread on a request, reply to it, and resolve or reopen it.

A thread has no model of its own, so `thread` is always the Comment that started the thread. Each
later reply, resolution or reopening is an Event that points to that comment.

Each of these is a move on the request. `locked_move` takes the lock and checks that the person may
make the move, and `record_move` stores its event and its comment.
"""

from collections.abc import Sequence

from namespaces.models import Action, Comment, Event, Request
from namespaces.models.comment import TOPICS
from namespaces.models.thread import STARTS_THREAD, is_resolved
from namespaces.refusals import NotAllowed, Refused
from namespaces.rights import may_settle_threads
from namespaces.workflow.events import checked_note, record_move
from namespaces.workflow.requests.moves import locked_move
from registry.accounts.models import Account
from urnkit.registration import clean_text
from urnkit.urn import limits

from .quotations import places_of, topic_texts


def comment(
    request: Request, by: Account, text: str, fields: Sequence[str] = (), *, quote: str = ""
) -> Comment:
    """Start a thread on the latest round.

    The comment is about the whole template, unless it names `fields`. If it names just one, it may
    also `quote` a passage of that field.
    """
    text = checked_note(text)
    if not text:
        raise Refused("Write your comment first.")
    with locked_move(Action.COMMENT, request, by):
        quote = quoted_passage(request, fields, quote) if quote.strip() else ""
        event = record_move(request, Action.COMMENT, by, text, fields=fields, quote=quote)
        assert event.comment is not None
        return event.comment


def quoted_passage(
    request: Request, fields: Sequence[str], quote: str, *, once: bool = False
) -> str:
    """Find the quote in the latest round, and return it with that round's spacing and markup.

    With `once`, refuse a quote that occurs more than once.
    """
    require_quotable(request, fields)
    # The field's text by column. Only the field "rules" is stored in more than one column.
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


def require_quotable(request: Request, fields: Sequence[str]) -> None:
    """Refuse unless there is exactly one field, such as ["syntax"], and its text may be shown."""
    if len(fields) != 1 or fields[0] not in TOPICS:
        raise Refused("Choose the one field that the passage is from.")
    if request.round.withheld:
        raise Refused("A registrar has withheld this round, so it cannot be quoted.")


def reply(thread: Comment, by: Account, text: str) -> None:
    """Add to the thread that this comment starts."""
    text = checked_note(text)
    request = thread.round.request
    if not text:
        raise Refused("Write your reply first.")
    with locked_move(Action.COMMENT, request, by):
        _require_thread(thread)
        record_move(request, Action.COMMENT, by, text, thread=thread)


def resolve_thread(thread: Comment, by: Account, note: str = "") -> None:
    """Mark a thread as settled, with a last reply if there is a note."""
    _set_state(Action.RESOLVE, thread, by, note)


def reopen_thread(thread: Comment, by: Account, note: str = "") -> None:
    _set_state(Action.UNRESOLVE, thread, by, note)


def _set_state(action: Action, thread: Comment, by: Account, note: str) -> None:
    request = thread.round.request
    note = checked_note(note)
    with locked_move(action, request, by):
        start = _require_thread(thread)
        if by != thread.author and not may_settle_threads(by, request):
            raise NotAllowed(
                "Only an author of the request, an expert who may judge it, or whoever began a "
                "thread can resolve or reopen it."
            )
        resolved = Event.objects.filter(is_resolved(), pk=start.pk).exists()
        should_be_resolved = action == Action.RESOLVE
        if resolved != should_be_resolved:
            record_move(request, action, by, note, thread=thread)
        elif note:
            # The thread is already in that state. Post the note as a reply, so that it is not lost.
            reply(thread, by, note)


def _require_thread(thread: Comment) -> Event:
    """Return the event with which this comment started a thread, or refuse if it started none."""
    if start := Event.objects.filter(STARTS_THREAD, comment=thread).first():
        return start
    raise Refused("That comment does not start a thread.")
