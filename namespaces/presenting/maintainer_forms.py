"""The forms that change who maintains a namespace, on its own page and in admin."""

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from namespaces import workflow
from namespaces.models import Namespace
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account
from registry.http.throttle import throttle


class MaintainerForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address", help_text="Of someone who has an account here. It stays private."
    )

    def clean_email(self) -> Account:
        accounts = Account.objects.filter(is_active=True, emailaddress__verified=True)
        if account := accounts.filter(email__iexact=self.cleaned_data["email"]).first():
            return account
        raise ValidationError("No verified account has that address. Ask them to sign up first.")


def change_maintainers(request: HttpRequest, namespace: Namespace) -> MaintainerForm | None:
    """Act on the maintainers' form, here or in admin. Returns it while it must be shown."""
    form = MaintainerForm(request.POST if "email" in request.POST else None)
    leaving = {str(each.pk): each for each in namespace.maintainers.all()}
    try:
        if account := leaving.get(request.POST.get("remove", "")):
            workflow.remove_maintainer(namespace, signed_in(request), account)
            messages.success(request, f"{account} is no longer a maintainer.")
            return None
        if form.is_bound:
            throttle(request, "maintainers")  # The reply tells whether an address has an account.
        if form.is_valid():
            workflow.add_maintainer(namespace, signed_in(request), form.cleaned_data["email"])
            messages.success(request, f"{form.cleaned_data['email']} is now a maintainer.")
            return None
    except workflow.Refused as refusal:
        messages.error(request, str(refusal))
    return form
