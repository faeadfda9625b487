import pytest

from namespaces.models import BranchRequest, Name
from namespaces.names.branches import requests
from namespaces.names.branches.deciders import requests_waiting_for
from namespaces.names.branches.upkeep import change_settings
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.single_names import delete_reserved
from namespaces.people.closing_accounts import close_account
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.outbox.models import Message
from tests.factories import make_branch, record
from tests.pages import press, text

A, B = "urn:example:1", "urn:example:2"


@pytest.fixture
def register(owner):
    return make_branch("urn:example:", owner, policy="expert-review", mint="{sequence}")


@pytest.fixture
def wish(register, outsider):
    return requests.ask_for_name(register, outsider, A, {"title": "Map"}, "For our atlas.")


def test_a_name_is_held_against_every_other_writer(wish, register, owner, expert, client):
    assert client.get(f"/names/{A}").status_code == 404
    assert mint_names(register, Actor(owner), [{}]) == [B]
    for attempt in (
        lambda: requests.ask_for_name(register, expert, A, {}),
        lambda: record(A, Actor(owner), update=True, state="assigned"),
        lambda: delete_reserved(wish.held, Actor(owner)),
    ):
        with pytest.raises(Refused, match=r"not free|has asked for"):
            attempt()


def test_it_is_discussed_amended_and_assigned(wish, register, owner, outsider):
    Message.objects.all().delete()
    requests.remark(wish, Actor(owner), "Would 2 do?")
    requests.amend(wish, Actor(outsider), B, {"title": "Atlas"})
    requests.answer_request(wish, Actor(owner), approve=True)
    assert list(Name.objects.values_list("urn", "state", "title")) == [(B, "assigned", "Atlas")]
    readers = Message.objects.order_by("pk").values_list("recipient", flat=True)
    assert list(readers) == [outsider.email, owner.email, outsider.email]
    assert not Actor(outsider).maintains(register)


def test_nobody_approves_an_amendment_that_they_have_not_seen(wish, owner, outsider, as_):
    page = as_(owner).get(wish.get_absolute_url())
    requests.amend(wish, Actor(outsider), A, {"title": "Something rude"})
    assert "has changed since" in text(press(page.client, page, "Approve"))
    assert not Name.objects.public().exists()


@pytest.mark.parametrize("end", ["decline", "cancel", "close"])
def test_any_other_end_frees_the_name(wish, owner, outsider, end):
    if end == "decline":
        requests.answer_request(wish, Actor(owner), approve=False, note="No.")
    elif end == "cancel":
        requests.cancel(wish, Actor(outsider))
    else:
        close_account(outsider, outsider)
    assert not Name.objects.exists()


def test_a_request_for_a_branch_can_be_cancelled_by_its_applicant_alone(register, owner, outsider):
    wish = requests.ask_for_branch("example", "urn:example:a:", outsider, "Library", "Maps.")
    with pytest.raises(Refused, match="Only the applicant"):
        requests.cancel(wish, Actor(owner))
    requests.cancel(wish, Actor(outsider))
    assert not requests_waiting_for(owner)


@pytest.mark.parametrize(("policy", "public"), [("first-come", 10), ("expert-review", 0)])
def test_each_account_has_a_limit(register, owner, outsider, policy, public):
    change_settings(register, Actor(owner), policy=policy)
    for number in range(10):
        requests.ask_for_name(register, outsider, f"urn:example:{number}", {})
    with pytest.raises(Refused, match="10"):
        requests.ask_for_name(register, outsider, "urn:example:more", {})
    assert Name.objects.public().count() == public


def test_a_policy_opens_no_other_branch(register, owner, outsider):
    closed = make_branch("urn:example:shut:", owner)
    for branch, urn in ((register, f"{closed}1"), (closed, f"{closed}1"), (register, "urn:oid:1")):
        with pytest.raises(Refused):
            requests.ask_for_name(branch, outsider, urn, {})
    assert not BranchRequest.objects.exists()


def test_a_closed_branch_does_not_tell_which_names_are_reserved(owner, outsider, as_):
    closed = make_branch("urn:example:", owner)
    record(A, state="reserved")
    for urn in (A, B):
        page = text(as_(outsider).post(f"/branch/{closed.pk}/ask/", {"urn": urn}))
        assert ("takes no requests" in page, "is not free" in page) == (True, False)
