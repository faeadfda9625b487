"""Find the fields that experts asked to have changed, and that are still as they were.

Authors are shown these before they submit again, and experts when they read the new round.

An expert asks for a change with a plain comment on a field, or by suggesting a wording:

    the expert wrote   since then                                 the field is
    a plain comment    the field has been edited in any way       not listed
    a plain comment    the field is the same                      listed
    a suggestion       the wording was used ("taken")             not listed
    a suggestion       the passage is the same ("unchanged")      listed
    a suggestion       the passage has other words ("changed")    listed, with `is_reworded`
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

# Each round that is compared has to be loaded, and rounds are large. So only the latest rounds and
# the latest comments that ask for a change are considered.
MOST_ROUNDS = 10
MOST_ASKED = 200


class UnchangedField(NamedTuple):
    field: str
    thread: Comment  # the latest comment that asks for a change to the field
    is_reworded: bool = False  # The authors changed the passage, but not in the suggested way.

    @property
    def label(self) -> str:
        return TOPICS[self.field]


def asked_but_unmet(request: Request, document: Round | Draft) -> list[UnchangedField]:
    """Return the fields in which `document` lacks a change that was asked for in an earlier round.

    They come in the template's order. A comment stops counting if an expert resolves its thread,
    but not if an author does.
    """
    # A draft has no number, so it counts as the next round.
    number = document.number if isinstance(document, Round) else request.rounds.count() + 1
    if number == 1:
        return []
    comments = _comments_asking_for_change(request, range(number - MOST_ROUNDS, number))
    rounds = Round.objects.in_bulk({comment.round_id for comment in comments})
    # `folded_topic` returns a field's text without its layout, so that only the words are compared.
    text_now = cache(lambda field: folded_topic(document, field))
    text_in_round = cache(lambda pk, field: folded_topic(rounds[pk], field))
    outcomes = Outcomes(document)
    # The key is (field, is_reworded). A later comment replaces an earlier one with the same key.
    found = {}
    for comment in comments:
        comment.round = rounds[comment.round_id]  # so that `outcomes.of` need not load it again
        outcome = outcomes.of(comment)  # None for a plain comment
        for field in comment.fields:
            if outcome is None:
                if text_now(field) == text_in_round(comment.round_id, field):
                    found[field, False] = UnchangedField(field, comment)
            elif outcome.status != "taken":
                is_reworded = outcome.status == "changed"
                found[field, is_reworded] = UnchangedField(field, comment, is_reworded)
    keys_in_template_order = product(TOPICS, (False, True))
    return [found[key] for key in keys_in_template_order if key in found]


def asked_but_unchanged(request: Request, document: Round | Draft) -> list[UnchangedField]:
    """Return the same as `asked_but_unmet`, but leave out passages that the authors reworded."""
    return [each for each in asked_but_unmet(request, document) if not each.is_reworded]


def _comments_asking_for_change(request: Request, numbers: range) -> list[Comment]:
    """Return the experts' comments that ask for a change, in the rounds with these numbers.

    Suggestions and objections always do. Any other comment on a field does only if an expert
    requested changes to its round.
    """
    sent_back = Event.objects.filter(round=OuterRef("round"), action=Action.REQUEST_CHANGES)
    events = request.events.filter(
        is_experts_remark(),
        Q(action__in=(Action.SUGGEST, Action.OBJECT)) | Exists(sent_back),
        ~is_resolved(by_expert()),  # No expert has resolved the thread.
        # If a round's text was taken down, calling a field unchanged would reveal that text.
        round__withheld=False,
        round__number__gte=numbers.start,
        round__number__lt=numbers.stop,
    )
    return events.defer("comment__text").latest_comments(MOST_ASKED)
