"""The review queue: the list of requests, in which those that need the reader come first.

Here `req` is the request for a namespace, and `request` is the HTTP request.
"""

from typing import Any

from django.contrib import admin
from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.template.defaultfilters import date, pluralize
from django.utils import timezone
from django.utils.html import format_html_join

from namespaces.models import Request
from namespaces.presenting.template_tags import time_since
from namespaces.workflow.discussion.appeals import open_appeals

from .base import RecordAdmin
from .queue_filters import QueueFilter, attention


class ReviewQueueAdmin(RecordAdmin[Request]):
    """The list alone. RequestAdmin adds the page for each request, and is the registered admin."""

    list_display = ["name", "badges", "waiting", "state", "progress", "title"]
    list_title = "Review queue"
    introduction = "Requests that need you come first, and the longest wait is on top."
    empty_value_display = ""
    list_filter = [QueueFilter, "track"]
    search_fields = ["nid", "title"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Request]:
        appeals = open_appeals().filter(request=OuterRef("pk")).values("time")
        rows = Request.objects.public().listed().annotate(appealed=Subquery(appeals[:1]))
        # `attention` gives the annotations `needs_me` and `has_question`, for the signed-in person.
        return rows.annotate(**attention(request), round_findings=F("latest_round__findings"))

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        if request.GET.get("show") == "all":
            return ["-pk"]
        return [attention(request)["needs_me"].desc(), Coalesce("appealed", "waiting_since").asc()]

    # The next four methods are the queue's columns. Some type `req` as Any, since they read what
    # `get_queryset` has annotated: `needs_me`, `has_question`, `round_findings`, and `appealed`,
    # which is the time of an open appeal or None.

    @admin.display(description="Request")
    def name(self, req: Request) -> str:
        return f"{req.pk}: {req.subject}"

    @admin.display(description="Attention")
    def badges(self, req: Any) -> str:
        flags = [
            ("info", "Needs you", req.needs_me),
            ("warn", "Question", req.has_question),
            ("warn", "Appeal", req.appealed),
            ("bad", "Overdue", req.is_overdue),
            ("warn", "Contested", req.contested),  # Another open request asks for the same NID.
        ]
        shown = [(tone, label) for tone, label, applies in flags if applies]
        return format_html_join(" ", '<span class="badge {}">{}</span>', shown)

    @admin.display(description="Waiting for", ordering="waiting_since")
    def waiting(self, req: Any) -> str:
        if req.appealed:
            return f"{'You' if req.needs_me else 'A registrar'}, for {time_since(req.appealed)}"
        # `turn` is "registrant", "experts" or "registrar". It is None once the request is closed.
        if not req.turn:
            return ""
        who = "You" if req.needs_me else f"The {req.turn}"
        if req.due:
            return f"{who}, due on {date(timezone.localtime(req.due), 'j M Y')}"
        return f"{who}, for {time_since(req.waiting_since)}"

    @admin.display(description="Review")
    def progress(self, req: Any) -> str:
        warnings = len(req.round_findings) if req.is_open else 0
        found = f", {warnings} warning{pluralize(warnings)}" if warnings else ""
        return f"{req.get_track_display()}, round\xa0{req.round_number}{found}"
