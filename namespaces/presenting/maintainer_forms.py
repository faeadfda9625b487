"""The forms that change who maintains a namespace, on its own page and in admin."""

from django.contrib import messages
from django.http import HttpRequest

from namespaces import workflow
from namespaces.models import Namespace, Post
from registry.accounts.current_user import signed_in

from .invitation_forms import InvitationForm, change_invitations


def change_maintainers(request: HttpRequest, namespace: Namespace) -> InvitationForm | None:
    """Act on the maintainers' forms. Return the one to show, or None if the change is made."""
    maintainers = {str(each.pk): each for each in namespace.maintainers.all()}
    if account := maintainers.get(request.POST.get("remove", "")):
        try:
            workflow.remove_maintainer(namespace, signed_in(request), account)
        except workflow.Refused as refusal:
            messages.error(request, str(refusal))
        else:
            messages.success(request, f"{account} is no longer a maintainer.")
            return None
    return change_invitations(request, Post.MAINTAINER, namespace)
