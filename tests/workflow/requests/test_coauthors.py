import pytest

from namespaces import workflow
from namespaces.models import Action, Draft, OfferedPost, Request, Stance
from namespaces.people.closing_accounts import close_account
from namespaces.people.invitations import accept_invitation, invite
from namespaces.rights import lacks_approvals
from registry.outbox.models import Message
from tests.factories import drafted, make_account, registered, submitted


def join(post, subject, by, account):
    accept_invitation(invite(post, subject, by, account.email), account)


@pytest.fixture
def friend(db):
    return make_account("friend")


def test_a_coauthor_edits_and_submits_only_after_accepting(client, owner, friend):
    request = drafted(owner)
    invitation = invite(OfferedPost.COAUTHOR, request, owner, friend.email)
    client.force_login(friend)
    assert client.get(f"/requests/{request.pk}/edit/").status_code == 404
    assert "herbarium" not in str(invitation)

    client.post(invitation.get_absolute_url(), {"action": "accept"})
    assert client.get(f"/requests/{request.pk}/edit/").status_code == 200
    assert "shared by" in client.get("/requests/mine/").text
    workflow.submit(request, friend)
    assert f"with {friend}" in client.get(request.get_absolute_url()).text


def test_a_coauthor_can_neither_invite_nor_discard_nor_withdraw(owner, friend):
    request = drafted(owner)
    join(OfferedPost.COAUTHOR, request, owner, friend)
    with pytest.raises(workflow.NotAllowed):
        invite(OfferedPost.COAUTHOR, request, friend, "other@example.org")
    with pytest.raises(workflow.NotAllowed):
        workflow.discard_draft(request, friend)
    workflow.submit(request, friend)
    assert not workflow.can(friend, Action.WITHDRAW, request)


def test_an_expert_who_helped_to_write_never_judges_even_after_leaving(owner, expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    join(OfferedPost.COAUTHOR, request, owner, expert)
    assert lacks_approvals(request)
    workflow.remove_coauthor(request, expert, expert)
    assert not request.is_written_by(expert)
    assert not workflow.can(expert, Action.APPROVE, request)


def test_a_coauthor_is_told_when_it_is_their_turn(owner, friend, expert):
    request = submitted(owner)
    join(OfferedPost.COAUTHOR, request, owner, friend)
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Say more.", fields=["purpose"])
    assert "It is your turn." in Message.objects.filter(recipient=friend.email).last().body


def test_the_page_invites_and_removes(client, owner, friend):
    request = drafted(owner)
    page = f"/requests/{request.pk}/authors/"
    client.force_login(owner)
    client.post(page, {"email": friend.email})
    accept_invitation(request.invitations.get(), friend)
    assert str(friend) in client.get(page).text
    client.post(page, {"remove": friend.pk})
    client.force_login(friend)
    assert client.get(page).status_code == 404


def test_a_shared_draft_outlives_its_registrants_account(owner, friend):
    request = drafted(owner)
    join(OfferedPost.COAUTHOR, request, owner, friend)
    close_account(owner, owner)
    assert Request.objects.get(pk=request.pk).owner == friend


@pytest.fixture
def namespace(owner, expert, friend):
    namespace = registered(owner, expert)
    join(OfferedPost.MAINTAINER, namespace, owner, friend)
    return namespace


def revision_by(account, namespace):
    draft = workflow.draft_of_revision(namespace, account)
    draft.revision_information = "The contact has changed."
    return workflow.save_draft(draft, account)


def test_maintainers_share_one_revision(client, namespace, owner, friend):
    request = revision_by(owner, namespace)
    client.force_login(friend)
    page = client.get("/requests/new/?revise=herbarium", follow=True)
    assert page.redirect_chain == [(f"/requests/{request.pk}/edit/", 302)]
    assert f"{owner} has begun a revision" in page.text
    assert workflow.submit(request, friend).number == 1


def test_a_strangers_draft_of_a_revision_is_not_shared(namespace, friend):
    request = revision_by(make_account("stranger"), namespace)
    assert not request.is_written_by(friend)


def test_a_maintainer_takes_over_the_revision_of_one_who_left(namespace, owner, friend, expert):
    request = revision_by(owner, namespace)
    workflow.submit(request, owner)
    workflow.remove_maintainer(namespace, friend, owner)
    assert "take it over" in workflow.why_stuck(Request.objects.get(pk=request.pk))
    workflow.submit(request, friend)
    assert Draft.objects.get(request=request).request.owner == friend
    assert workflow.why_stuck(request) is None
