"""Declare the legal moves of a request, and who may make them.

The table MOVES is the whole review process. Pages and admin take their buttons from
`available_moves`, and each action runs inside `locked_move`. Both read the table, so a page offers
exactly the moves that are allowed.

A request is on one of three tracks, which differ in who decides:

- Community: an expert registers it.
- Standards: the experts' approvals produce a report for a standards body. The request then awaits
  that body's direction (its decision), which a registrar carries out.
- Fast: a standards body itself applies, and the experts only advise. The body's representative
  asks for completion, and a registrar registers it (RFC 8141 §6.3).

`seen` is the request's `page_key`, a summary of its state, as the person's page showed it. A move
from an outdated page is refused.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import OPEN_STATES, Action, Request, State, Track
from namespaces.refusals import NotAllowed
from namespaces.rights import is_party, lacks_approvals, may_judge, represents_body
from registry.accounts.models import Account

from .page_keys import require_up_to_date


@dataclass(frozen=True)
class Eligibility:
    """A group of people who may make a move. `description` names them in a refusal."""

    description: str
    condition: Callable[[Account, Request], bool]
    among: "Eligibility | None" = None  # the wider group to which they must also belong


ANYONE = Eligibility("someone who has signed in", lambda account, request: True)
AUTHOR = Eligibility(
    "the registrant or a co-author", lambda account, request: request.is_written_by(account)
)
PARTY = Eligibility("the registrant or a maintainer", is_party)
REPRESENTATIVE = Eligibility("a representative of the standards body", represents_body)
# Every registrar is also an expert.
EXPERT = Eligibility("an expert who has no conflict and is not recused", may_judge)
REGISTRAR = Eligibility(
    "a registrar who has no conflict and is not recused",
    lambda account, request: account.is_registrar,
    among=EXPERT,
)
# An approval lapses if its author stops being an expert, or comes to have a conflict of interest.
STAND_IN = Eligibility(
    "an expert who replaces an approval that has lapsed",
    lambda account, request: lacks_approvals(request),
    among=EXPERT,
)
# No person can make these moves. They follow automatically from other actions.
REGISTRY = Eligibility("the registry itself", lambda account, request: False)


@dataclass(frozen=True)
class RequestMove:
    """One row of MOVES: on these tracks and in these states, `who` may take this action."""

    action: Action
    tracks: Collection[Track]
    sources: Collection[State]  # the states from which the move can be made
    who: Eligibility
    target: State | None = None  # the state to which it leads, or None if the state stays

    @property
    def label(self) -> str:
        return _LABELS.get(self.action, self.action.replace("_", " ").capitalize())


_LABELS = {Action.SUBMIT: "Submit for review", Action.ASK_COMPLETION: "Ask for completion"}

# Short names for the table's tracks.
ALL = tuple(Track)
JUDGED = (Track.COMMUNITY, Track.STANDARDS)  # those on which the experts do more than advise
COMMUNITY = [Track.COMMUNITY]
STANDARDS = [Track.STANDARDS]
FAST = [Track.FAST]

# Short names for the table's states.
REVIEW = [State.IN_REVIEW]
DIRECTION = [State.AWAITING_DIRECTION]  # waiting for the standards body's decision
PUBLIC = [state for state in State if state != State.DRAFT]

MOVES = (
    RequestMove(Action.SUBMIT, ALL, [State.DRAFT, *OPEN_STATES], AUTHOR, State.IN_REVIEW),
    RequestMove(Action.COMMENT, ALL, PUBLIC, ANYONE),
    # An expert suggests a wording, and an author applies it to the draft.
    RequestMove(Action.SUGGEST, ALL, OPEN_STATES, EXPERT),
    RequestMove(Action.APPLY, ALL, OPEN_STATES, AUTHOR),
    # These two close and reopen a thread of comments. Anyone may do that to a thread that they
    # started. For other people's threads, discussion/threads.py makes a further check.
    RequestMove(Action.RESOLVE, ALL, OPEN_STATES, ANYONE),
    RequestMove(Action.UNRESOLVE, ALL, OPEN_STATES, ANYONE),
    RequestMove(Action.APPROVE, ALL, REVIEW, EXPERT),
    RequestMove(Action.APPROVE, STANDARDS, DIRECTION, STAND_IN),
    RequestMove(Action.REQUEST_CHANGES, JUDGED, REVIEW, EXPERT, State.CHANGES_REQUESTED),
    RequestMove(Action.REQUEST_CHANGES, FAST, REVIEW, EXPERT),  # only advice, so the state stays
    RequestMove(Action.OBJECT, ALL, REVIEW, EXPERT),
    RequestMove(Action.RECUSE, ALL, REVIEW, EXPERT),
    RequestMove(
        Action.REPORT, STANDARDS, [*REVIEW, *DIRECTION], REGISTRY, State.AWAITING_DIRECTION
    ),
    RequestMove(Action.ASK_COMPLETION, FAST, REVIEW, REPRESENTATIVE, State.AWAITING_COMPLETION),
    RequestMove(Action.REGISTER, COMMUNITY, REVIEW, EXPERT, State.REGISTERED),
    RequestMove(Action.REGISTER, STANDARDS, DIRECTION, REGISTRAR, State.REGISTERED),
    RequestMove(Action.REGISTER, FAST, [State.AWAITING_COMPLETION], REGISTRAR, State.REGISTERED),
    RequestMove(Action.REJECT, JUDGED, [*REVIEW, State.CHANGES_REQUESTED], EXPERT, State.REJECTED),
    RequestMove(Action.REJECT, STANDARDS, DIRECTION, REGISTRAR, State.REJECTED),
    RequestMove(Action.REJECT, FAST, OPEN_STATES, REGISTRAR, State.REJECTED),
    # The registry returns a request to its authors if, for example, a rival has got its NID.
    RequestMove(Action.SEND_BACK, ALL, OPEN_STATES, REGISTRY, State.CHANGES_REQUESTED),
    RequestMove(Action.WITHDRAW, ALL, OPEN_STATES, PARTY, State.WITHDRAWN),
    RequestMove(Action.REOPEN, ALL, [State.REJECTED], REGISTRAR, State.IN_REVIEW),
)


def _legal_moves(request: Request) -> dict[Action, RequestMove]:
    """Return the moves that the request's track and state allow, whoever makes them."""
    return {
        move.action: move
        for move in MOVES
        if request.track in move.tracks and request.state in move.sources
    }


