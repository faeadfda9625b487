"""allauth's pages about addresses, changed so that each says truly whether mail went."""

from typing import Any

from allauth.account import forms, views
from allauth.account.adapter import get_adapter
from allauth.account.decorators import reauthentication_required
from allauth.account.models import EmailAddress
from allauth.account.signals import password_reset
from allauth.socialaccount.models import SocialAccount
from django.contrib import messages
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.decorators import method_decorator

from .adapter import mailed_to
from .models import Account


class SignupForm(forms.SignupForm):  # type: ignore[misc]
    def try_save(self, request: HttpRequest) -> Any:
        """Take the place of the same person's earlier sign-up, if that was never verified."""
        email, password = self.cleaned_data["email"], self.cleaned_data["password1"]
        earlier = Account.objects.unproven().filter(email__iexact=email).first()
        # With another password it may be someone else, and the adapter lets the mailbox decide.
        if earlier and earlier.check_password(password) and Account.objects.release(email):
            self.account_already_exists = False
        return super().try_save(request)


class ResetPasswordForm(forms.ResetPasswordForm):  # type: ignore[misc]
    def clean_email(self) -> str:
        """Pass over an address to which an account has only begun to change."""
        email: str = super().clean_email()
        self.users: list[Account] = [u for u in self.users if u.email.lower() == email.lower()]
        return email


@receiver(password_reset)
def _count_as_verified(request: HttpRequest, user: Account, **signal: Any) -> None:
    """The link came by mail, so the address is theirs. Whoever signed up with it may not be."""
    if Account.objects.unproven().contains(user):
        SocialAccount.objects.filter(user=user).delete()
        EmailAddress.objects.filter(user=user, email=user.email).update(verified=True)


@method_decorator(reauthentication_required(enabled=lambda r: "action_add" in r.POST), "post")
class ChangeAddress(views.EmailView):  # type: ignore[misc]
    def form_valid(self, form: Any) -> Any:
        new = form.cleaned_data["email"]
        notice = "account/email/change_begun"
        get_adapter().send_notification_mail(notice, self.request.user, {"new_email": new})
        response = super().form_valid(form)
        self._say_if_unsent(new)
        return response

    def _action_send(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        response = super()._action_send(request, *args, **kwargs)
        if address := self._get_email_address(request):
            self._say_if_unsent(address.email)
        else:
            messages.warning(request, "That change is no longer waiting, so no mail was sent.")
        return response

    def _say_if_unsent(self, address: str) -> None:
        if address not in mailed_to(self.request):
            messages.warning(
                self.request,
                f"No mail was sent, since {address} has just had several from this site. "
                "Try again in ten minutes.",
            )
