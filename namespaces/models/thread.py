"""Threads, as filters on events.

A thread is a comment and the events whose `thread` is that comment. Whether it is resolved is read
from those events, so nothing in the record ever has to change.
"""

from django.db.models import Exists, F, OuterRef, Q

from registry.accounts.models import Account

from .coauthor import Coauthor
from .event import Action, Event
from .namespace import Namespace

_REMARKS = (Action.COMMENT, Action.SUGGEST, Action.REQUEST_CHANGES, Action.OBJECT)

STARTS_THREAD = Q(thread=None, comment__isnull=False) & (
    Q(action__in=_REMARKS) | ~Q(comment__fields=[])
)


def by_author() -> Q:
    """Return a filter for the events of those who write the request, or once did."""
    coauthor = Coauthor.objects.filter(request=OuterRef("request"), account=OuterRef("actor"))
    maintained = Namespace.objects.filter(
        pk=OuterRef("request__revises"), maintainers=OuterRef("actor")
    )
    return Q(actor=F("request__owner")) | Exists(coauthor) | Exists(maintained)


def by_expert() -> Q:
    """Return a filter for the events of experts, except on what they wrote themselves."""
    return Q(actor__in=Account.objects.experts()) & ~by_author()


def is_experts_remark() -> Q:
    """Return a filter for the starts of experts' threads on fields, unless they are withheld."""
    return STARTS_THREAD & by_expert() & ~Q(comment__fields=[]) & Q(comment__withheld=False)


def is_resolved(by: Q | None = None) -> Exists:
    """Return whether the thread that an event starts is resolved: by anyone, or `by` these."""
    reopened = Event.objects.filter(
        thread=OuterRef("thread"), action=Action.UNRESOLVE, pk__gt=OuterRef("pk")
    )
    resolved = Event.objects.filter(by or Q(), thread=OuterRef("comment"), action=Action.RESOLVE)
    return Exists(resolved.filter(~Exists(reopened)))
