"""Work out in what capacity people acted, for events that an earlier release wrote.

A migration calls this, and so does the restore of a backup. Each passes its own models, so this
module may use only the columns that they had when `capacity` was added.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

# Only an expert with no part in a request can do these.
JUDGING = (
    "suggest",
    "approve",
    "request_changes",
    "object",
    "recuse",
    "register",
    "reject",
    "reopen",
)
WRITING = ("submit", "apply")
ROLE_CHANGE = re.compile(r"It was that of a (?:designated )?(registrant|expert|registrar),")
AT_ONCE = 500


def fill_capacities(apps: Any, editor: Any = None) -> None:
    """Give a capacity to each act on a request that has none."""
    events = apps.get_model("namespaces", "Event").objects
    unknown = events.filter(capacity=None, request__isnull=False, actor__isnull=False)
    if not unknown.exists():
        return
    past, found = Past(apps), defaultdict(list)
    columns = (
        "pk",
        "action",
        "actor",
        "actor__role",
        "round",
        "request",
        "request__owner",
        "request__revises",
    )
    for event in unknown.values_list(*columns, named=True):
        found[past.capacity(event)].append(event.pk)
    for capacity, keys in found.items():
        for at in range(0, len(keys), AT_ONCE):
            events.filter(pk__in=keys[at : at + AT_ONCE]).update(capacity=capacity)


class Past:
    """Who was what at each event: what they are today, unless a later event changed it."""

    def __init__(self, apps: Any) -> None:
        events = apps.get_model("namespaces", "Event").objects.order_by("pk")
        namespaces = apps.get_model("namespaces", "Namespace").objects
        coauthors = apps.get_model("namespaces", "Coauthor").objects
        self.maintainers = set(namespaces.values_list("pk", "maintainers"))
        self.coauthors = set(coauthors.values_list("request", "account"))

        # Each of these two lists the changes in order, with what held before each.
        self.role_changes = defaultdict(list)
        for event in events.filter(action="change_account"):
            if change := ROLE_CHANGE.match(event.detail):
                self.role_changes[event.subject_id].append((event.pk, change[1]))
        self.maintainer_changes = defaultdict(list)
        for event in events.filter(action__in=("add_maintainer", "remove_maintainer")):
            change_of_post = (event.pk, event.action == "remove_maintainer")
            self.maintainer_changes[event.namespace_id, event.subject_id].append(change_of_post)

        judging = list(
            events.filter(action__in=JUDGING).values_list("pk", "request", "round", "actor")
        )
        self.last_judged = {(request, actor): pk for pk, request, _, actor in judging}
        self.judged_rounds = {(round, actor) for _, _, round, actor in judging}

    def capacity(self, event: Any) -> str:
        if self._was_author(event):
            return "author"
        changes = self.role_changes[event.actor]
        role = _value_at(event.pk, changes, today=event.actor__role)
        if role != "registrant":
            return str(role)
        # The first releases recorded no change of role, but a judgement shows an expert.
        if event.action in ("withhold", "redact"):
            return "registrar"
        has_judged = not changes and (event.round, event.actor) in self.judged_rounds
        return "expert" if has_judged or event.action in JUDGING else ""

    def _was_author(self, event: Any) -> bool:
        if event.action in WRITING:
            return True
        if self.last_judged.get((event.request, event.actor), 0) >= event.pk:
            return False
        if event.actor == event.request__owner or (event.request, event.actor) in self.coauthors:
            return True
        post = (event.request__revises, event.actor)
        return bool(_value_at(event.pk, self.maintainer_changes[post], post in self.maintainers))


def _value_at(pk: int, changes: Iterable[tuple[int, Any]], today: Any) -> Any:
    return next((before for changed_at, before in changes if changed_at > pk), today)
