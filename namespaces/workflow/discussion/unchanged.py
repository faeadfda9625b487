"""Find the fields that experts asked to have changed, and that are still as they were.

Authors are shown these before they submit again, and experts when they read the new round.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q

from namespaces.models import Action, Comment, Draft, Event, Request, Round
from namespaces.models.comment import TOPICS
from namespaces.models.thread import by_expert, is_experts_remark, is_resolved

from .outcomes import Outcomes
from .quotations import folded_topic

# Rounds are large, and each that is compared has to be read.
MOST_ROUNDS = 10
MOST_ASKED = 200


class UnchangedField(NamedTuple):
    field: str
    thread: Comment  # the latest that asks for it
    is_reworded: bool = False  # its passage has changed, but not as was suggested

    @property
    def label(self) -> str:
        return TOPICS[self.field]


def asked_but_unchanged(request: Request, document: Round | Draft) -> list[UnchangedField]:
    """Return the unmet requests for a change, without those whose passage was reworded."""
    return [each for each in asked_but_unmet(request, document) if not each.is_reworded]


def asked_but_unmet(request: Request, document: Round | Draft) -> list[UnchangedField]:
    """Return the fields, in order, in which an earlier request for a change has not been met.

    An author cannot clear one by resolving its thread. An expert can.
    """
    number = document.number if isinstance(document, Round) else request.rounds.count() + 1
    if number == 1:
        return []
    asked = _asked(request, range(number - MOST_ROUNDS, number))
    rounds = Round.objects.in_bulk({comment.round_id for comment in asked})
    text_now = cache(lambda field: folded_topic(document, field))
    text_in_round = cache(lambda pk, field: folded_topic(rounds[pk], field))
    outcomes = Outcomes(document)
    found = {}  # by field and `is_reworded`, so a later comment replaces an earlier one
    for comment in asked:
        comment.round = rounds[comment.round_id]
        outcome = outcomes.of(comment)
        for field in comment.fields:
            if outcome and outcome.verdict != "taken":
                is_reworded = outcome.verdict == "changed"
                found[field, is_reworded] = UnchangedField(field, comment, is_reworded)
            elif not outcome and text_now(field) == text_in_round(comment.round_id, field):
                found[field, False] = UnchangedField(field, comment)
    return [found[key] for key in product(TOPICS, (False, True)) if key in found]


def _asked(request: Request, numbers: range) -> list[Comment]:
    """Return the suggestions, the objections, and all remarks on a round that was sent back."""
    sent_back = Event.objects.filter(round=OuterRef("round"), action=Action.REQUEST_CHANGES)
    events = request.events.filter(
        is_experts_remark(),
        Q(action__in=(Action.SUGGEST, Action.OBJECT)) | Exists(sent_back),
        ~is_resolved(by_expert()),
        round__withheld=False,  # "Unchanged" would tell what it said.
        round__number__gte=numbers.start,
        round__number__lt=numbers.stop,
    )
    return events.defer("comment__text").latest_comments(MOST_ASKED)
