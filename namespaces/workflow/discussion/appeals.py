"""The appeals that await a registrar (RFC 8126 §10).

An appeal is a comment on a rejected request, by anyone who is not acting as an expert or a
registrar. A registrar answers it with a comment, or by reopening the request.
"""

from django.db.models import Exists, OuterRef, Q

from namespaces.models import Action, Capacity, Event, State
from namespaces.models.event import EventQuerySet
from namespaces.models.thread import by_expert


def open_appeals() -> EventQuerySet:
    """Return the events of the appeals that no registrar has answered, oldest first."""
    # A later rejection counts as an answer too, so comments from before the rejection are left out.
    answers = Event.objects.filter(
        Q(action=Action.REJECT) | Q(action=Action.COMMENT, capacity=Capacity.REGISTRAR),
        request=OuterRef("request"),
        pk__gt=OuterRef("pk"),
    )
    return Event.objects.filter(
        ~by_expert(),
        ~Exists(answers),
        action=Action.COMMENT,
        comment__withheld=False,
        request__state=State.REJECTED,
    )
