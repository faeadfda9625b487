"""What Register's confirmation says is left open, and what follows a rejection."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from namespaces import workflow
from namespaces.models import OfferedPost, Request, Stance
from namespaces.people.closing_accounts import close_account
from namespaces.people.invitations import accept_invitation, invite
from namespaces.takedown.withholding import withhold_comment
from namespaces.workflow.requests.review_queue import requests_waiting_for
from tests.factories import approve_and_register, make_account, make_body, resubmit, submitted
from tests.pages import buttons, html, press, text

QUEUE = "/admin/namespaces/request/"


def review(client, request):
    return client.get(f"{QUEUE}{request.pk}/change/")


def left_open(client, request):
    page = press(client, review(client, request), "Register")
    assert "Confirm" in buttons(page)
    lines = html(page).xpath("//*[@id='left-open']//li")
    return [" ".join(each.text_content().split()) for each in lines]


@pytest.fixture
def rejected(owner, expert):
    request = submitted(owner)
    workflow.comment(request, owner, "Before the rejection.")
    workflow.reject(request, expert, "Private use only.")
    return request


def test_a_settled_review_leaves_nothing_open(as_, owner, expert):
    request = submitted(owner)
    workflow.resolve_thread(workflow.comment(request, expert, "Why?", ["purpose"]), expert)
    workflow.take_position(request, expert, Stance.APPROVE)
    assert left_open(as_(expert), request) == []


def test_the_confirmation_lists_what_is_left_open(as_, owner, expert):
    request = submitted(owner)
    workflow.suggest(request, expert, "purpose", "dried", quote="pressed")
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Vague.", fields=["syntax"])
    resubmit(request, purpose="Names the flat specimens that member herbaria hold.")
    workflow.take_position(request, expert, Stance.APPROVE)
    workflow.comment(request, owner, "May I add a resolver?")
    assert left_open(as_(expert), request) == [
        "Asked for, unchanged: Syntax",
        "Changed, but not as suggested: Purpose",
        "1 unanswered question: The whole template",
        "3 open threads: Purpose, Syntax, The whole template",
    ]


def test_a_suggestion_that_was_taken_is_not_left_open(as_, owner, expert):
    request = submitted(owner)
    workflow.suggest(request, expert, "purpose", "dried", quote="pressed")
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "See my wording.")
    resubmit(request, purpose=request.round.purpose.replace("pressed", "dried"))
    workflow.take_position(request, expert, Stance.APPROVE)
    assert left_open(as_(expert), request) == ["1 open thread: The whole template"]


def test_a_field_with_several_open_threads_is_named_once(as_, owner, expert):
    request = submitted(owner)
    for field in ("syntax", "purpose", "syntax"):
        workflow.comment(
            request, expert, f"A remark on {field}, of {request.events.count()}.", [field]
        )
    workflow.take_position(request, expert, Stance.APPROVE)
    assert left_open(as_(expert), request) == ["3 open threads: Syntax (2), Purpose"]


def test_a_rejection_is_announced_once(as_, owner, expert):
    client = as_(expert)
    page = press(client, review(client, submitted(owner)), "Reject", note="Private use only.")
    said = text(press(client, page, "Confirm"))
    assert ("You rejected the request." in said, "is now rejected" in said) == (True, False)


def test_no_reopening_is_promised_once_the_only_author_has_left(
    client, as_, rejected, owner, expert
):
    assert "can reopen" in text(client.get(rejected.get_absolute_url()))
    close_account(owner, owner)
    for page in (client.get(rejected.get_absolute_url()), review(as_(expert), rejected)):
        assert ("can reopen" in text(page), text(page).count("cannot be reopened")) == (False, 1)


def test_the_fast_tracks_advice_is_mentioned(as_, owner, expert, second_expert, registrar):
    request = submitted(owner, track="fast", body=make_body(registrar, owner))
    workflow.take_position(request, expert, Stance.OBJECT, "Unsound.")
    workflow.take_position(request, second_expert, Stance.REQUEST_CHANGES, "Vague.")
    workflow.ask_completion(request, owner)
    assert left_open(as_(registrar), request)[:2] == [
        f"{expert} objects.",
        f"{second_expert} asks for changes.",
    ]


def test_a_closed_accounts_request_is_not_reopened(as_, rejected, owner, registrar):
    close_account(owner, owner)
    page = review(as_(registrar), rejected)
    assert ("Reopen" in buttons(page), "account is closed" in text(page)) == (False, True)
    with pytest.raises(workflow.Refused, match="account is closed"):
        workflow.reopen(rejected, registrar, "Upheld.")


def test_one_that_was_reopened_earlier_is_not_registered(rejected, owner, expert):
    close_account(owner, owner)
    Request.objects.update(state="in_review")
    with pytest.raises(workflow.Refused, match="account is closed"):
        approve_and_register(rejected, expert)


def test_reopening_hands_it_to_a_coauthor(owner, outsider, expert, registrar):
    request = submitted(owner)
    accept_invitation(invite(OfferedPost.COAUTHOR, request, owner, outsider.email), outsider)
    workflow.reject(request, expert, "No.")
    close_account(owner, owner)
    workflow.reopen(request, registrar, "Upheld.")
    assert approve_and_register(request, expert).maintainers.get() == outsider


def test_an_appeal_is_in_the_registrars_queue(as_, rejected, owner, expert, registrar):
    client = as_(registrar)
    workflow.comment(rejected, expert, "I stand by it.")
    assert "herbarium" not in text(client.get(QUEUE))
    workflow.comment(rejected, owner, "I appeal.")
    for address in (QUEUE, f"{QUEUE}?show=appeals", f"{QUEUE}?show=mine"):
        assert html(client.get(address)).xpath("//tbody//span/text()") == ["Needs you", "Appeal"]
    assert "1 request needs you" in text(client.get("/admin/"))
    assert "Owner has appealed" in text(review(client, rejected))
    workflow.comment(rejected, expert, "I still do.")
    assert (requests_waiting_for(registrar).count(), requests_waiting_for(expert).count()) == (1, 0)


@pytest.mark.parametrize("answer", ["comment", "reply", "withhold", "reject again"])
def test_an_appeal_leaves_the_queue_once_answered(rejected, owner, expert, registrar, answer):
    appeal = workflow.comment(rejected, owner, "I appeal.")
    if answer == "comment":
        workflow.comment(rejected, registrar, "It stands.")
    elif answer == "reply":
        workflow.reply(appeal, registrar, "It stands.")
    elif answer == "withhold":
        withhold_comment(appeal, registrar, "Abuse.")
    else:
        workflow.reopen(rejected, registrar, "Upheld.")
        workflow.reject(rejected, expert, "Still no.")
    assert not requests_waiting_for(registrar)
    workflow.comment(rejected, owner, "I have new facts.")
    assert requests_waiting_for(registrar).get() == rejected


def test_a_registrars_own_appeal_needs_another(expert, registrar):
    request = submitted(registrar)
    workflow.reject(request, expert, "No.")
    workflow.comment(request, registrar, "I appeal.")
    assert requests_waiting_for(registrar).get() == request  # They can appoint one.
    other = make_account("other", "registrar")
    assert (requests_waiting_for(registrar).count(), requests_waiting_for(other).count()) == (0, 1)


def count_queries(action):
    action()
    with CaptureQueriesContext(connection) as queries:
        action()
    return len(queries)


def test_many_appeals_take_no_more_queries(as_, expert, registrar):
    def appeal(numbers):
        for number in numbers:
            author = make_account(f"author{number}")
            request = submitted(author, f"ferns{number}")
            workflow.reject(request, expert, "No.")
            workflow.comment(request, author, "I appeal.")

    client = as_(registrar)
    appeal(range(1))
    few = count_queries(lambda: client.get(QUEUE))
    appeal(range(1, 10))
    assert requests_waiting_for(registrar).count() == 10
    assert count_queries(lambda: client.get(QUEUE)) == few


def test_many_open_threads_take_no_more_queries(as_, owner, expert):
    def discuss(numbers):
        for number in numbers:
            workflow.suggest(request, expert, "purpose", f"dried{number}", quote="pressed")
            thread = workflow.comment(request, expert, f"Why {number}?", ["syntax"])
            workflow.reply(thread, owner, "Why not?")

    client, request = as_(expert), submitted(owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    discuss(range(2))
    few = count_queries(lambda: left_open(client, request))
    discuss(range(2, 20))
    assert count_queries(lambda: left_open(client, request)) <= few
