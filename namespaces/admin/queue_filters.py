"""The filter and the order of the experts' queue."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import BooleanField, ExpressionWrapper, Q
from django.http import HttpRequest

from namespaces.models import OPEN_STATES, Request
from namespaces.workflow.discussion.questions import open_questions
from namespaces.workflow.requests.review_queue import requests_waiting_for
from registry.accounts.current_user import signed_in


def attention(request: HttpRequest) -> dict[str, ExpressionWrapper[Q]]:
    """Return the annotations `needs_me` and `has_question`. A page works them out once."""
    if not hasattr(request, "attention"):
        asking = [*open_questions(Request.objects.all())]
        mine = requests_waiting_for(signed_in(request), asking).values_list("pk", flat=True)
        request.attention = {"needs_me": [*mine], "has_question": asking}  # type: ignore[attr-defined]
    found: dict[str, list[int]] = request.attention  # type: ignore[attr-defined]
    # No request has the key 0. It stands in for an empty list.
    return {
        name: ExpressionWrapper(Q(pk__in=keys or [0]), BooleanField())
        for name, keys in found.items()
    }


class QueueFilter(admin.SimpleListFilter):
    title = "attention"
    parameter_name = "show"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("mine", "Needs me"),
            ("questions", "With a question"),
            ("appeals", "With an appeal"),
            ("overdue", "Overdue"),
            ("all", "Open and closed"),
        ]

    def choices(self, changelist: Any) -> Iterator[Any]:
        """Rename Django's first choice, "All", since with no filter the queue hides closed
        requests.
        """
        first, *others = super().choices(changelist)
        return iter([{**first, "display": "Open"}, *others])

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "mine":
            return queryset.filter(needs_me=True)
        if self.value() == "questions":
            return queryset.filter(has_question=True)
        if self.value() == "appeals":
            return queryset.filter(appealed__isnull=False)
        if self.value() == "overdue":
            return queryset.overdue()
        # Someone who searches is looking beyond the queue.
        if self.value() == "all" or request.GET.get("q"):
            return queryset
        return queryset.filter(Q(state__in=OPEN_STATES) | Q(appealed__isnull=False))
