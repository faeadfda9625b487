"""Place a round's threads under the fields that they discuss, and say what the reader may do."""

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
    # A thread about several fields is shown under the first of them. These are the threads that are
    # also about this field, but are shown under another.
    elsewhere: list[Thread]


def discussion(
    req: Request, shown: Round, query: QueryDict, actions: Collection[Action]
) -> dict[str, Any]:
    """Return the template context for the threads that began in the shown round or earlier.

    `actions` are what the reader may do to the request.
    """
    threads: list[Thread] = []
    has_more = False
    # `?before=` asks for an older page of the request's timeline. That page shows each comment in
    # the timeline itself, so it needs no threads.
    if "before" not in query:
        threads, has_more = load_threads(thread_starts(req).filter(round__number__lte=shown.number))
    compare_with(threads, shown)
    if Action.APPLY in actions:  # Only an author may apply a suggestion, or see the draft.
        note_what_the_draft_has(threads, req)
    may_begin = Action.COMMENT in actions and shown.pk == req.latest_round_id and not shown.withheld
    form = ThreadForm.asked_for(query, shown) if may_begin else None
    return controls(actions) | {
        "topics": _fields_to_show(shown, threads, form),
        "general_threads": [each for each in threads if not each.topic],
        "open_threads": _open_threads(req, threads),
        # Whether the draft has a suggested wording that the shown round does not have yet.
        "has_unsent_wording": any(each.is_in_draft and not each.wording_is_in for each in threads),
        "has_more_threads": has_more,
        "in_threads": comments_in(threads),  # The timeline does not repeat these comments.
        "may_begin": may_begin,
        "thread_form": form,
    }


def _fields_to_show(
    shown: Round, threads: list[Thread], form: ThreadForm | None
) -> list[DiscussedField]:
    """Return the fields to show: the rules, and any field with text, a thread or an open form."""
    fields = []
    for key, label in TOPICS.items():
        text = "" if shown.withheld else main_text(shown, key)
        own = [thread for thread in threads if thread.topic == key]
        elsewhere = [thread for thread in threads if key in thread.comment.fields[1:]]
        has_form = form is not None and form.topic == key
        shows_rules = key == "rules" and not shown.withheld
        if text or own or elsewhere or has_form or shows_rules:
            fields.append(DiscussedField(key, label, text, own, elsewhere))
    return fields


def _open_threads(req: Request, threads: list[Thread]) -> list[Thread]:
    """Return the unresolved threads in the order of their fields, with general ones last."""
    unresolved = [thread for thread in threads if not thread.is_resolved]
    if not req.is_open:
        # Nobody can resolve a thread once the request is closed. So a thread whose suggestion was
        # accepted is treated as resolved.
        unresolved = [thread for thread in unresolved if not thread.wording_is_in]
    order = [*TOPICS, ""]  # A general thread has "" as its topic.
    return sorted(unresolved, key=lambda thread: order.index(thread.topic))


def controls(actions: Collection[Action]) -> dict[str, Any]:
    """Return which of a thread's buttons to show to a reader who may take these actions."""
    return {
        "may_reply": Action.COMMENT in actions,
        "may_suggest": Action.SUGGEST in actions,
        "may_apply": Action.APPLY in actions,
        "may_resolve_own": Action.RESOLVE in actions,
        # Authors may apply and experts may suggest. Both may resolve other people's threads.
        "may_resolve_all": Action.APPLY in actions or Action.SUGGEST in actions,
    }
