"""The read-only list of events."""

from django.contrib import admin

from namespaces.models import Event

from .base import RecordAdmin


@admin.register(Event)
class EventAdmin(RecordAdmin[Event]):
    introduction = "Who did what, and when. An event is never changed or deleted."
    list_display = fields = ("time", "actor", "action", "request", "namespace", "subject", "detail")
    list_filter = ["action"]
    list_select_related = ["actor", "request", "namespace", "subject"]
    ordering = ["-pk"]
