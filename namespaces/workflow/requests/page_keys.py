"""Refuse a move on a request if it comes from an outdated page.

Each form sends back the request's `page_key`. It has four parts: "round-state/objections-rivals".
So "12-in_review/0-7" means that the round with id 12 is in review, has 0 objections, and has
request 7 as a rival for the same NID. Below, `seen` is the key that the form sent back.
"""

import re

from namespaces.models import Action, Request, Track
from namespaces.refusals import Stale


def require_up_to_date(seen: str, action: Action, request: Request) -> None:
    if _is_stale(seen, action, request):
        raise Stale(
            "This request has changed since you opened the page, so nothing was done. "
            f"{_what_changed(seen, request)}Read it as it stands now, then try again."
        )


def _is_stale(seen: str, action: Action, request: Request) -> bool:
    """Return whether the request has changed, since the page was shown, in a way that matters."""
    # Whoever ends a review has to explain in a note why it goes ahead despite any objections or
    # rivals. They must have seen all of those, so the whole key has to match.
    may_end_review = action == Action.APPROVE and request.track == Track.STANDARDS
    if action == Action.REGISTER or may_end_review:
        return seen != request.page_key
    # For any other move, only the round and the state have to match.
    seen_round_and_state, _, _ = seen.partition("/")
    round_and_state, _, _ = request.page_key.partition("/")
    return seen_round_and_state != round_and_state


def _what_changed(seen: str, request: Request) -> str:
    """Return a sentence for each of the four parts of the page_key that has changed."""
    sentences = (
        f"Round {request.round.number} has been submitted. ",
        f"Its state is now “{request.get_state_display().lower()}”. ",
        f"Objections that now stand: {request.round.objections}. ",
        "The other requests for its NID have changed. ",
    )
    old_parts = re.split("[-/]", seen, maxsplit=3)
    new_parts = re.split("[-/]", request.page_key, maxsplit=3)
    parts = zip(sentences, old_parts, new_parts, strict=False)
    return "".join(sentence for sentence, old, new in parts if old != new)


def is_of_earlier_round(seen: str, request: Request) -> bool:
    """Return whether a round has been submitted since the page with this page_key was opened."""
    seen_round_id, _, _ = seen.partition("-")
    return seen_round_id != "" and seen_round_id != str(request.latest_round_id)
