"""Replies to a thread, and resolving and reopening it."""

from namespaces.models import Action, Comment, Event, Request
from namespaces.models.thread import STARTS_THREAD, is_resolved
from namespaces.refusals import NotAllowed, Refused
from registry.accounts.models import Account

from .events import checked_note, is_repeat, record_move
from .moves import can, locked_move


def reply(thread: Comment, by: Account, text: str, *, after: int | None = None) -> None:
    """Add to the thread that this comment starts. `after` is as for `comment`."""
    text, request = checked_note(text), thread.round.request
    if not text:
        raise Refused("Write your reply first.")
    with locked_move(Action.COMMENT, request, by):
        _require_thread(thread)
        if not is_repeat(request, Action.COMMENT, by, after, text, thread=thread):
            record_move(request, Action.COMMENT, by, text, thread=thread)


def resolve_thread(thread: Comment, by: Account, note: str = "") -> None:
    """Mark a thread as settled, with a last reply if there is a note."""
    _set_state(Action.RESOLVE, thread, by, note)


def reopen_thread(thread: Comment, by: Account, note: str = "") -> None:
    _set_state(Action.UNRESOLVE, thread, by, note)


def settles_threads(moves: set[Action]) -> bool:
    """Return whether someone with these moves may resolve and reopen other people's threads."""
    return bool(moves & {Action.APPLY, Action.SUGGEST})


def _set_state(action: Action, thread: Comment, by: Account, note: str) -> None:
    request, note = thread.round.request, checked_note(note)
    with locked_move(action, request, by):
        start = _require_thread(thread)
        if by != thread.author and not settles_threads(_moves(request, by)):
            raise NotAllowed(
                "Only an author of the request, an expert who may judge it, or whoever began a "
                "thread can resolve or reopen it."
            )
        resolved = Event.objects.filter(is_resolved(), pk=start.pk).exists()
        if resolved != (action == Action.RESOLVE):
            record_move(request, action, by, note, thread=thread)
        elif note and not is_repeat(request, action, by, None, note, thread=thread):
            reply(thread, by, note)  # Someone else was first, and the words must not be lost.


def _moves(request: Request, by: Account) -> set[Action]:
    return {action for action in (Action.APPLY, Action.SUGGEST) if can(by, action, request)}


def _require_thread(thread: Comment) -> Event:
    if start := Event.objects.filter(STARTS_THREAD, comment=thread).first():
        return start
    raise Refused("That comment does not start a thread.")
