"""allauth's pages about addresses, changed so that an account belongs to whoever reads its mail.

An address is verified by a code, which works only in the browser that asked for it. So its owner
can never complete a sign-up or a change of address that someone else began.
"""

from typing import Any

from allauth.account import forms, views
from allauth.account.adapter import get_adapter
from allauth.account.decorators import reauthentication_required
from allauth.account.models import EmailAddress
from allauth.account.signals import password_reset
from allauth.core import context, ratelimit
from allauth.socialaccount.models import SocialAccount
from django.core.exceptions import ValidationError
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.decorators import method_decorator

from .models import Account
from .wording import NO_MORE_MAIL


class SignupForm(forms.SignupForm):  # type: ignore[misc]
    def clean_email(self) -> str:
        return _if_it_may_get_a_code(super().clean_email())

    def try_save(self, request: HttpRequest) -> Any:
        """Take the place of an earlier sign-up that was never verified, whoever made it."""
        email = self.cleaned_data["email"]
        Account.objects.release(email)
        self.validate_unique_email(email)
        return super().try_save(request)


class NewAddressForm(forms.AddEmailForm):  # type: ignore[misc]
    def clean_email(self) -> str:
        return _if_it_may_get_a_code(super().clean_email())


class CodeForm(forms.ConfirmEmailVerificationCodeForm):  # type: ignore[misc]
    def clean_code(self) -> str:
        """Let a change of address take the place of a sign-up that was never verified."""
        if self.user and self.user.email != self.email:
            Account.objects.release(self.email)
        code: str = super().clean_code()
        return code


def _if_it_may_get_a_code(email: str) -> str:
    """Refuse here, since allauth would do so only after the change, and name no cause."""
    if not ratelimit.consume(context.request, action="confirm_email", key=email, dry_run=True):
        raise ValidationError(NO_MORE_MAIL)
    return email


class ResetPasswordForm(forms.ResetPasswordForm):  # type: ignore[misc]
    def clean_email(self) -> str:
        """Pass over an address to which an account has only begun to change."""
        email: str = super().clean_email()
        self.users: list[Account] = [u for u in self.users if u.email.lower() == email.lower()]
        return email


@receiver(password_reset)
def _count_as_verified(request: HttpRequest, user: Account, **signal: Any) -> None:
    """The link came by mail, so the address is theirs. Whoever signed up with it may not be."""
    addresses = EmailAddress.objects.filter(user=user)
    if not addresses.filter(verified=True).exists():
        SocialAccount.objects.filter(user=user).delete()
        addresses.filter(email=user.email).update(verified=True)


@method_decorator(reauthentication_required(enabled=lambda r: "action_add" in r.POST), "post")
class ChangeAddress(views.EmailView):  # type: ignore[misc]
    def form_valid(self, form: Any) -> Any:
        new = form.cleaned_data["email"]
        notice = "account/email/change_begun"
        get_adapter().send_notification_mail(notice, self.request.user, {"new_email": new})
        return super().form_valid(form)
