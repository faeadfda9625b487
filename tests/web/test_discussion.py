from datetime import timedelta

import pytest
from django.template.defaultfilters import date
from django.urls import reverse

from namespaces import workflow
from namespaces.models import Comment, Draft, Stance
from namespaces.takedown import withholding
from tests.factories import resubmit, submitted
from tests.pages import buttons, form_data, html, press, text
from urnkit.registration import read_document


@pytest.fixture
def request_(owner):
    return submitted(owner, abnf="NSS = 1*DIGIT", resolver="https://example.org/{NSS}")


@pytest.fixture(params=["/requests/{}/", "/admin/namespaces/request/{}/change/"])
def address(request, request_):
    return request.param.format(request_.pk)


@pytest.fixture
def suggestion(request_, expert):
    return workflow.suggest(request_, expert, "purpose", "dried", quote="pressed")


def ask_for(request, expert, *fields):
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Say more.", fields=fields)


def test_a_thread_begins_where_one_reads_and_follows_the_request(as_, address, request_, expert):
    client = as_(expert)
    form = client.get(address, {"on": "purpose"})
    refused = press(client, form, "Add the comment", quote="absent", remark="**Why?**")
    assert "not in Purpose" in text(refused)
    page = press(client, refused, "Add the comment", quote="pressed specimens")
    assert page.wsgi_request.path == address
    assert html(page).xpath("//*[@id='threads-purpose']//*[@class='prose']//strong/text()") == [
        "Why?"
    ]
    page = press(client, press(client, page, "Reply", reply="Truly."), "Resolve")
    assert "Resolved Expert commented" in text(page)
    resubmit(request_, purpose="Names ferns.")
    page = press(client, page, "Reopen thread")
    assert "This passage is no longer in round 2 Expert (designated expert) replied" in text(page)
    assert text(page).count("Truly.") == 1
    assert "no longer" not in text(client.get(f"/requests/{request_.pk}/rounds/1/"))


def test_a_note_on_several_fields_is_shown_once(as_, address, request_, owner, expert):
    ask_for(request_, expert, "purpose", "syntax", "rules")
    for page in (as_(expert).get(address), as_(owner).get(f"/requests/{request_.pk}/edit/")):
        assert html(page).xpath("//*[@class='markdown']/p/text()") == ["Say more."]
        links = [link[1:] for link in html(page).xpath("//a/@href") if link[:7] == "#thread"]
        targets = set(links)
        # Each of the other two fields points to the one thread.
        assert len([link for link in links if link.startswith("thread-")]) >= 2
        assert len({link for link in links if link.startswith("thread-")}) == 1
        assert targets <= set(html(page).xpath("//@id"))


def test_a_suggestion_is_a_diff_that_one_press_applies(as_, address, request_, owner, expert):
    client = as_(expert)
    form = client.get(address, {"on": "purpose", "suggests": 1})
    wording = form_data(html(form), "Suggest it")[1]["wording"].replace("pressed", "dried")
    page = press(client, form, "Suggest it", wording=wording)
    assert [each.text for each in html(page).xpath("//del|//ins")] == ["pressed", "dried"]
    assert "Apply to the draft" not in buttons(page)
    author = as_(owner)
    page = press(author, author.get(request_.get_absolute_url()), "Apply to the draft")
    assert Draft.objects.get().purpose == wording
    assert "Submit it as round 2" in text(page)
    assert "Your draft" not in text(client.get(address))


@pytest.mark.parametrize(
    ("typed", "saved", "says"),
    [
        ({"purpose": "Names pressed moss."}, "Names dried moss.", "Your draft has this wording"),
        ({"purpose": "Names moss."}, "Names moss.", "the passage to replace is gone"),
        ({"purpose": "Names pressed moss.", "edition": "0"}, None, "saved from another tab"),
    ],
)
def test_applying_in_the_form_loses_no_typing(as_, request_, owner, suggestion, typed, saved, says):
    client, before = as_(owner), Draft.objects.get().purpose
    form = html(client.get(f"/requests/{request_.pk}/edit/"))
    _, data = form_data(form, "Apply to the draft", syntax="Digits.", **typed)
    page = client.post(form.xpath("//@formaction[contains(., 'apply')]")[0], data, follow=True)
    assert says in text(page)
    assert Draft.objects.get().purpose == (saved or before)
    assert form_data(html(page), "Save draft")[1]["syntax"] == "Digits."


def test_a_reply_is_kept_when_it_is_refused_or_the_sign_in_has_ended(client, suggestion, outsider):
    address = suggestion.get_absolute_url()
    assert client.post(address, {"reply": "My words"}).status_code == 302
    client.force_login(outsider)
    assert "My words" in text(client.get(address))
    refused = client.post(address, {"reply": "My words", "action": "resolve"})
    assert (refused.status_code, "My words" in text(refused)) == (403, True)
    assert Comment.objects.count() == 1


