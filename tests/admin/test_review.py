from datetime import timedelta

import pytest
from django.utils import timezone

from namespaces import workflow
from namespaces.models import Comment, Namespace, Request, Stance
from tests.factories import make_body, resubmit, submitted
from tests.pages import buttons, finding_codes, html, press, text

QUEUE = "/admin/namespaces/request/"


def review(client, request):
    return client.get(f"{QUEUE}{request.pk}/change/")


@pytest.fixture
def client(as_, expert):
    return as_(expert)


def test_asking_for_changes_says_whose_turn_it_is(client, owner):
    page = press(client, review(client, submitted(owner)), "Request changes", note="Say more.")
    assert "You asked for changes. It is the registrant’s turn." in page.text


def test_one_expert_approves_and_registers(client, owner):
    request = submitted(owner, "deu")
    page = review(client, request)
    assert "nid-country-code" in finding_codes(page)
    assert "cannot be registered yet. Registering needs 1 approval" in text(page)
    assert "Register" not in buttons(page)
    question = press(client, press(client, page, "Approve"), "Register", note="Fine.")
    assert not Namespace.objects.named("deu").exists()
    assert "is published at version 1" in text(press(client, question, "Confirm"))
    assert Comment.objects.get().text == "Fine."


def test_a_rejection_asks_for_its_reason(client, owner):
    question = press(client, review(client, submitted(owner)), "Reject")
    refused = press(client, question, "Confirm")
    assert "Write a note" in text(refused)
    press(client, refused, "Confirm", note="Private use only.")
    assert Request.objects.get().state == "rejected"


@pytest.mark.parametrize("labels", [["Approve"], ["Reject", "Confirm"]])
def test_a_stale_page_is_refused_and_the_note_kept(client, owner, labels):
    request = submitted(owner)
    page = review(client, request)
    for label in labels[:-1]:
        page = press(client, page, label)
    resubmit(request, purpose="Names something else.")
    page = press(client, page, labels[-1], note="My thoughts")
    assert "has changed since you opened" in text(page)
    assert html(page).findtext(".//textarea").strip() == "My thoughts"
    assert [event.action for event in request.events.all()] == ["submit", "submit"]


def test_the_buttons_follow_the_table_of_moves(client, owner, expert, registrar):
    advice = ["Approve", "Request changes", "Comment", "Object", "Recuse"]
    fast = submitted(owner, "fast", track="fast", body=make_body(registrar, owner))
    assert buttons(review(client, submitted(owner))) == [*advice, "Reject"]
    assert buttons(review(client, fast)) == advice
    assert buttons(review(client, submitted(expert, "own"))) == ["Comment"]


def test_a_forged_post_changes_nothing(client, expert):
    request = submitted(expert)
    for action in ("approve", "register", "withdraw", ""):
        forged = {
            "action": action,
            "confirm": "yes",
            "seen": request.page_key,
            "state": "registered",
        }
        assert "There is a problem" in text(client.post(f"{QUEUE}{request.pk}/change/", forged))
    assert request.events.count() == 1


def test_the_queue_puts_what_needs_me_first(client, owner, expert):
    answered, _, late = (submitted(owner, nid) for nid in ("answered", "fresh", "late"))
    workflow.take_position(answered, expert, Stance.REQUEST_CHANGES, "More.")
    workflow.withdraw(submitted(owner, "closed"), owner)
    long_ago = timezone.now() - timedelta(days=15)
    Request.objects.filter(pk__in=[late.pk, answered.pk]).update(waiting_since=long_ago)

    def rows(show=""):
        names = html(client.get(QUEUE, {"show": show})).xpath("//tbody/tr/th/a/text()")
        return [name.split()[1] for name in names]

    assert rows() == ["late", "fresh", "answered"]
    assert rows("mine") == ["late", "fresh"]
    assert rows("overdue") == ["late"]
    assert "closed" in rows("all")
