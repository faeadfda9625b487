"""The filter and the order of the experts' queue."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import BooleanField, ExpressionWrapper, Q
from django.http import HttpRequest

from namespaces.workflow.requests.review_queue import requests_waiting_for
from registry.accounts.current_user import signed_in


def needs_me(request: HttpRequest) -> ExpressionWrapper[Q]:
    return ExpressionWrapper(Q(pk__in=requests_waiting_for(signed_in(request))), BooleanField())


class QueueFilter(admin.SimpleListFilter):
    title = "queue"
    parameter_name = "show"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("mine", "Needs me"),
            ("questions", "With a question"),
            ("overdue", "Overdue"),
            ("all", "All, with closed ones"),
        ]

    def choices(self, changelist: Any) -> Iterator[Any]:
        first, *others = super().choices(changelist)
        return iter([{**first, "display": "Open"}, *others])

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "mine":
            return queryset.filter(pk__in=requests_waiting_for(signed_in(request)))
        if self.value() == "questions":
            return queryset.filter(has_question=True)
        if self.value() == "overdue":
            return queryset.overdue()
        # Someone who searches is looking beyond the queue.
        if self.value() == "all" or request.GET.get("q"):
            return queryset
        return queryset.open()