def available_moves(request: Request, account: Account | None) -> list[RequestMove]:
    if account is None or not account.is_active:
        return []
    return _allowed_for(account, request, _legal_moves(request).values())


def _allowed_for(
    account: Account, request: Request, moves: Iterable[RequestMove]
) -> list[RequestMove]:
    """Return those of the moves that this person may make."""

    # Several moves belong to the same group, and asking about a group can cost a query.
    @cache
    def belongs_to(who: Eligibility) -> bool:
        if who.among and not belongs_to(who.among):
            return False
        return who.condition(account, request)

    return [move for move in moves if belongs_to(move.who)]


def can(account: Account | None, action: Action, request: Request) -> bool:
    return any(move.action == action for move in available_moves(request, account))


def require(account: Account, action: Action, request: Request, seen: str | None = None) -> None:
    """Refuse unless this person may make the move, and their page was up to date."""
    if seen is not None:
        require_up_to_date(seen, action, request)
    move = _legal_moves(request).get(action)
    if move is None:
        state = request.get_state_display().lower()
        if request.latest_round_id and not request.is_open:
            raise NotAllowed(f"This request has been {state}, so that can no longer be done.")
        raise NotAllowed(
            f"That cannot be done now. The request is “{state}”, on the {request.track} track."
        )
    if not (account.is_active and _allowed_for(account, request, [move])):
        raise NotAllowed(f"Only {move.who.description} can do that to this request.")


@contextmanager
def locked_move(
    action: Action, request: Request, by: Account, seen: str | None = None
) -> Iterator[None]:
    """Take the lock, read `request` afresh, and refuse unless the move is allowed."""
    # Only registering changes the index of NIDs, which each worker keeps in memory.
    with registry_lock(changes_index=action == Action.REGISTER):
        request.refresh_from_db()
        require(by, action, request, seen)
        yield


def advance(request: Request, action: Action) -> None:
    """Put the request in the state to which the move leads, and save it."""
    if target := _legal_moves(request)[action].target:
        request.state = target
        request.waiting_since = timezone.now()
        request.reminded = None
        request.save()
