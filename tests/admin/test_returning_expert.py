"""What an expert is shown on coming back to a request."""

import pytest

from namespaces import workflow
from namespaces.models import Stance
from namespaces.workflow.requests.review_queue import requests_waiting_for
from tests.factories import approve_and_register, registered, resubmit, submitted
from tests.pages import form_data, html, press, text

RULE = "Members must keep a register. A number may be reused."


@pytest.fixture
def client(as_, expert):
    return as_(expert)


def review(client, request):
    return client.get(f"/admin/namespaces/request/{request.pk}/change/")


def added(page):
    return html(page).xpath("//*[@class='diff']/ins/text()")


def test_another_answer_to_a_suggestion_is_shown_as_that(client, owner, expert):
    request = submitted(owner, assignment=RULE)
    thread = workflow.suggest(request, expert, "assignment", "must", quote="may")
    resubmit(request, assignment=RULE.replace("may", "can") + " It may be long.")
    page = text(review(client, request))
    assert "has this wording" not in page
    assert "Changed, but not as suggested: Assignment" in page
    assert "A number can be reused." in page.partition("It now reads:")[2][:60]
    with pytest.raises(workflow.Stale, match="gone"):
        workflow.apply_suggestion(thread, owner)


def test_the_changes_go_back_to_the_readers_own_review(client, as_, owner, expert, second_expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "More.")
    resubmit(request, title="Second")
    workflow.reply(request.round.request.events.exclude(comment=None).get().comment, expert, "Hm.")
    resubmit(request, documentation="Third")
    assert added(review(client, request)) == ["Second", "Third"]
    assert added(review(as_(second_expert), request)) == ["Third"]
    assert added(client.get(f"/requests/{request.pk}/compare/?a=1&b=2")) == ["Second"]


def test_a_reopened_request_needs_its_expert_and_says_why(client, owner, expert, registrar):
    request = submitted(owner, track="standards")
    workflow.take_position(request, expert, Stance.APPROVE)
    workflow.reject(request, registrar, "No.")
    workflow.reopen(request, registrar, "Appealed.")
    assert list(requests_waiting_for(expert)) == [request]
    assert "an expert must approve round 1 again" in text(review(client, request))


def test_when_all_have_objected_it_needs_them_all(owner, expert, second_expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.OBJECT, "No.")
    assert not requests_waiting_for(expert)
    workflow.take_position(request, second_expert, Stance.OBJECT, "No.")
    assert list(requests_waiting_for(expert)) == [request]


def test_reopening_warns_that_the_nid_has_gone(as_, owner, outsider, expert, registrar):
    workflow.reject(request := submitted(owner), expert, "No.")
    registered(outsider, expert)
    client = as_(registrar)
    assert "already registered" in text(press(client, review(client, request), "Reopen"))


def test_recusing_asks_first_and_going_back_keeps_the_ticks(client, owner):
    request = submitted(owner)
    question = press(client, review(client, request), "Recuse", about="syntax")
    assert not request.round.positions.exists()
    page = press(client, question, "Back to the request")
    assert form_data(html(page), "Approve")[1]["about"] == "syntax"
    press(client, question, "Confirm")
    assert request.round.positions.get().stance == "recuse"


def test_a_suggestion_for_the_title_is_not_open_once_it_is_registered(client, owner, expert):
    request = submitted(owner)
    workflow.apply_suggestion(workflow.suggest(request, expert, "title", "Dried plants"), owner)
    workflow.submit(request, owner)
    assert html(review(client, request)).find_class("open-thread")
    assert approve_and_register(request, expert).title == "Dried plants"
    assert not html(review(client, request)).find_class("open-thread")


def test_the_summary_has_the_answer_and_the_readers_own_threads(
    client, owner, expert, second_expert
):
    request = submitted(owner, assignment=RULE)
    for number in range(3):
        workflow.comment(request, second_expert, f"Point {number}.", ["purpose"])
    thread = workflow.suggest(request, expert, "assignment", "must not", quote="may")
    workflow.apply_suggestion(thread, owner)
    workflow.submit(request, owner, "I took your wording.")
    workflow.take_position(request, second_expert, Stance.OBJECT, "Unsound.")
    workflow.take_position(request, expert, Stance.APPROVE)
    turn = html(review(client, request)).get_element_by_id("turn")
    assert "I took your wording." in turn.text_content()
    assert "An objection stands" in turn.text_content()
    first = turn.find_class("open-thread")[0].text_content()
    assert ("Wording taken" in first, "reply" in first) == (True, False)
