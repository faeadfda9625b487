"""Nothing is submitted with a warning that its author has not been shown."""

import pytest

from namespaces import workflow
from namespaces.models import Draft, OfferedPost, Request, Round
from namespaces.people.invitations import accept_invitation, invite
from registry.jobs.leases import claim
from registry.jobs.models import Job
from registry.jobs.running import run
from tests.factories import TEXTS, drafted, record, registered, submitted
from tests.pages import buttons, finding_codes, press, text

SUBMIT, ANYWAY = "Submit for review", "Submit anyway"
NO_CONTACT = {"registrant": "The Example Herbarium"}
UNCLEAR = {"resolution": "Sheets are kept in cabinets."}


@pytest.fixture
def client(as_, owner):
    return as_(owner)


@pytest.fixture
def form(client, owner):
    return client.get(f"/requests/{drafted(owner, **NO_CONTACT).pk}/edit/")


def test_warnings_come_first_even_after_a_double_click(client):
    blank = client.get("/requests/new/")
    for _ in range(2):
        page = press(client, blank, SUBMIT, nid="herbarium", **TEXTS | NO_CONTACT)
    assert ("registrant-no-contact" in finding_codes(page), Round.objects.count()) == (True, 0)
    press(client, page, ANYWAY)
    assert [each["code"] for each in Round.objects.get().findings] == ["registrant-no-contact"]


def test_either_page_of_a_double_click_can_submit(client, form):
    first = press(client, form, SUBMIT)
    press(client, form, SUBMIT)
    press(client, first, ANYWAY)
    assert Round.objects.exists()


def test_going_back_after_submit_anyway_saves_nothing(client, owner):
    form = client.get(f"/requests/{submitted(owner).pk}/edit/")
    typed = NO_CONTACT | {"cover_note": "For round 2."}
    press(client, press(client, form, SUBMIT, **typed), ANYWAY)
    page = press(client, form, SUBMIT, **typed)  # Back sends the first form again.
    assert "Submit round 2" in text(page)
    assert (Draft.objects.get().cover_note, Round.objects.count()) == ("", 2)


def test_those_of_a_preview_have_been_seen(client, form):
    press(client, press(client, form, "Preview"), SUBMIT)
    assert Round.objects.exists()


def test_one_that_was_typed_after_the_preview_has_not(client, form):
    page = press(client, press(client, form, "Preview"), SUBMIT, **UNCLEAR)
    assert ("resolution-unclear" in finding_codes(page), Round.objects.count()) == (True, 0)


def test_the_page_for_a_new_round_shows_them_at_once(client, form):
    press(client, client.get(f"/requests/{Request.objects.get().pk}/submit/"), ANYWAY)
    assert Round.objects.exists()


def test_a_change_by_someone_else_is_shown_with_its_warning(client, form, owner):
    page = press(client, form, SUBMIT)
    draft = Draft.objects.get()
    draft.resolution = UNCLEAR["resolution"]
    workflow.save_draft(draft, owner)
    page = press(client, page, ANYWAY)
    assert ("resolution-unclear" in finding_codes(page), Round.objects.count()) == (True, 0)
    press(client, page, ANYWAY)
    assert Round.objects.exists()


def test_a_warning_that_arose_with_no_change_to_the_draft_is_shown(client, form, outsider):
    page = press(client, form, SUBMIT)
    workflow.submit(drafted(outsider), outsider)
    assert "nid-requested" in finding_codes(press(client, page, ANYWAY))
    assert Round.objects.count() == 1


def test_the_last_rounds_are_known_only_to_its_submitter(client, as_, form, owner, outsider):
    request = Request.objects.get()
    accept_invitation(invite(OfferedPost.COAUTHOR, request, owner, outsider.email), outsider)
    press(client, press(client, form, SUBMIT), ANYWAY)
    address = f"/requests/{request.pk}/edit/"
    press(client, client.get(address), SUBMIT, purpose="Names ferns.")
    assert Round.objects.count() == 2
    coauthor = as_(outsider)
    page = press(coauthor, coauthor.get(address), SUBMIT, purpose="Names mosses.")
    assert (ANYWAY in buttons(page), Round.objects.count()) == (True, 2)


def test_a_job_stops_at_what_it_finds_among_the_names(client, owner, expert, monkeypatch):
    def finish(page):
        job = Job.objects.get(finished=None)
        assert claim(job)
        run(job)
        return client.get(page.request["PATH_INFO"], follow=True)

    monkeypatch.setattr("namespaces.names.rekeying.rule_changes.FEW_NAMES", 0)
    registered(owner, expert)
    record("urn:herbarium:x")
    changes = {"abnf": "NSS = 1*DIGIT", "revision_information": "Only digits."}
    form = client.get("/requests/new/?revise=herbarium")
    page = finish(press(client, press(client, form, "Preview", **changes), SUBMIT))
    assert ("names-refused" in finding_codes(page), Round.objects.count()) == (True, 1)
    page = finish(press(client, page, ANYWAY, cover_note="It was a trial."))
    assert ("It was a trial." in text(page), Round.objects.count()) == (True, 2)
