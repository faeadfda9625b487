"""The forms that create an account, change its name or close it."""

from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.http import HttpRequest

from namespaces.presenting.forms import ModelForm
from registry.accounts.models import Account


class SignupFieldsForm(forms.Form):
    """Extra fields for allauth's sign-up form. allauth calls `signup` to store them."""

    display_name = forms.CharField(
        max_length=100,
        validators=Account._meta.get_field("display_name").validators,
        help_text=Account._meta.get_field("display_name").help_text,
        widget=forms.TextInput({"autocomplete": "name"}),
    )

    def signup(self, request: HttpRequest, user: Account) -> None:
        user.display_name = self.cleaned_data["display_name"]
        user.save()


class FirstRegistrarForm(ModelForm, BaseUserCreationForm[Account]):
    class Meta:
        model = Account
        fields = ["email", "display_name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].widget = forms.EmailInput({"autocomplete": "email"})

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"]
        if Account.objects.filter(email__iexact=email).exists():
            raise forms.ValidationError(
                "This address already has an account. Give another, and as the registrar you can "
                "then give that account any role."
            )
        return email


class ProfileForm(ModelForm):
    class Meta:
        model = Account
        fields = ["display_name"]


class ClosingForm(forms.Form):
    password = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )
