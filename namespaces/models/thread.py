"""Threads, as filters on events.

A thread is a comment and the events whose `thread` is that comment. Whether it is resolved is read
from those events, so nothing in the record ever has to change.
"""

from django.db.models import Exists, OuterRef, Q

from .event import REVIEWERS, Action, Capacity, Event

_REMARKS = (Action.COMMENT, Action.SUGGEST, Action.REQUEST_CHANGES, Action.OBJECT)

STARTS_THREAD = Q(thread=None, comment__isnull=False) & (
    Q(action__in=_REMARKS) | ~Q(comment__fields=[])
)


def by_author() -> Q:
    """Return a filter for the events of those who were the request's authors at the time."""
    return Q(capacity=Capacity.AUTHOR)


def by_expert() -> Q:
    """Return a filter for the events of those who were experts at the time, and not authors."""
    return Q(capacity__in=REVIEWERS)


def is_experts_remark() -> Q:
    """Return a filter for the starts of experts' threads on fields, unless they are withheld."""
    return STARTS_THREAD & by_expert() & ~Q(comment__fields=[]) & Q(comment__withheld=False)


def is_resolved(by: Q | None = None) -> Exists:
    """Return a filter for the events that start a thread which is now resolved.

    `by` limits who must have resolved it, as in `is_resolved(by_expert())`.
    """
    reopened = Event.objects.filter(
        thread=OuterRef("thread"), action=Action.UNRESOLVE, pk__gt=OuterRef("pk")
    )
    resolved = Event.objects.filter(by or Q(), thread=OuterRef("comment"), action=Action.RESOLVE)
    return Exists(resolved.filter(~Exists(reopened)))
