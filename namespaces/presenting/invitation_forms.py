"""The forms that send and cancel invitations, for any kind of post."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest

from namespaces import workflow
from namespaces.models import Invitation, Post
from namespaces.people.invitations import cancel_invitation, invite
from registry.accounts.current_user import signed_in
from registry.http.throttle import throttle


class InvitationForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address",
        max_length=254,
        help_text="They get an invitation, and need no account yet. The address is never public.",
    )


def change_invitations(request: HttpRequest, post: Post, subject: Any) -> InvitationForm | None:
    """Send or cancel an invitation. Return the form to show, or None if that is done."""
    form = InvitationForm(request.POST if "email" in request.POST else None)
    number = request.POST.get("cancel", "")
    try:
        if number.isdecimal() and (invitation := Invitation.objects.filter(pk=number[:18]).first()):
            cancel_invitation(invitation, signed_in(request))
            messages.success(request, "The invitation is cancelled.")
            return None
        if form.is_valid():
            throttle(request, "maintainers")  # Each invitation is a mail to a stranger.
            sent = invite(post, subject, signed_in(request), form.cleaned_data["email"])
            messages.success(request, f"{sent.email} is invited. It counts once they accept.")
            return None
    except workflow.Refused as refusal:
        messages.error(request, str(refusal))
    return form
