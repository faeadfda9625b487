"""Nobody maintains a branch unasked, or keeps part of one that they have lost."""

import pytest

from namespaces.models import Invitation
from namespaces.names.branches.maintainers import remove_maintainer, take_back
from namespaces.people.branches import delegate
from namespaces.people.invitations import accept_invitation
from namespaces.refusals import Refused
from namespaces.rights import Actor, branches_of
from tests.factories import make_branch
from tests.pages import press, text


@pytest.fixture(autouse=True)
def top(owner):
    return make_branch("urn:example:", owner)


def test_a_branch_is_offered_and_can_be_left(owner, outsider, client):
    (branch,), _ = delegate(["urn:example:a:"], owner, [outsider.email])
    assert not Actor(outsider).maintains(branch)
    assert "Outsider" not in client.get(branch.get_absolute_url()).text
    accept_invitation(Invitation.objects.get(), outsider)
    assert list(branches_of(outsider)) == [branch]
    remove_maintainer(branch, Actor(outsider), outsider)
    assert (list(branches_of(outsider)), branch in branches_of(owner)) == ([], True)


def test_taking_a_branch_back_takes_those_within_it(as_, owner, outsider):
    branch, nested = (make_branch(f"urn:example:{each}", outsider) for each in ("a:", "a:b:"))
    page = (client := as_(owner)).get(f"/branch/{branch.pk}/take-back/")
    assert "go on maintaining urn:example:a:b:" in text(page)
    press(client, page, "Take it back", reason="They have gone.")
    assert list(branches_of(outsider)) == []
    assert {branch, nested} <= set(branches_of(owner))


def test_the_branches_within_can_be_left_alone(owner, outsider):
    branch, nested = (make_branch(f"urn:example:{each}", outsider) for each in ("a:", "a:b:"))
    take_back(branch, Actor(owner), "It is too wide.")
    assert list(branches_of(outsider)) == [nested]


def test_an_older_page_does_not_leave_a_new_branch_within_unmentioned(as_, owner, outsider):
    branch, client = make_branch("urn:example:a:", outsider), as_(owner)
    older = client.get(f"/branch/{branch.pk}/take-back/")
    make_branch("urn:example:a:b:", outsider)
    assert "now “urn:example:a:b:”" in text(press(client, older, "Take it back", reason="Gone."))
    assert Actor(outsider).maintains(branch)


def test_removing_the_last_maintainer_is_no_way_round_taking_back(owner, outsider):
    with pytest.raises(Refused, match="Take the branch back"):
        remove_maintainer(make_branch("urn:example:a:", outsider), Actor(owner), outsider)
