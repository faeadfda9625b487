"""Find the questions of a request's authors that no expert has answered yet.

A question is a comment that starts a thread, or a reply with a question mark. An expert answers it
in its thread, with a comment on the same field or on the whole, or with the note on a move.
Resolving the thread settles it too.
"""

from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import F, Q

from namespaces.models import Action, Event
from namespaces.models.request import RequestQuerySet
from namespaces.models.thread import by_author, by_expert

# "?=", "?+" and an address's query are no question marks.
_QUESTION_MARK = r"\?(\s|$|[)”*_!])|？"
_COLUMNS = ("pk", "request", "action", "thread", "comment", "about", "is_question", "is_experts")
_POSITIONS = (Action.APPROVE, Action.REQUEST_CHANGES, Action.OBJECT)


def open_questions(requests: RequestQuerySet) -> dict[int, list[int]]:
    """Return the keys of the unanswered events, oldest first, for each open request that has any.

    It reads the events once. As nested queries, its cost would hang on the database's statistics.
    """
    asking = Event.objects.filter(by_author(), action=Action.COMMENT, request__in=requests.open())
    is_question = by_author() & Q(action=Action.COMMENT, comment__withheld=False)
    is_question &= Q(thread=None) | Q(comment__text__regex=_QUESTION_MARK)
    events = (
        Event.objects.filter(request__in=set(asking.values_list("request", flat=True)))
        .annotate(is_question=is_question, is_experts=by_expert(), about=F("comment__fields"))
        .order_by("request", "-pk")
        .values_list(*_COLUMNS, named=True)
    )
    found = {
        request: _unanswered(latest_first)
        for request, latest_first in groupby(events, attrgetter("request"))
    }
    return {request: keys for request, keys in found.items() if keys}


def _unanswered(latest_first: Iterable[Any]) -> list[int]:
    """Return the keys of one request's open questions, oldest first.

    The events are read backwards, so an answer is met before its question.
    """
    keys = []
    answered_threads = set()
    answered_fields = []
    for event in latest_first:
        thread = event.thread or event.comment
        is_answered = thread in answered_threads or event.about in answered_fields
        if event.is_question and not is_answered:
            keys.append(event.pk)
        elif event.thread and (event.is_experts or event.action == Action.RESOLVE):
            answered_threads.add(thread)
        elif event.is_experts and event.comment and event.action != Action.WITHHOLD:
            if not event.about or event.action in _POSITIONS:
                break  # A remark on the whole request answers every earlier question.
            answered_fields.append(event.about)
    return keys[::-1]
