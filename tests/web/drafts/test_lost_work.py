"""Whatever else happens meanwhile, what a person has typed is not lost."""

import pytest

from namespaces import workflow
from namespaces.models import Comment, Draft, Request, Stance
from tests.factories import TEXTS, approve_and_register, drafted, resubmit, submitted
from tests.pages import buttons, form_data, html, press, text

THREE_FIELDS = "Registrant: Example Society\n\nSyntax: Digits.\n\nAssignment: By the secretary."
READ = "Read it into the form"


@pytest.fixture
def client(as_, owner):
    return as_(owner)


def typed(page):
    return form_data(html(page), "Save draft")[1]


def test_a_document_keeps_what_it_lacks(client, owner):
    page = client.get(f"/requests/{drafted(owner, syntax='').pk}/edit/")
    page = press(client, page, READ, pasted=THREE_FIELDS, title="x" * 201)
    assert typed(page)["title"] == "x" * 201
    press(client, page, "Save draft", action="autosave")
    draft = Draft.objects.get()
    assert (draft.nid, draft.purpose, draft.syntax) == ("herbarium", TEXTS["purpose"], "Digits.")


def test_a_document_read_in_an_older_tab_overwrites_nothing(client, owner):
    address = f"/requests/{drafted(owner).pk}/edit/"
    older = client.get(address)
    press(client, client.get(address), "Save draft", purpose="Newer work")
    page = press(client, older, READ, pasted=THREE_FIELDS)
    assert "another tab" in text(page)
    assert press(client, page, "Save draft", action="autosave").status_code == 409
    assert Draft.objects.get().purpose == "Newer work"


def test_autosave_names_a_field_that_is_too_long_and_saves_the_rest(client):
    fields = {"title": "x" * 201, "purpose": "Kept"}
    reply = press(client, client.get("/requests/new/"), "Save draft", action="autosave", **fields)
    assert reply.json()["error"].startswith("Title is not saved")
    assert (Draft.objects.get().purpose, reply.json()["edition"]) == ("Kept", 1)


def test_a_second_yes_is_kept_and_a_form_sent_twice_is_not(client, owner):
    page = client.get(submitted(owner).get_absolute_url())
    press(client, page, "Comment", text="Yes.")
    later = press(client, page, "Comment", text="Yes.")
    assert Comment.objects.count() == 1
    press(client, later, "Comment", text="Yes.")
    assert Comment.objects.count() == 2


def test_withdrawing_works_at_the_second_try_after_a_change(client, owner, expert):
    request = submitted(owner)
    question = press(client, client.get(request.get_absolute_url()), "Withdraw")
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "More.")
    refused = press(client, question, "Confirm", note="We give up.")
    assert "has changed since" in text(refused)
    done = text(press(client, refused, "Confirm"))
    assert ("Withdrawn" in done, "We give up." in done) == (True, True)


def test_an_unchanged_resubmission_says_so(client, owner):
    page = press(client, client.get(f"/requests/{submitted(owner).pk}/edit/"), "Submit for review")
    assert "Nothing has changed since round 1" in text(page)
    assert "Submitted." not in text(page)


def test_going_back_from_a_confirmation_keeps_the_note(as_, owner, expert):
    client = as_(expert)
    page = client.get(f"/admin/namespaces/request/{submitted(owner).pk}/change/")
    page = press(client, press(client, page, "Reject", note="My thoughts"), "Back to the request")
    assert form_data(html(page), "Comment")[1]["note"] == "My thoughts"


def test_a_refused_tab_does_not_autosave_over_the_newer_version(client, owner):
    address = f"/requests/{drafted(owner).pk}/edit/"
    older = client.get(address)
    press(client, client.get(address), "Save draft", purpose="Newer work")
    refused = press(client, older, "Save draft", purpose="Older work")
    assert press(client, refused, "Save draft", action="autosave").status_code == 409
    assert Draft.objects.get().purpose == "Newer work"


