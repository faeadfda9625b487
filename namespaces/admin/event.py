from django.contrib import admin

from namespaces.models import Event

from .base import RecordAdmin


@admin.register(Event)
class EventAdmin(RecordAdmin[Event]):
    """The registrar's audit trail."""

    list_display = fields = ("time", "actor", "action", "request", "namespace", "detail")
    list_filter = ["action"]
    list_select_related = ["actor", "request", "namespace"]
    ordering = ["-pk"]
