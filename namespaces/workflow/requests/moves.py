"""The legal moves of a request, and who may make them. Pages and admin take their buttons here."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import OPEN_STATES, Action, Request, State, Track
from namespaces.refusals import NotAllowed, Stale
from namespaces.rights import is_party, lacks_approvals, may_judge, represents_body
from registry.accounts.models import Account


@dataclass(frozen=True)
class Eligibility:
    description: str
    includes: Callable[[Account, Request], bool]


ANYONE = Eligibility("someone who has signed in", lambda account, request: True)
AUTHOR = Eligibility(
    "the registrant or a co-author", lambda account, request: request.is_written_by(account)
)
PARTY = Eligibility("the registrant or a maintainer", is_party)
REPRESENTATIVE = Eligibility("a representative of the standards body", represents_body)
EXPERT = Eligibility("an expert who has no conflict and is not recused", may_judge)
REGISTRAR = Eligibility(
    "a registrar who has no conflict and is not recused",
    lambda account, request: account.is_registrar and EXPERT.includes(account, request),
)
STAND_IN = Eligibility(
    "an expert who replaces an approval that has lapsed",
    lambda account, request: may_judge(account, request) and lacks_approvals(request),
)
REGISTRY = Eligibility("the registry itself", lambda account, request: False)


@dataclass(frozen=True)
class Move:
    action: Action
    tracks: Collection[Track]
    sources: Collection[State]
    who: Eligibility
    target: State | None = None  # None leaves the state as it is

    @property
    def label(self) -> str:
        return _LABELS.get(self.action, self.action.replace("_", " ").capitalize())


_LABELS = {Action.SUBMIT: "Submit for review", Action.ASK_COMPLETION: "Ask for completion"}

ALL = tuple(Track)
JUDGED = (Track.COMMUNITY, Track.STANDARDS)
COMMUNITY, STANDARDS, FAST = [Track.COMMUNITY], [Track.STANDARDS], [Track.FAST]
REVIEW, DIRECTION = [State.IN_REVIEW], [State.AWAITING_DIRECTION]
PUBLIC = [state for state in State if state != State.DRAFT]

MOVES = (
    Move(Action.SUBMIT, ALL, [State.DRAFT, *OPEN_STATES], AUTHOR, State.IN_REVIEW),
    Move(Action.COMMENT, ALL, PUBLIC, ANYONE),
    Move(Action.SUGGEST, ALL, OPEN_STATES, EXPERT),
    Move(Action.APPLY, ALL, OPEN_STATES, AUTHOR),
    Move(Action.RESOLVE, ALL, OPEN_STATES, ANYONE),  # `threads` says whose threads
    Move(Action.UNRESOLVE, ALL, OPEN_STATES, ANYONE),
    Move(Action.APPROVE, ALL, REVIEW, EXPERT),
    Move(Action.APPROVE, STANDARDS, DIRECTION, STAND_IN),
    Move(Action.REQUEST_CHANGES, JUDGED, REVIEW, EXPERT, State.CHANGES_REQUESTED),
    Move(Action.REQUEST_CHANGES, FAST, REVIEW, EXPERT),  # §6.3: advice only
    Move(Action.OBJECT, ALL, REVIEW, EXPERT),
    Move(Action.RECUSE, ALL, REVIEW, EXPERT),
    Move(Action.REPORT, STANDARDS, [*REVIEW, *DIRECTION], REGISTRY, State.AWAITING_DIRECTION),
    Move(Action.ASK_COMPLETION, FAST, REVIEW, REPRESENTATIVE, State.AWAITING_COMPLETION),
    Move(Action.REGISTER, COMMUNITY, REVIEW, EXPERT, State.REGISTERED),
    Move(Action.REGISTER, STANDARDS, DIRECTION, REGISTRAR, State.REGISTERED),
    Move(Action.REGISTER, FAST, [State.AWAITING_COMPLETION], REGISTRAR, State.REGISTERED),
    Move(Action.REJECT, JUDGED, [*REVIEW, State.CHANGES_REQUESTED], EXPERT, State.REJECTED),
    Move(Action.REJECT, STANDARDS, DIRECTION, REGISTRAR, State.REJECTED),
    Move(Action.REJECT, FAST, OPEN_STATES, REGISTRAR, State.REJECTED),
    Move(Action.SEND_BACK, ALL, OPEN_STATES, REGISTRY, State.CHANGES_REQUESTED),
    Move(Action.WITHDRAW, ALL, OPEN_STATES, PARTY, State.WITHDRAWN),
    Move(Action.REOPEN, ALL, [State.REJECTED], REGISTRAR, State.IN_REVIEW),
)


def _legal(request: Request) -> dict[Action, Move]:
    return {
        move.action: move
        for move in MOVES
        if request.track in move.tracks and request.state in move.sources
    }


def available_moves(request: Request, account: Account | None) -> list[Move]:
    if account is None or not account.is_active:
        return []
    includes = cache(lambda who: who.includes(account, request))
    return [move for move in _legal(request).values() if includes(move.who)]


def can(account: Account | None, action: Action, request: Request) -> bool:
    return any(move.action == action for move in available_moves(request, account))


def require(account: Account, action: Action, request: Request, seen: str | None = None) -> None:
    """Refuse unless the move is open to this person. `seen` is the page_key that they saw."""
    if seen is not None and _is_stale(seen, action, request):
        raise Stale(
            "This request has changed since you opened the page, so nothing was done. "
            f"{_what_changed(seen, request)}Read it as it stands now, then try again."
        )
    move = _legal(request).get(action)
    if move is None:
        state = request.get_state_display().lower()
        if request.latest_round_id and not request.is_open:
            raise NotAllowed(f"This request has been {state}, so that can no longer be done.")
        raise NotAllowed(
            f"That cannot be done now. The request is “{state}”, on the {request.track} track."
        )
    if not (account.is_active and move.who.includes(account, request)):
        raise NotAllowed(f"Only {move.who.description} can do that to this request.")


def is_of_earlier_round(seen: str, request: Request) -> bool:
    """Return whether a round has been submitted since the page with this page_key was opened."""
    return seen.partition("-")[0] not in ("", str(request.latest_round_id))


def _is_stale(seen: str, action: Action, request: Request) -> bool:
    # A note cannot answer an objection or a rival that its writer has not seen.
    may_end_review = action == Action.APPROVE and request.track == Track.STANDARDS
    if action == Action.REGISTER or may_end_review:
        return seen != request.page_key
    return seen.partition("/")[0] != request.page_key.partition("/")[0]


def _what_changed(seen: str, request: Request) -> str:
    sentences = (
        f"Round {request.round.number} has been submitted. ",
        f"Its state is now “{request.get_state_display().lower()}”. ",
        f"Objections that now stand: {request.round.objections}. ",
        "The other requests for its NID have changed. ",
    )
    then, now = (re.split("[-/]", key, maxsplit=3) for key in (seen, request.page_key))
    return "".join(said for said, a, b in zip(sentences, then, now, strict=False) if a != b)


@contextmanager
def locked_move(
    action: Action, request: Request, by: Account, seen: str | None = None
) -> Iterator[None]:
    """Take the lock, read `request` afresh, and refuse unless the move is allowed."""
    with registry_lock(changes_index=action == Action.REGISTER):
        request.refresh_from_db()
        require(by, action, request, seen)
        yield


def advance(request: Request, action: Action) -> None:
    """Put the request in the state to which the move leads, and save it."""
    if target := _legal(request)[action].target:
        request.state = target
        request.waiting_since = timezone.now()
        request.reminded = None
        request.save()
