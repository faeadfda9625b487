"""Gather what the review page shows an expert: the latest round, the form, and its buttons.

Here `req` is the request for a namespace, and `request` is the HTTP request. A move is something
that can be done to `req`, such as approving it, and is identified by its Action.
"""

from typing import Any

from django.http import HttpRequest, QueryDict

from namespaces import workflow
from namespaces.models import Action, Event, Request, Stance, Track
from namespaces.presenting.requests.round_context import round_context
from namespaces.workflow.discussion.appeals import open_appeals
from namespaces.workflow.discussion.questions import open_questions
from namespaces.workflow.requests.page_keys import is_of_earlier_round
from registry.accounts.current_user import signed_in

from .forms import ReviewForm
from .review_buttons import arrange

# The criteria of RFC 8141 §5.1 that no program can check. The page lists them for the expert.
CHECKLIST = (
    "It benefits some users of the open Internet.",
    "The organisation is stable, or the namespace can outlive it.",
    "The organisation is competent to assign names.",
    "It commits never to reassign a name, and to keep old ones valid.",
    "The NID does not trade on a trademark, a country or another identifier system.",
)


def review_context(
    request: HttpRequest, req: Request, typed: QueryDict | None, form: ReviewForm | None
) -> dict[str, Any]:
    """Return the context for the page's template.

    `typed` is the data of a form that was not acted on, so that its note can be filled in again.
    If `form` is given, that form is shown with its errors, in place of a new one.
    """
    account = signed_in(request)
    moves = workflow.available_moves(req, account)
    actions = [move.action for move in moves]
    # The public page shows a round too. This gives the context that both pages share.
    context = round_context(req, req.round, request.GET, actions, account)
    obstacle = workflow.why_not_ready(req) if Action.REGISTER in actions else None
    appeal = None if req.is_open else open_appeals().filter(request=req).first()
    position = context["own_position"]
    has_approved = position is not None and position.stance == Stance.APPROVE
    # The person may make these moves, but gets no button for one that would achieve nothing.
    is_pointless = {
        Action.REGISTER: bool(obstacle),
        Action.REOPEN: bool(context["why_not_reopen"]),
        # An expert need not approve twice, except on the standards track. There, once a request
        # has been reopened, it takes a new approval to issue the experts' report.
        Action.APPROVE: has_approved and req.track != Track.STANDARDS,
    }
    offered = [move for move in moves if not is_pointless.get(move.action)]
    is_readers_turn = context["has_next_move"] or appeal is not None
    # The first test only saves a query: someone who may suggest wording cannot have a conflict of
    # interest.
    has_conflict = Action.SUGGEST not in actions and workflow.has_conflict(account, req)
    unsent = {"note": typed.get("note"), "about": typed.getlist("about")} if typed else {}
    # The form's hidden field `seen` is filled with `req.page_key`, which stands for the round and
    # the state. So the `seen` in `typed` tells whether the note was written about an earlier round.
    is_outdated = bool(typed and is_of_earlier_round(typed.get("seen", ""), req))
    return context | {
        "form": form or ReviewForm(initial={"seen": req.page_key, **unsent}),
        "has_outdated_note": is_outdated and any(unsent.values()),
        "buttons": arrange(offered, is_readers_turn),
        "obstacle": obstacle,
        "has_conflict": has_conflict,
        "appeal": appeal,
        "question": _oldest_question(req),
        "origin": "admin",  # The discussion's forms then lead back here, not to the public page.
        "can_withhold": account.is_registrar,
        "rounds": req.rounds.only("request", "number", "withheld"),
        "checklist": CHECKLIST,
    }


def _oldest_question(req: Request) -> Event | None:
    """Return the oldest question that awaits an answer."""
    oldest_first = open_questions(Request.objects.filter(pk=req.pk)).get(req.pk, [])
    return req.events.for_timeline().filter(pk__in=oldest_first[:1]).first()
