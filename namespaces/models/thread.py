"""Query filters that find the discussion threads among a request's events.

There is no Thread model. A thread is its first comment, together with the events whose `thread` is
that comment: replies, and the events that resolve or reopen it. Whether a thread is resolved is
worked out from those events, so no stored row ever has to change.
"""

from django.db.models import Exists, OuterRef, Q

from .event import REVIEWERS, Action, Capacity, Event

_REMARKS = (Action.COMMENT, Action.SUGGEST, Action.REQUEST_CHANGES, Action.OBJECT)

_IS_ABOUT_FIELDS = ~Q(comment__fields=[])  # The comment names some fields of the template.

# A comment that is not a reply starts a thread, if it is one of the _REMARKS or is about fields.
STARTS_THREAD = Q(thread=None, comment__isnull=False) & (Q(action__in=_REMARKS) | _IS_ABOUT_FIELDS)


def by_author() -> Q:
    """Return a filter for the events of those who were the request's authors at the time."""
    return Q(capacity=Capacity.AUTHOR)


def by_expert() -> Q:
    """Return a filter for the events of those who acted as an expert or as a registrar."""
    return Q(capacity__in=REVIEWERS)


def is_experts_remark() -> Q:
    """Return a filter for the events with which an expert starts a thread about fields.

    Comments that a takedown has withheld are left out.
    """
    return STARTS_THREAD & by_expert() & _IS_ABOUT_FIELDS & Q(comment__withheld=False)


def is_resolved(by: Q | None = None) -> Exists:
    """Return a filter for the events that start a thread which is now resolved.

    `by` limits who must have resolved it, as in `is_resolved(by_expert())`.
    """
    # A thread is resolved if it has a RESOLVE event with no UNRESOLVE event after it.
    reopened = Event.objects.filter(
        thread=OuterRef("thread"), action=Action.UNRESOLVE, pk__gt=OuterRef("pk")
    )
    resolved = Event.objects.filter(by or Q(), thread=OuterRef("comment"), action=Action.RESOLVE)
    return Exists(resolved.filter(~Exists(reopened)))
