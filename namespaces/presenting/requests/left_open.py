"""List the points of a review that are unsettled, for whoever is about to register the request."""

from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from namespaces.models import Action, Event, Request, Stance
from namespaces.models.comment import TOPICS
from namespaces.models.thread import STARTS_THREAD, is_resolved
from namespaces.presenting.discussion.threads import bare_threads, compare_with
from namespaces.workflow import asked_but_unmet
from namespaces.workflow.discussion.questions import open_questions


class ThreadLinks(NamedTuple):
    total: int
    links: list[tuple[str, str]]  # for each field, its label and the address of its first thread


def left_open(req: Request) -> dict[str, Any]:
    """Return the unsettled points by kind, leaving out each kind that has none. The kinds are:

    - "against": the positions of the experts who object or ask for changes.
    - "unchanged": the fields in which a change was asked for and not made.
    - "reworded": the fields in which a passage was changed, but not in the way suggested.
    - "questions": the authors' questions that have no answer.
    - "threads": the comment threads that are not resolved, except suggestions that were taken.
    """
    # The changes that reviewers asked for, and that the latest round does not make as asked.
    unmet = asked_but_unmet(req, req.round)
    question_keys = open_questions(Request.objects.filter(pk=req.pk)).get(req.pk, [])
    against = req.round.positions.filter(stance__in=(Stance.OBJECT, Stance.REQUEST_CHANGES))
    found = {
        "against": list(against.select_related("expert")),
        "unchanged": [each for each in unmet if not each.is_reworded],
        "reworded": [each for each in unmet if each.is_reworded],
        "questions": _thread_links(req, req.events.filter(pk__in=question_keys)),
        "threads": _thread_links(req, _unsettled_threads(req)),
    }
    return {kind: each for kind, each in found.items() if each}


def _unsettled_threads(req: Request) -> QuerySet[Event]:
    """Return the events that start the threads which registering would leave open."""
    unresolved = req.events.filter(STARTS_THREAD, ~is_resolved())
    suggestions = bare_threads(unresolved.filter(action=Action.SUGGEST))
    compare_with(suggestions, req.round)
    return unresolved.exclude(pk__in=[each.start.pk for each in suggestions if each.wording_is_in])


def _thread_links(req: Request, events: QuerySet[Event]) -> ThreadLinks | None:
    """Return links to these events' threads, grouped by field, or None if there are none."""
    rows = events.values_list("thread", "thread__fields", "comment", "comment__fields")
    by_field: dict[str, list[int]] = {}
    for thread_id, thread_fields, comment_id, comment_fields in rows:
        # A thread is identified by its first comment. For a reply, that is the event's `thread`.
        # An event that starts a thread has no `thread`, and the first comment is its own `comment`.
        first_comment_id = thread_id or comment_id
        fields = thread_fields or comment_fields
        label = TOPICS[fields[0]] if fields else "The whole template"
        by_field.setdefault(label, []).append(first_comment_id)
    links = []
    for label, thread_ids in by_field.items():
        count = f" ({len(thread_ids)})" if len(thread_ids) > 1 else ""
        links.append((label + count, reverse("thread", args=[req.pk, thread_ids[0]])))
    return ThreadLinks(len(rows), links) if links else None
