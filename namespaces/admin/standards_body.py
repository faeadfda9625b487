"""Standards bodies and their representatives, as a registrar records them."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from namespaces import workflow
from namespaces.models import Body
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account
from registry.admin_site.lists import ExplainedAdmin


@admin.register(Body)
class BodyAdmin(ExplainedAdmin[Body]):
    introduction = (
        "A recognised body’s representatives can use the fast track. They must sign up first."
    )
    list_display = ["name", "recognised"]

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_manytomany(
            db_field, request, queryset=Account.objects.order_by("email"), **kwargs
        )
        field.label_from_instance = lambda account: f"{account} ({account.email})"
        return field

    def has_delete_permission(self, request: HttpRequest, obj: Body | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Body, form: Any, change: bool) -> None:
        workflow.record_body(obj, signed_in(request), form.cleaned_data["representatives"])
