"""A draft keeps its earlier states, and an author can go back to one."""

import pytest

from namespaces import workflow
from namespaces.models import Draft, DraftState
from namespaces.people.closing_accounts import close_account
from namespaces.workflow.requests import draft_states
from tests.factories import TEXTS, drafted, submitted
from tests.pages import html, press, text

BACK = "Go back to this state"


@pytest.fixture
def client(as_, owner):
    return as_(owner)


def save(request, **fields):
    draft = Draft.objects.get(request=request)
    for key, value in fields.items():
        setattr(draft, key, value)
    workflow.save_draft(draft, request.owner)


def latest_state(client, request):
    links = html(client.get(f"/requests/{request.pk}/states/")).xpath("//tbody//a/@href")
    return client.get(links[0])


def test_going_back_can_itself_be_undone(client, owner):
    save(request := drafted(owner), purpose="Oops")
    press(client, latest_state(client, request), BACK)
    assert Draft.objects.get().purpose == TEXTS["purpose"]
    press(client, latest_state(client, request), BACK)
    assert Draft.objects.get().purpose == "Oops"


def test_a_stale_page_restores_nothing_until_it_is_read_again(client, owner):
    save(request := drafted(owner), purpose="Oops")
    page = latest_state(client, request)
    save(request, syntax="Newer")
    page = press(client, page, BACK)
    assert ("saved since" in text(page), Draft.objects.get().syntax) == (True, "Newer")


def test_typing_on_keeps_few_states_and_a_cut_keeps_one(client, owner):
    page = client.get(f"/requests/{drafted(owner).pk}/edit/")
    for words in range(1, 9):
        press(client, page, "Save draft", action="autosave", additional_information="more " * words)
    assert DraftState.objects.count() == 1
    press(client, page, "Save draft", action="autosave", additional_information="m")
    assert DraftState.objects.first().additional_information == "more " * 7 + "more"


@pytest.mark.parametrize(("limit", "value"), [("MOST_STATES", 3), ("MOST_CHARACTERS", 4_600)])
def test_the_oldest_states_give_way(owner, monkeypatch, limit, value):
    monkeypatch.setattr(draft_states, limit, value)
    request = drafted(owner)
    for digit in "123456":
        save(request, additional_information=digit * 1000)
    assert [each.additional_information[0] for each in DraftState.objects.all()] == [*"543"]


def test_nobody_else_sees_them_and_they_go_with_the_account(as_, owner, expert):
    save(request := submitted(owner), purpose="Private")
    save(request, purpose="Private too")
    assert as_(expert).get(f"/requests/{request.pk}/states/").status_code == 404
    close_account(owner, owner)
    assert not DraftState.objects.exists()
