"""Filter the experts' queue of requests, and work out which of them need the reader's attention.

In this module `Request` is the model, a row of the queue, and `request` is the HTTP request.
"""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import BooleanField, ExpressionWrapper, Q
from django.http import HttpRequest

from namespaces.models import OPEN_STATES, Request
from namespaces.workflow.discussion.appeals import open_appeals
from namespaces.workflow.discussion.questions import open_questions
from namespaces.workflow.requests.review_queue import requests_waiting_for
from registry.accounts.current_user import signed_in


def attention(request: HttpRequest) -> dict[str, ExpressionWrapper[Q]]:
    """Return two boolean annotations for the queue's rows.

    `needs_me` is true if the row waits for the reader, and `has_question` if its author has asked
    something that is not answered yet.
    """
    # A page calls this several times, so the rows' primary keys are kept on the HTTP request.
    if not hasattr(request, "attention"):
        with_question = list(open_questions(Request.objects.all()))
        waiting = requests_waiting_for(signed_in(request), with_question)
        request.attention = {  # type: ignore[attr-defined]
            "needs_me": list(waiting.values_list("pk", flat=True)),
            "has_question": with_question,
        }
    pks_by_annotation: dict[str, list[int]] = request.attention  # type: ignore[attr-defined]
    # The queue sorts by these expressions, so they must be real SQL even if no row matches. An
    # empty list is therefore replaced by [0], which is no row's primary key.
    return {
        annotation: ExpressionWrapper(Q(pk__in=pks or [0]), BooleanField())
        for annotation, pks in pks_by_annotation.items()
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
        """Rename Django's choice "All" to "Open", since by default closed requests are hidden."""
        first, *others = super().choices(changelist)
        return iter([{**first, "display": "Open"}, *others])

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        # The queue annotates each row with `needs_me` and `has_question`.
        if self.value() == "mine":
            return queryset.filter(needs_me=True)
        if self.value() == "questions":
            return queryset.filter(has_question=True)
        if self.value() == "appeals":
            return queryset.filter(_has_open_appeal())
        if self.value() == "overdue":
            return queryset.overdue()
        # A search ("q") covers closed requests too.
        if self.value() == "all" or request.GET.get("q"):
            return queryset
        return queryset.filter(Q(state__in=OPEN_STATES) | _has_open_appeal())


def _has_open_appeal() -> Q:
    # Appeals are few, so list them first. A subquery would run for every request ever made.
    return Q(pk__in=list(open_appeals().values_list("request", flat=True)))
