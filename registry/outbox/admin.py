"""The list of undelivered mail in admin, where a registrar can retry or delete a message."""

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.formats import localize

from registry.admin_site.lists import ExplainedAdmin

from .models import Message
from .state import NOT_SENT, mail_waits


@admin.register(Message)
class MessageAdmin(ExplainedAdmin[Message]):
    introduction = (
        "Mail waits here until it is delivered. An expert’s comments wait to go as one mail with "
        "their decision. Mail that the server has refused for good is tried again only when you "
        "ask. Delete any that can never be delivered."
    )
    # A message's body is never shown, since it may hold a link that gives access to an account.
    list_display = fields = readonly_fields = (
        "subject",
        "recipient",
        "created",
        "attempts",
        "next_try",
        "last_error",
    )
    list_filter = ["refused"]
    actions = ["retry"]

    @admin.display(description="Next attempt", ordering="next_attempt")
    def next_try(self, message: Message) -> str:
        if message.refused:
            return "None: refused for good"
        has_no_mail_server = mail_waits()
        return "Once EMAIL_URL is set" if has_no_mail_server else localize(message.next_attempt)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Message | None = None) -> bool:
        return False

    @admin.action(description="Try again now", permissions=["view"])
    def retry(self, request: HttpRequest, queryset: QuerySet[Message]) -> None:
        """Make the selected messages due at once, if an attempt to send them has failed."""
        has_no_mail_server = mail_waits()
        if has_no_mail_server:
            self.message_user(request, NOT_SENT, messages.WARNING)
            return
        count = queryset.exclude(last_error="").update(next_attempt=timezone.now(), refused=False)
        self.message_user(request, f"Messages that will be tried again now: {count}.")