@pytest.mark.parametrize("action", ["autosave", "save"])
def test_a_cover_note_is_saved_with_its_draft_until_it_is_sent(client, as_, owner, action):
    request = submitted(owner)
    address = f"/requests/{request.pk}/edit/"
    press(client, client.get(address), "Save draft", action=action, cover_note="Why it stays.")
    client.logout()
    other_browser = as_(owner)
    page = other_browser.get(address)
    assert typed(page)["cover_note"] == "Why it stays."
    press(other_browser, page, "Submit for review", purpose="Names ferns.")
    assert Comment.objects.get().text == "Why it stays."
    assert typed(other_browser.get(address))["cover_note"] == ""


def test_a_first_rounds_cover_note_outlasts_going_back_and_saving(client, owner):
    page = client.get(f"/requests/{drafted(owner).pk}/submit/")
    page = press(client, page, "Back to the draft", cover_note="Hello.")
    assert typed(press(client, page, "Save draft"))["cover_note"] == "Hello."


def test_a_stale_page_does_not_replace_a_newer_cover_note_unasked(client, owner):
    address = f"/requests/{submitted(owner).pk}/submit/"
    older = client.get(address)
    press(client, client.get(address), "Back to the draft", cover_note="Newer")
    warned = press(client, older, "Back to the draft", cover_note="Older")
    assert "would replace: “Newer”" in text(warned)
    assert Draft.objects.get().cover_note == "Newer"


LATE = {"purpose": "Names ferns, as in urn:urn-N:1.", "abnf": "NSS = 1*DIGIT"}
REVISE = "Start a revision with these edits"


def edited_late(client, owner, **fields):
    request = submitted(owner, **fields)
    press(client, client.get(f"/requests/{request.pk}/edit/"), "Save draft", **LATE)
    return request


def test_edits_that_came_too_late_start_one_revision(client, owner, expert):
    request = edited_late(client, owner, kind="informal")
    namespace = approve_and_register(request, expert)
    (link,) = html(client.get(request.get_absolute_url())).xpath("//a[.='See those edits']/@href")
    first, second = client.get(link), client.get(f"/requests/{request.pk}/edit/", follow=True)
    fields = typed(press(client, first, REVISE))
    assert fields["purpose"] == f"Names ferns, as in urn:{namespace.nid}:1."
    assert (fields["abnf"], fields["syntax"]) == (LATE["abnf"], TEXTS["syntax"])
    assert "has been begun" in text(press(client, second, REVISE))
    assert Request.objects.filter(revises=namespace).count() == 1


def test_edits_to_a_rejected_request_are_for_its_authors_alone(as_, owner, expert):
    request = edited_late(as_(owner), owner)
    workflow.reject(request, expert, "No.")
    page = as_(owner).get(f"/requests/{request.pk}/edits/")
    assert (LATE["purpose"] in text(page), REVISE in buttons(page)) == (True, False)
    assert "those edits" not in text(as_(expert).get(request.get_absolute_url()))
    assert as_(expert).get(f"/requests/{request.pk}/edits/").status_code == 404


def test_a_request_with_no_late_edits_says_nothing_of_them(client, owner, expert):
    request = submitted(owner)
    resubmit(request, abnf="NSS = 1*DIGIT", examples="1\n\n2", resolver_kind="url")
    approve_and_register(request, expert)
    assert "those edits" not in text(client.get(request.get_absolute_url()))


def test_a_form_left_open_says_that_its_request_has_been_registered(as_, owner, expert):
    request, client = submitted(owner), as_(owner)
    page = client.get(f"/requests/{request.pk}/edit/")
    approve_and_register(request, expert)
    page = press(client, page, "Save draft", purpose="Typed too late.")
    assert "This request has been registered" in text(page)
    assert "Typed too late." in page.text
    assert "it is not saved" in text(page)
    assert "round 2" not in text(page)
