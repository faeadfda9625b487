"""Refusals that the table of outsiders cannot see: of who may, but not so, or no longer."""

import io

import pytest

from namespaces import workflow
from namespaces.lists import uploads
from namespaces.models import Draft, Invitation, Name, Namespace, OfferedPost, Request, Upload
from namespaces.names.branches import opening
from namespaces.names.writing.minting import mint_names
from namespaces.people.appointments import change_role
from namespaces.people.invitations import accept_invitation, invite
from namespaces.refusals import NotAllowed, Refused
from namespaces.rights import Actor
from namespaces.takedown.redaction import take_down
from namespaces.takedown.withholding import withhold_comment
from registry.accounts.models import Account
from tests.factories import drafted, make_branch, submitted

FILE = b"urn:example:a"


@pytest.fixture
def branch(owner):
    return make_branch("urn:example:", owner, mint="{sequence}")


def test_an_outsider_is_told_nothing_before_the_refusal(branch, owner, outsider):
    by, unsound, unready = Actor(outsider), drafted(owner, "x"), submitted(owner)
    for attempt in [
        lambda: workflow.submit(unsound, outsider),
        lambda: workflow.register(unready, outsider),
        lambda: workflow.save_draft(Draft(request=Request(owner=owner)), outsider),
        lambda: opening.plan("example", ["urn:example:a:"], by),
        lambda: mint_names(branch, by, [{}]),
        lambda: uploads.receive(branch, outsider, io.BytesIO(FILE)),
        lambda: take_down("owner@example.org", by, "Private."),
    ]:
        with pytest.raises(NotAllowed):
            attempt()
    assert not Upload.objects.exists()


def test_a_token_gets_no_receipt_from_outside_its_prefix(branch, owner):
    mint_names(branch, Actor(owner), [{}], "key")
    with pytest.raises(NotAllowed, match="limited to"):
        mint_names(branch, Actor(owner, "urn:isbn:"), [{}], "key")


def test_an_upload_is_not_loaded_for_someone_who_has_lost_the_branch(branch, owner):
    upload, _ = uploads.receive(branch, owner, io.BytesIO(FILE))
    branch.maintainers.clear()
    assert "Only a maintainer" in uploads.confirm(upload, skips=True).result["refusal"]
    assert not Name.objects.exists()


def test_a_registrar_cannot_change_their_own_role(registrar):
    with pytest.raises(NotAllowed):
        change_role(registrar, registrar, "expert")


def test_an_invitation_is_void_once_its_sender_is_locked_out(registrar, outsider):
    invitation = invite(OfferedPost.EXPERT, None, registrar, outsider.email)
    Account.objects.filter(pk=registrar.pk).update(is_active=False)
    with pytest.raises(Refused, match="void"):
        accept_invitation(invitation, outsider)


def test_the_invitations_that_a_demoted_registrar_sent_are_dropped(registrar, expert):
    change_role(expert, registrar, "registrar")
    invite(OfferedPost.EXPERT, None, expert, "new@example.org")
    change_role(expert, registrar, "expert")
    assert not Invitation.objects.exists()


def test_nobody_is_invited_to_a_closed_request_or_to_one_of_ianas_namespaces(owner, registrar):
    workflow.withdraw(request := submitted(owner), owner)
    with pytest.raises(NotAllowed, match="closed"):
        invite(OfferedPost.COAUTHOR, request, owner, "new@example.org")
    with pytest.raises(NotAllowed, match="IANA"):
        invite(OfferedPost.MAINTAINER, Namespace.objects.get(nid="oid"), registrar, owner.email)


def test_someone_who_is_no_registrar_is_told_that(owner, expert):
    with pytest.raises(NotAllowed, match="Only a registrar"):
        withhold_comment(workflow.comment(submitted(owner), owner, "Bah."), expert, "Rude.")
