"""Offer someone a post by e-mail. It counts only once they accept."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.db import transaction

from namespaces.locks import registry_lock
from namespaces.models import Invitation, OfferedPost
from namespaces.models.invitation import VALID_DAYS
from namespaces.names.branches import delegation, depositors
from namespaces.refusals import NotAllowed, Refused
from namespaces.rights import require_may_fill
from namespaces.workflow.namespaces.maintainers import (
    add_maintainer,
)
from namespaces.workflow.requests.coauthors import add_coauthor
from registry.accounts.models import Account
from registry.outbox.compose import write_to, write_to_addresses

from .appointments import add_expert, add_representative

MOST_OPEN = 50


class Appointment(NamedTuple):
    """How one kind of post is filled."""

    column: str  # the invitation's column for the subject, if the post has one
    appoint: Callable[[Any, Account, Account], None]  # the subject, by whom, and whom


APPOINTMENTS = {
    OfferedPost.MAINTAINER: Appointment("namespace", add_maintainer),
    OfferedPost.BRANCH_MAINTAINER: Appointment("branch", delegation.add_maintainer),
    OfferedPost.DEPOSITOR: Appointment("depositor", depositors.add_account),
    OfferedPost.COAUTHOR: Appointment("request", add_coauthor),
    OfferedPost.EXPERT: Appointment("", add_expert),
    OfferedPost.REPRESENTATIVE: Appointment("body", add_representative),
}


@transaction.atomic
def invite(post: OfferedPost, subject: Any, by: Account, email: str) -> Invitation:
    """Mail an invitation, in place of any earlier one. The address need have no account yet."""
    appointment = APPOINTMENTS[post]
    require_may_fill(post, subject, by)
    offer = {"post": post} | ({appointment.column: subject} if appointment.column else {})
    Invitation.objects.filter(**offer, email=email.lower()).delete()
    if Invitation.objects.open().filter(**offer).count() >= MOST_OPEN:
        raise Refused(f"There are already {MOST_OPEN} unanswered invitations. Cancel some first.")
    invitation = Invitation.objects.create(**offer, email=email.lower(), invited_by=by)
    context = {"invitation": invitation, "days": VALID_DAYS}
    write_to_addresses([invitation.email], "An invitation", "mail/invitation.txt", context)
    return invitation


def accept_invitation(invitation: Invitation, by: Account) -> None:
    with registry_lock():
        _use_up(invitation, by)
        appointment = APPOINTMENTS[OfferedPost(invitation.post)]
        inviter = Account.objects.get(pk=invitation.invited_by_id)
        try:
            require_may_fill(invitation.post, invitation.subject, inviter)
        except Refused:
            raise Refused(
                f"{inviter} can no longer offer this post, so the invitation is void."
            ) from None
        appointment.appoint(invitation.subject, inviter, by)


@transaction.atomic
def decline_invitation(invitation: Invitation, by: Account) -> None:
    _use_up(invitation, by)
    context = {"invitation": invitation}
    write_to([invitation.invited_by], "An invitation was declined", "mail/declined.txt", context)


def cancel_invitation(invitation: Invitation, by: Account) -> None:
    require_may_fill(invitation.post, invitation.subject, by)
    invitation.delete()


def _use_up(invitation: Invitation, by: Account) -> None:
    if not (by.is_active and Invitation.objects.to(by).filter(pk=invitation.pk).delete()[0]):
        raise NotAllowed(
            "This invitation has been answered or cancelled, has expired, or is for another "
            "address."
        )
