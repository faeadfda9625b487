"""The page on which a person answers an invitation."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from namespaces import workflow
from namespaces.models import Invitation
from namespaces.people.invitations import accept_invitation, decline_invitation
from registry.accounts.current_user import signed_in


@login_required
def answer(request: HttpRequest, pk: int) -> HttpResponse:
    account = signed_in(request)
    invitation = Invitation.objects.to(account).filter(pk=pk).first()
    if invitation is None:
        raise Http404(
            f"{account.email} has no such invitation. It may be for another address, or it has "
            "been answered, cancelled or left to expire."
        )
    try:
        if request.POST.get("action") == "accept":
            accept_invitation(invitation, account)
            # As text, an invitation is the post that it offers.
            messages.success(request, f"You are now {invitation}.")
            return redirect(invitation.request or invitation.depositor or "my-requests")
        if request.POST.get("action") == "decline":
            decline_invitation(invitation, account)
            messages.success(request, "You have declined the invitation.")
            return redirect("my-requests")
    except workflow.Refused as refusal:
        messages.error(request, str(refusal))
    return render(request, "people/invitation.html", {"invitation": invitation})
