"""Invite someone by e-mail to a post, such as maintainer or co-author, and handle their answer.

The post is filled only when they accept. The inviter's right to offer the post is checked twice:
when they invite, and again when the invitation is accepted.

The `subject` of a post is the thing that the person will be responsible for. For a maintainer it is
a namespace, and for a co-author it is a request. An expert's post has no subject.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.db import transaction

from namespaces.locks import registry_lock
from namespaces.models import Invitation, OfferedPost
from namespaces.models.invitation import VALID_DAYS
from namespaces.names.branches import depositors, maintainers
from namespaces.refusals import NotAllowed, Refused
from namespaces.rights import require_may_fill
from namespaces.workflow.namespaces.maintainers import add_maintainer
from namespaces.workflow.requests.coauthors import add_coauthor
from registry.accounts.models import Account
from registry.outbox.compose import write_to, write_to_addresses

from .appointments import add_expert
from .standards_bodies import add_representative

MOST_OPEN_PER_POST = 50


class Appointment(NamedTuple):
    """How one kind of post is filled."""

    column: str  # the field of Invitation that holds the subject, or "" if there is no subject
    appoint: Callable[[Any, Account, Account], None]  # called with (subject, inviter, invitee)


APPOINTMENTS = {
    OfferedPost.MAINTAINER: Appointment("namespace", add_maintainer),
    OfferedPost.BRANCH_MAINTAINER: Appointment("branch", maintainers.add_maintainer),
    OfferedPost.DEPOSITOR: Appointment("depositor", depositors.add_account),
    OfferedPost.COAUTHOR: Appointment("request", add_coauthor),
    OfferedPost.EXPERT: Appointment("", add_expert),
    OfferedPost.REPRESENTATIVE: Appointment("body", add_representative),
}


@transaction.atomic
def invite(post: OfferedPost, subject: Any, by: Account, email: str) -> Invitation:
    """Mail an invitation, replacing any earlier one. The recipient does not need an account."""
    appointment = APPOINTMENTS[post]
    require_may_fill(post, subject, by)
    post_fields: dict[str, Any] = {"post": post}
    if appointment.column:
        post_fields[appointment.column] = subject
    Invitation.objects.filter(**post_fields, email=email.lower()).delete()
    if Invitation.objects.open().filter(**post_fields).count() >= MOST_OPEN_PER_POST:
        raise Refused(
            f"There are already {MOST_OPEN_PER_POST} unanswered invitations. Cancel some first."
        )
    invitation = Invitation.objects.create(**post_fields, email=email.lower(), invited_by=by)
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
    """Delete an invitation that is being answered. Of two answers at once, only one succeeds."""
    deleted = 0
    if by.is_active:
        deleted, _ = Invitation.objects.to(by).filter(pk=invitation.pk).delete()
    if not deleted:
        raise NotAllowed(
            "This invitation has been answered or cancelled, has expired, or is for another "
            "address."
        )