def test_what_is_unchanged_is_put_before_both_sides(as_, address, request_, owner, expert):
    ask_for(request_, expert, "purpose", "security_and_privacy")
    Draft.objects.update(purpose="Names ferns.")
    client, submit = as_(owner), f"/requests/{request_.pk}/submit/"
    question = client.post(submit, {"cover_note": "It *is* safe."})
    line = "Asked for, unchanged: Security and Privacy"
    assert line in text(question)
    assert request_.rounds.count() == 1
    form = press(client, question, "Back to the draft")
    assert "It *is* safe." in text(form)
    assert line in text(form)
    Draft.objects.update(edition=9)
    stale = press(client, question, "Submit anyway")
    assert "has been saved since" in text(stale)
    press(client, stale, "Submit anyway")
    page = text(as_(expert).get(address))
    assert page.index(line) < page.index("Cover note") < page.index("It is safe.")
    assert "safe" not in html(client.get(submit)).findtext(".//textarea")


def test_a_draft_that_is_not_ready_keeps_its_cover_note(as_, request_, owner):
    client = as_(owner)
    page = client.get(f"/requests/{request_.pk}/submit/")
    Draft.objects.update(abnf="NSS = nothing")
    page = press(client, page, "Submit anyway", cover_note="My note")
    assert "not ready to submit. Error in ABNF" in text(page).replace(".Error", ". Error")
    assert "My note" in text(page)


@pytest.mark.parametrize(
    ("tried", "says"),
    [
        ("12", "Would resolve tohttps://example.org/12"),
        ("URN:herbarium:12", "Accepted"),
        ("urn:herbarium:1x", "Refused"),
        ("urn:isbn:1", "for names that start with urn:herbarium:"),
        ("a b", "Refused"),
    ],
)
def test_a_urn_is_tried_against_the_proposed_rules(as_, address, expert, tried, says):
    page = html(as_(expert).get(address, {"try": tried}))
    assert says in " ".join(page.get_element_by_id("try").text_content().split())


def test_it_shows_its_stages_and_when_review_is_due(client, owner, expert, settings):
    request = submitted(owner, track="standards")
    page = client.get(request.get_absolute_url())
    due = request.waiting_since + timedelta(settings.REVIEW_DAYS)
    assert f"due on {date(due, 'j F Y')}" in text(page)
    assert html(page).xpath("//*[@aria-current='step']/text()") == ["Expert review, round 1"]
    workflow.take_position(request, expert, Stance.APPROVE)
    page = html(client.get(request.get_absolute_url()))
    assert page.xpath("//ol[@class='stages']/li/@class") == ["done", "done", "current", "ahead"]


def test_the_queue_marks_a_question(as_, request_, owner, expert):
    client, queue = as_(expert), "/admin/namespaces/request/"
    assert "herbarium" not in text(client.get(queue, {"show": "questions"}))
    workflow.comment(request_, owner, "Is this enough?")
    assert "Needs you Question" in text(client.get(queue, {"show": "questions"}))
    assert "Owner is waiting for an answer" in text(client.get(f"{queue}{request_.pk}/change/"))


def test_the_download_and_the_report_hold_the_rules(client, owner, expert):
    request = submitted(owner, track="standards", abnf="NSS = 1*DIGIT")
    workflow.take_position(request, expert, Stance.APPROVE)
    file = client.get(f"/requests/{request.pk}/rounds/1/template.txt")
    assert read_document(file.content)[0].rules == request.round.proposed_rules
    assert "NSS = 1*DIGIT" in client.get(f"/requests/{request.pk}/report.txt").text


@pytest.mark.parametrize("withheld", ["round", "comment"])
def test_a_withheld_suggestion_is_served_nowhere(as_, request_, owner, expert, registrar, withheld):
    thread = workflow.suggest(request_, expert, "purpose", "hushed", quote="pressed")
    resubmit(request_, purpose="Names ferns.", track="standards")
    workflow.take_position(request_, expert, Stance.APPROVE)
    base = request_.get_absolute_url()
    addresses = [
        base,
        f"{base}edit/",
        f"{base}report.txt",
        f"/api/v1{base}",
        thread.get_absolute_url(),
    ]
    client = as_(owner)
    assert all("hushed" in client.get(address).text for address in addresses)
    target = thread.round if withheld == "round" else thread
    getattr(withholding, f"withhold_{withheld}")(target, registrar, "Abuse.")
    assert not any("hushed" in client.get(address).text for address in addresses)


def test_a_field_needs_no_work_once_its_suggestion_is_applied(as_, request_, suggestion, owner):
    def state():
        form = as_(owner).get(reverse("edit-request", args=[request_.pk]))
        return html(form).xpath("//*[@data-state-of='id_purpose']/text()")

    assert state() == ["Needs work"]
    workflow.apply_suggestion(suggestion, owner)
    assert state() == ["Filled in"]
    Draft.objects.update(purpose=request_.round.purpose)
    assert state() == ["Needs work"]
