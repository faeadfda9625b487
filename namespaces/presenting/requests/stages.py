"""The stages of a request's track, and how far it has come."""

from typing import NamedTuple

from namespaces.models import Request, State, Track

_AFTER_REVIEW = {Track.STANDARDS: "The body’s direction", Track.FAST: "Completion"}


class Stage(NamedTuple):
    label: str
    progress: str  # done, current, stopped or ahead


def stages(req: Request) -> list[Stage]:
    review = f"Expert review, round {req.round.number}"
    if req.state in (State.REJECTED, State.WITHDRAWN):
        return [Stage("Submitted", "done"), Stage(req.get_state_display(), "stopped")]
    labels = ["Submitted", review]
    if req.state == State.CHANGES_REQUESTED:
        labels += ["Changes by the registrant", f"Round {req.round.number + 1}"]
    labels += filter(None, [_AFTER_REVIEW.get(Track(req.track)), "Registered"])
    at = {State.IN_REVIEW: 1, State.REGISTERED: len(labels)}.get(State(req.state), 2)
    return [
        Stage(label, "done" if number < at else "current" if number == at else "ahead")
        for number, label in enumerate(labels)
    ]
