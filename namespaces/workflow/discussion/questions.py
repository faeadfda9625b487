"""Find the questions of a request's authors that no expert has answered yet.

A question is an author's comment that starts a thread, or their reply if it has a question mark.
It counts as answered once any of these has happened:

- An expert has replied in its thread, or someone has resolved the thread.
- An expert has commented on the same fields of the template, or on the request as a whole.
- An expert has approved, requested changes or objected, with a note.
"""

from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import F, Q

from namespaces.models import Action, Event
from namespaces.models.request import RequestQuerySet
from namespaces.models.thread import by_author, by_expert

# A "?" counts only before a space, the end of the text or closing punctuation, as in "(why?)". That
# leaves out the "?=" and "?+" of a URN, and the "?" in a URL. A full-width one always counts.
_QUESTION_MARK = r"\?(\s|$|[)”*_!])|？"
_COLUMNS = ("pk", "request", "action", "thread", "comment", "about", "is_question", "is_by_expert")
_POSITIONS = (Action.APPROVE, Action.REQUEST_CHANGES, Action.OBJECT)


def open_questions(requests: RequestQuerySet) -> dict[int, list[int]]:
    """Map each open request that has unanswered questions to their events, oldest first.

    Requests and events are both given by primary key. The events are read once and matched up in
    Python, because nested queries would be fast or slow depending on the database's statistics.
    """
    # Only requests on which an author has commented can have questions.
    authors_comments = Event.objects.filter(
        by_author(), action=Action.COMMENT, request__in=requests.open()
    )
    is_question = by_author() & Q(action=Action.COMMENT, comment__withheld=False)
    is_question &= Q(thread=None) | Q(comment__text__regex=_QUESTION_MARK)
    request_keys = set(authors_comments.values_list("request", flat=True))
    events = (
        Event.objects.filter(request__in=request_keys)
        .annotate(is_question=is_question, is_by_expert=by_expert(), about=F("comment__fields"))
        .order_by("request", "-pk")
        .values_list(*_COLUMNS, named=True)
    )
    found = {
        request: _unanswered(latest_first)
        for request, latest_first in groupby(events, attrgetter("request"))
    }
    return {request: keys for request, keys in found.items() if keys}


def _unanswered(latest_first: Iterable[Any]) -> list[int]:
    """Return the primary keys of one request's unanswered questions, oldest first.

    Each event is a named tuple of _COLUMNS. Its `about` lists the fields that its comment is about,
    and its `thread` is None unless it adds to an existing thread. The latest event comes first, so
    an answer is met before its question.
    """
    keys = []
    answered_threads = set()
    answered_fields = []  # Each item is a comment's whole list of fields, such as ["syntax"].
    for event in latest_first:
        thread = event.thread or event.comment  # A thread is identified by its first comment.
        is_answered = thread in answered_threads or event.about in answered_fields
        answers_its_thread = event.thread and (event.is_by_expert or event.action == Action.RESOLVE)
        # The comment on a WITHHOLD event is the reason for taking text down, and answers nothing.
        is_experts_remark = event.is_by_expert and event.comment and event.action != Action.WITHHOLD
        if event.is_question and not is_answered:
            keys.append(event.pk)
        elif answers_its_thread:
            answered_threads.add(thread)
        elif is_experts_remark:
            if not event.about or event.action in _POSITIONS:
                break  # A general remark or a position's note answers every earlier question.
            answered_fields.append(event.about)
    return keys[::-1]
