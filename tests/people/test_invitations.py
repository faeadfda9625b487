from datetime import timedelta

import pytest
from django.utils import timezone

from namespaces import workflow
from namespaces.models import Invitation, OfferedPost
from namespaces.people import invitations
from namespaces.people.invitations import (
    accept_invitation,
    cancel_invitation,
    decline_invitation,
)
from registry.outbox.models import Message
from tests.factories import add_maintainer, make_account, registered, revision_of
from tests.pages import press, text


@pytest.fixture
def namespace(owner, expert):
    return registered(owner, expert)


def invite(namespace, by, email):
    return invitations.invite(OfferedPost.MAINTAINER, namespace, by, email)


def test_a_maintainer_cannot_remove_a_judge(namespace, owner, expert):
    request = revision_of(namespace, owner)
    cancel_invitation(invite(namespace, owner, expert.email), owner)
    invite(namespace, owner, expert.email)
    workflow.remove_maintainer(namespace, owner, expert)
    assert workflow.can(expert, "object", request)


def test_someone_with_no_account_signs_up_and_accepts(namespace, owner, as_):
    address = invite(namespace, owner, "Newcomer@example.org").get_absolute_url()
    assert address in Message.objects.get(recipient="newcomer@example.org").body
    newcomer = make_account("newcomer")
    assert not namespace.is_maintained_by(newcomer.pk)
    client = as_(newcomer)
    assert "You are now a maintainer" in text(
        press(client, client.get("/requests/mine/"), "Accept")
    )
    assert namespace.is_maintained_by(newcomer.pk)
    assert client.get(address).status_code == 404


def test_declining_tells_the_inviter(namespace, owner, outsider):
    decline_invitation(invite(namespace, owner, outsider.email), outsider)
    assert "has declined" in Message.objects.filter(recipient=owner.email).last().body
    assert not Invitation.objects.exists()
    assert not namespace.is_maintained_by(outsider.pk)


def test_only_its_addressee_accepts_it_and_only_in_time(namespace, owner, outsider, registrar):
    invitation = invite(namespace, owner, outsider.email)
    with pytest.raises(workflow.NotAllowed):
        accept_invitation(invitation, registrar)
    Invitation.objects.update(created=timezone.now() - timedelta(days=31))
    with pytest.raises(workflow.NotAllowed):
        accept_invitation(invitation, outsider)


def test_it_ends_with_its_senders_post(namespace, owner, outsider, second_expert):
    invitation = invite(namespace, owner, second_expert.email)
    add_maintainer(namespace, owner, outsider)
    workflow.remove_maintainer(namespace, outsider, owner)
    with pytest.raises(workflow.Refused, match="cancelled"):
        accept_invitation(invitation, second_expert)
