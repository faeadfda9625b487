from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from registry.admin_site.lists import ExplainedAdmin

from .models import Message


@admin.register(Message)
class MessageAdmin(ExplainedAdmin[Message]):
    # No body: it may hold a link that opens someone's account.
    introduction = "Mail waits here until it is delivered. Delete any that never can be."
    list_display = fields = readonly_fields = (
        "subject",
        "recipient",
        "created",
        "attempts",
        "next_attempt",
        "last_error",
    )
    actions = ["retry"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Message | None = None) -> bool:
        return False

    @admin.action(description="Try again now", permissions=["view"])
    def retry(self, request: HttpRequest, queryset: QuerySet[Message]) -> None:
        count = queryset.exclude(last_error="").update(next_attempt=timezone.now())
        self.message_user(request, f"Messages that will be tried again now: {count}.")
