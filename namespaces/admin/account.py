"""The admin pages on which a registrar invites experts, and renames, locks or closes accounts."""

from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib import admin, messages
from django.contrib.auth.models import Group
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html

from namespaces import workflow
from namespaces.models import Invitation, OfferedPost
from namespaces.people.appointments import (
    change_role,
    remove_second_factor,
    rename_account,
    set_locked,
)
from namespaces.people.closing_accounts import close_account
from namespaces.presenting.people import closing_context
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account

from .base import PagesAdmin

# Remove the pages that Django and allauth register. Groups are not used, since rights come from an
# account's role, and allauth's pages would show second-factor secrets.
for model in (Group, EmailAddress, Authenticator, SocialAccount, SocialApp, SocialToken):
    if admin.site.is_registered(model):
        admin.site.unregister(model)


@admin.register(Account)
class AccountAdmin(PagesAdmin[Account]):
    introduction = (
        "To appoint an expert, invite them by e-mail, or open their account and change its role."
    )
    list_display = ["email", "display_name", "role", "is_active", "is_verified", "joined"]
    list_filter = ["role", "is_active"]
    search_fields = ["email", "display_name"]
    ordering = ["email"]
    fields = [
        "email",
        "is_verified",
        "display_name",
        "role",
        "is_active",
        "joined",
        "last_login",
        "closing",
    ]
    actions = ["remove_second_factor"]

    def get_readonly_fields(self, request: HttpRequest, obj: Account | None = None) -> list[str]:
        fields = ["email", "is_verified", "joined", "last_login", "closing"]
        # Registrars cannot demote or lock themselves, so the site always keeps a registrar.
        if obj == request.user or (obj and obj.closed):
            fields += ["role", "is_active"]
        return fields

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, *args, **kwargs)
        # An account that the command `add_user` or a sign-in provider made may have no name yet.
        # So a name is required only if the account already has one.
        form.base_fields["display_name"].required = bool(obj and obj.display_name)
        return form

    def get_queryset(self, request: HttpRequest) -> QuerySet[Account]:
        verified = EmailAddress.objects.filter(user=OuterRef("pk"), verified=True)
        return super().get_queryset(request).annotate(verified=Exists(verified))

    @admin.display(description="E-mail confirmed", ordering="verified")
    def is_verified(self, account: Any) -> str:
        if account.closed:  # Closing an account erases its e-mail address.
            return "Erased"
        if account.verified:
            return "Confirmed"
        return format_html('<span class="badge warn">{}</span>', "Unconfirmed")

    @admin.display(description="Close the account")
    def closing(self, account: Account) -> str:
        if account.closed:
            return f"Closed on {account.closed.date()}."
        address = reverse("admin:accounts_account_close", args=[account.pk])
        return format_html(
            '<a href="{}">Close this account and erase its e-mail address</a>', address
        )

    def get_urls(self) -> list[URLPattern]:
        close = self.admin_site.admin_view(self.close)
        invite = self.admin_site.admin_view(self.invite)
        return [
            path("invite/", invite, name="accounts_account_invite"),
            path("<int:object_id>/close/", close, name="accounts_account_close"),
            *super().get_urls(),
        ]

    def invite(self, request: HttpRequest) -> HttpResponse:
        invitations = Invitation.objects.open().filter(post=OfferedPost.EXPERT)
        return self.invitation_page(
            request, OfferedPost.EXPERT, subject=None, invitations=invitations
        )

    def close(self, request: HttpRequest, object_id: int) -> HttpResponse:
        if not self.has_change_permission(request):
            raise PermissionDenied("Only a registrar can close another person’s account.")
        account = self.found(request, object_id)
        if request.method == "POST":
            try:
                close_account(account, signed_in(request))
            except workflow.Refused as refusal:
                messages.error(request, str(refusal))
            else:
                self.log_change(request, account, "Closed the account.")
                messages.success(request, f"The account of {account} is closed.")
                return redirect("admin:index")
        return self.page(
            request,
            "close_account",
            title=f"Close the account of {account}?",
            **closing_context(account),
        )

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Account | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Account, form: Any, change: bool) -> None:
        """Make each change through the function that checks and records it, and not by `save`."""
        if "display_name" in form.changed_data:
            rename_account(obj, signed_in(request), obj.display_name)
        if "is_active" in form.changed_data:
            set_locked(obj, signed_in(request), not obj.is_active)
        if "role" in form.changed_data:
            change_role(obj, signed_in(request), obj.role)

    @admin.action(
        description="Remove the second factor (for a lost device)", permissions=["change"]
    )
    def remove_second_factor(self, request: HttpRequest, queryset: Any) -> None:
        done = []
        for account in queryset:
            if remove_second_factor(account, signed_in(request)):
                done.append(account)
        if done:
            effect = "They are signed out and told, and can sign in without it."
            self.message_user(request, f"Removed for {', '.join(map(str, done))}. {effect}")
        else:
            self.message_user(request, "None of them had a second factor.", messages.WARNING)
