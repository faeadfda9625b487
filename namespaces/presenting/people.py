"""Invite people, remove maintainers and close accounts, on the site's pages and in admin alike."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest

from namespaces import workflow
from namespaces.models import Invitation, Namespace, OfferedPost
from namespaces.people.closing_accounts import maintained_only_by, why_not_closable
from namespaces.people.invitations import cancel_invitation, invite
from namespaces.workflow.requests.coauthors import next_author
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account
from registry.http.throttle import throttle


class InvitationForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address",
        max_length=254,
        help_text="They get an invitation, and need no account yet. The address is never public.",
    )


def change_invitations(
    request: HttpRequest, post: OfferedPost, subject: Any
) -> InvitationForm | None:
    """Send or cancel an invitation, if the POST asks for either.

    Return None if that succeeded, and otherwise the form to show. `subject` is what the post is
    for, such as the namespace of a maintainer.
    """
    form = InvitationForm(request.POST if "email" in request.POST else None)
    number = request.POST.get("cancel", "")
    # The number is cut to 18 digits, since a longer one could overflow the database's integers.
    invitation = Invitation.objects.filter(pk=number[:18]).first() if number.isdecimal() else None
    try:
        if invitation:
            cancel_invitation(invitation, signed_in(request))
            messages.success(request, "The invitation is cancelled.")
            return None
        if form.is_valid():
            throttle(request, "maintainers")  # This mails any address, so its rate is limited.
            sent = invite(post, subject, signed_in(request), form.cleaned_data["email"])
            messages.success(
                request, f"{sent.email} is invited. Nothing changes until they accept."
            )
            return None
    except workflow.Refused as refusal:
        messages.error(request, str(refusal))
    return form


def change_maintainers(request: HttpRequest, namespace: Namespace) -> InvitationForm | None:
    """Remove or invite a maintainer, or cancel an invitation, if the POST asks for it.

    Return None if that succeeded, and otherwise the invitation form to show.
    """
    maintainers = {str(each.pk): each for each in namespace.maintainers.all()}
    if account := maintainers.get(request.POST.get("remove", "")):
        try:
            workflow.remove_maintainer(namespace, signed_in(request), account)
        except workflow.Refused as refusal:
            messages.error(request, str(refusal))
        else:
            messages.success(request, f"{account} is no longer a maintainer.")
            return None
    return change_invitations(request, OfferedPost.MAINTAINER, namespace)


def closing_context(account: Account) -> dict[str, Any]:
    """Return the context of the page that says what closing this account would leave behind."""
    return {
        "account": account,
        "obstacle": why_not_closable(account),
        "orphans": maintained_only_by(account),
        # These would be withdrawn, because they have no other author to take them over.
        "open_requests": [each for each in account.requests.open() if not next_author(each)],
    }
