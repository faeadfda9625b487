"""Change allauth's forms for e-mail addresses, so that only an address's owner can use it.

Anyone can type someone else's address into a form. So an address is verified by a code, which works
only in the browser that asked for it. The address's owner can therefore never complete a sign-up
that someone else began.

An unverified sign-up must not keep the real owner from using their address. So these forms call
`Account.objects.release`, which deletes any such sign-up.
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


class EmailSignupForm(forms.SignupForm):  # type: ignore[misc]
    def clean_email(self) -> str:
        return _require_may_get_code(super().clean_email())

    def try_save(self, request: HttpRequest) -> Any:
        """Delete any unverified sign-up with this address, and then save the new one."""
        email = self.cleaned_data["email"]
        Account.objects.release(email)
        self.validate_unique_email(email)  # Check again, since the address may be free now.
        return super().try_save(request)


class NewAddressForm(forms.AddEmailForm):  # type: ignore[misc]
    def clean_email(self) -> str:
        return _require_may_get_code(super().clean_email())


class CodeForm(forms.ConfirmEmailVerificationCodeForm):  # type: ignore[misc]
    def clean_code(self) -> str:
        """When someone changes their address, delete any unverified sign-up with the new one."""
        is_change_of_address = self.user and self.user.email != self.email
        if is_change_of_address:
            Account.objects.release(self.email)
        code: str = super().clean_code()
        return code


def _require_may_get_code(email: str) -> str:
    """Return the address, or refuse it if too many codes have recently been sent to it.

    allauth has the same limit, but applies it only after saving the form, and does not say why.
    """
    # With `dry_run`, this only asks whether one more code is allowed, and counts nothing.
    if not ratelimit.consume(context.request, action="confirm_email", key=email, dry_run=True):
        raise ValidationError(NO_MORE_MAIL)
    return email


class ResetPasswordForm(forms.ResetPasswordForm):  # type: ignore[misc]
    def clean_email(self) -> str:
        """Send the link only to an account's current address, and not to an unverified new one."""
        email: str = super().clean_email()
        self.users: list[Account] = [
            user for user in self.users if user.email.lower() == email.lower()
        ]
        return email


@receiver(password_reset)
def _count_as_verified(request: HttpRequest, user: Account, **signal: Any) -> None:
    """Count a password reset as verifying the address, since its link came by mail.

    If the address was unverified, a stranger may have made the account, and linked their own single
    sign-on to it. So any such link is removed.
    """
    addresses = EmailAddress.objects.filter(user=user)
    if not addresses.filter(verified=True).exists():
        SocialAccount.objects.filter(user=user).delete()
        addresses.filter(email=user.email).update(verified=True)


def _adds_an_address(request: HttpRequest) -> bool:
    return "action_add" in request.POST


@method_decorator(reauthentication_required(enabled=_adds_an_address), "post")
class ChangeAddress(views.EmailView):  # type: ignore[misc]
    """allauth's page for changing one's address. This also mails a warning to the old address."""

    def form_valid(self, form: Any) -> Any:
        new = form.cleaned_data["email"]
        notice = "account/email/change_begun"
        get_adapter().send_notification_mail(notice, self.request.user, {"new_email": new})
        return super().form_valid(form)
