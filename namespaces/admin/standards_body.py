"""The admin pages on which a registrar records standards bodies and invites their representatives.

The representatives of a recognised body may register a namespace by the quicker "fast track".
"""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path

from namespaces.models import OfferedPost, StandardsBody
from namespaces.people.standards_bodies import record_body
from registry.accounts.current_user import signed_in

from .base import PagesAdmin


@admin.register(StandardsBody)
class BodyAdmin(PagesAdmin[StandardsBody]):
    introduction = (
        "A recognised body’s representatives can use the fast track. Open a body to invite one."
    )
    list_display = ["name", "recognised"]
    autocomplete_fields = ["representatives"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.invite)
        return [
            path("<int:object_id>/invite/", view, name="namespaces_body_invite"),
            *super().get_urls(),
        ]

    def invite(self, request: HttpRequest, object_id: int) -> HttpResponse:
        body = self.found(request, object_id)
        return self.invitation_page(
            request, OfferedPost.REPRESENTATIVE, body, body.invitations.open()
        )

    def has_delete_permission(self, request: HttpRequest, obj: StandardsBody | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: StandardsBody, form: Any, change: bool) -> None:
        record_body(obj, signed_in(request), form.cleaned_data["representatives"])
