"""Accounts, as a registrar manages them."""

from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.contrib import admin
from django.contrib.auth.models import Group
from django.http import HttpRequest

from namespaces.locks import registry_lock
from registry.accounts.models import Account
from registry.admin_site.lists import ExplainedAdmin

# Rights come from the role alone, and allauth's own pages would show second-factor secrets.
for model in (Group, EmailAddress, Authenticator):
    if admin.site.is_registered(model):
        admin.site.unregister(model)


@admin.register(Account)
class AccountAdmin(ExplainedAdmin[Account]):
    introduction = (
        "To appoint an expert, have them sign up, then open their account and change its role."
    )
    list_display = ["email", "display_name", "role", "is_active", "joined"]
    list_filter = ["role", "is_active"]
    search_fields = ["email", "display_name"]
    ordering = ["email"]
    fields = ["email", "display_name", "role", "is_active", "joined", "last_login"]
    actions = ["remove_second_factor"]

    def get_readonly_fields(self, request: HttpRequest, obj: Account | None = None) -> list[str]:
        # A registrar cannot demote themselves, so there is always one.
        own = ["role", "is_active"] if obj == request.user else []
        return ["email", "joined", "last_login", *own]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Account | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Account, form: Any, change: bool) -> None:
        with registry_lock():  # The name is on cached pages.
            obj.save()

    @admin.action(
        description="Remove the second factor (for a lost device)", permissions=["change"]
    )
    def remove_second_factor(self, request: HttpRequest, queryset: Any) -> None:
        for account in queryset:
            Authenticator.objects.filter(user=account).delete()
            self.log_change(request, account, "Removed the second factor.")
        self.message_user(request, "They can now sign in with their password alone.")
