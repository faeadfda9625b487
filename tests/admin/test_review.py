from datetime import timedelta

import pytest
from django.template.defaultfilters import date
from django.utils import timezone

from namespaces import workflow
from namespaces.models import Comment, Namespace, Request, Stance
from tests.factories import make_body, resubmit, submitted
from tests.pages import buttons, finding_codes, html, press, text

QUEUE = "/admin/namespaces/request/"


def review(client, request):
    return client.get(f"{QUEUE}{request.pk}/change/")


def turn(page):
    """The heading that says whose turn it is, and the main buttons."""
    main = html(page).xpath("//*[@class='button']/text()")
    return html(page).xpath("string(//*[@id='turn']/h2)"), main


@pytest.fixture
def client(as_, expert):
    return as_(expert)


def test_asking_for_changes_says_whose_turn_it_is(client, owner):
    page = press(client, review(client, submitted(owner)), "Request changes", note="Say more.")
    assert "You asked for changes." in page.text
    assert turn(page) == ("Waiting for the registrant to submit round 2", [])


def test_each_reader_is_told_whose_turn_it_is(client, as_, owner, expert, outsider, settings):
    settings.APPROVALS_NEEDED = 2
    request = submitted(owner)
    public, due = request.get_absolute_url(), f"is due on {date(request.due, 'j F Y')}"
    waiting = ("Waiting for the experts to review round 1", [])
    assert turn(review(client, request)) == (f"Your review of round 1 {due}", ["Approve"])
    assert turn(client.get(public)) == (f"Your review of round 1 {due}", ["Review this request"])
    assert turn(as_(owner).get(public)) == waiting
    workflow.take_position(request, expert, Stance.APPROVE)
    assert turn(review(client, request)) == ("You have approved round 1", [])
    settings.APPROVALS_NEEDED = 1
    assert turn(review(client, request)) == (f"Your decision on round 1 {due}", ["Register"])
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "More.")
    own_turn = ("It is your turn to change the template", ["Edit the template"])
    assert turn(as_(owner).get(public)) == own_turn
    assert turn(as_(outsider).get(public)) == ("Waiting for the registrant to submit round 2", [])


def test_the_registrar_is_told_when_the_other_tracks_reach_them(as_, owner, expert, registrar):
    standard = submitted(owner, "railsign", track="standards")
    fast = submitted(owner, "fast", track="fast", body=make_body(registrar, owner))
    assert turn(review(as_(expert), fast)) == ("Your advice on round 1 is wanted", ["Approve"])
    assert turn(as_(owner).get(fast.get_absolute_url()))[1] == ["Ask for completion"]
    workflow.take_position(standard, expert, Stance.APPROVE)
    workflow.ask_completion(fast, owner)
    assert turn(as_(owner).get(standard.get_absolute_url()))[1] == ["Download the report"]
    for request in (standard, fast):
        heading, main = turn(review(as_(registrar), request))
        assert (heading.startswith("Your decision on round 1"), main) == (True, ["Register"])
        heading, main = turn(review(as_(expert), request))
        assert (heading.startswith("Waiting for"), main) == (True, [])


def test_the_header_leads_experts_to_the_queue(client, as_, owner):
    link = f"//header//a[@href='{QUEUE}']/text()"
    assert html(client.get("/requests/")).xpath(link) == ["Review queue"]
    assert html(as_(owner).get("/requests/")).xpath(link) == []


def test_one_expert_approves_and_registers(client, owner):
    request = submitted(owner, "deu")
    page = review(client, request)
    assert "nid-country-code" in finding_codes(page)
    assert "Registering needs 1 approval" in text(page)
    assert "Register" not in buttons(page)
    question = press(client, press(client, page, "Approve"), "Register", note="Fine.")
    assert not Namespace.objects.named("deu").exists()
    assert "Published as deu, version 1" in text(press(client, question, "Confirm"))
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
