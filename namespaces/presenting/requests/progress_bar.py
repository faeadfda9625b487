"""List the stages of a request, for the progress bar on its page."""

from typing import NamedTuple

from namespaces.models import Request, State, Track

# On these tracks, a request has one more stage between its review and its registration.
_AFTER_REVIEW = {
    Track.STANDARDS: "Direction from the approving body",
    Track.FAST: "Completion by a registrar",
}


class Stage(NamedTuple):
    label: str
    progress: str  # done, current, stopped or ahead


def stages(req: Request) -> list[Stage]:
    """Return the steps of the request's progress bar."""
    review = f"Expert review, round {req.round.number}"
    if req.state in (State.REJECTED, State.WITHDRAWN):
        return [Stage("Submitted", "done"), Stage(req.get_state_display(), "stopped")]
    labels = ["Submitted", review]
    if req.state == State.CHANGES_REQUESTED:
        labels += ["Changes by the registrant", f"Round {req.round.number + 1}"]
    if req.track in _AFTER_REVIEW:
        labels.append(_AFTER_REVIEW[Track(req.track)])
    labels.append("Registered")
    if req.state == State.REGISTERED:
        return [Stage(label, "done") for label in labels]
    # The current stage is the review (index 1), or else the stage that follows the review.
    current = 1 if req.state == State.IN_REVIEW else 2
    return [
        *(Stage(label, "done") for label in labels[:current]),
        Stage(labels[current], "current"),
        *(Stage(label, "ahead") for label in labels[current + 1 :]),
    ]
