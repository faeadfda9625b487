"""A round's fields, each with the threads on it, and what the reader may do there."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.http import QueryDict

from namespaces.models import Action, Request, Round
from namespaces.models.comment import TOPICS
from namespaces.workflow.discussion.quotations import main_text

from .forms import ThreadForm
from .threads import (
    Thread,
    comments_in,
    compare_with,
    load_threads,
    note_what_the_draft_has,
    thread_starts,
)


class DiscussedField(NamedTuple):
    key: str
    label: str
    text: str
    threads: list[Thread]
    elsewhere: list[Thread]  # those that name it, and are shown under an earlier field


def discussion(
    req: Request, shown: Round, query: QueryDict, actions: Collection[Action]
) -> dict[str, Any]:
    """Return the context for the threads begun by the round that is shown."""
    threads: list[Thread] = []
    has_more = False
    if "before" not in query:  # An earlier page of the timeline holds its comments itself.
        threads, has_more = load_threads(thread_starts(req).filter(round__number__lte=shown.number))
    compare_with(threads, shown)
    if Action.APPLY in actions:
        note_what_the_draft_has(threads, req)
    may_begin = Action.COMMENT in actions and shown.pk == req.latest_round_id and not shown.withheld
    form = ThreadForm.asked_for(query, shown) if may_begin else None
    topics = [
        DiscussedField(
            key,
            label,
            "" if shown.withheld else main_text(shown, key),
            [each for each in threads if each.topic == key],
            [each for each in threads if key in each.comment.fields[1:]],
        )
        for key, label in TOPICS.items()
    ]
    opened = form.topic if form else None
    return controls(actions) | {
        "topics": [
            topic
            for topic in topics
            if topic.text
            or topic.threads
            or topic.elsewhere
            or topic.key == opened
            or (topic.key == "rules" and not shown.withheld)
        ],
        "general_threads": [each for each in threads if not each.topic],
        # Once a request is closed, nobody can resolve the thread of a suggestion that was taken.
        "open_threads": sorted(
            (t for t in threads if not t.is_resolved and (req.is_open or not t.wording_is_in)),
            key=lambda thread: [*TOPICS, ""].index(thread.topic),
        ),
        "has_unsent_wording": any(each.is_in_draft and not each.wording_is_in for each in threads),
        "has_more_threads": has_more,
        "in_threads": comments_in(threads),
        "may_begin": may_begin,
        "thread_form": form,
    }


def controls(actions: Collection[Action]) -> dict[str, Any]:
    """Return which of a thread's controls are for someone who has these moves."""
    return {
        "may_reply": Action.COMMENT in actions,
        "may_suggest": Action.SUGGEST in actions,
        "may_apply": Action.APPLY in actions,
        "may_resolve_own": Action.RESOLVE in actions,
        "may_resolve_all": Action.APPLY in actions or Action.SUGGEST in actions,
    }
