"""Editorial corrections, from the pages of a maintainer and a registrar."""

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from namespaces import workflow
from namespaces.models import CorrectionRequest, Draft, Namespace, Revision
from namespaces.people.closing_accounts import close_account
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from namespaces.workflow.namespaces.correction_requests import approve_correction, ask_correction
from namespaces.workflow.namespaces.corrections import correct
from namespaces.workflow.requests.unsubmitted_edits import unsubmitted_edits
from registry.outbox.models import Message
from tests.factories import add_maintainer, approve_and_register, registered, revision_of
from tests.pages import buttons, html, press, text

FORM = "/namespaces/herbarium/correct/"
HISTORY = "/namespaces/herbarium/versions/1/corrections/"
OLD, NEW = "Example Herbarium. Ask quillon@example.org", "Example Herbarium. Ask desk@example.org"
ABNF = "NSS = 1*DIGIT"
MOVED = {"registrant": NEW, "reason": "The contact has moved."}


@pytest.fixture(autouse=True)
def namespace(owner, expert, registrar):
    made = registered(owner, expert, registrant=OLD, abnf=ABNF, syntax=f"Case counts.\n\n{ABNF}")
    Message.objects.all().delete()
    return made


def current():
    return Namespace.objects.get(nid="herbarium").current


def mail_to(account):
    return [each.body for each in Message.objects.filter(recipient=account.email)]


def send(client, button, **typed):
    return press(client, client.get(FORM), button, **typed)


def test_a_registrar_corrects_a_contact_under_the_same_version(as_, client, registrar, owner):
    before = client.get("/api/v1/namespaces/herbarium/versions/1/").json()
    send(as_(registrar), "Publish the correction", **MOVED)

    after = client.get("/api/v1/namespaces/herbarium/versions/1/").json()
    template = before["template"] | {"registrant": NEW}
    assert after == before | {"correction": 1, "reason": MOVED["reason"], "template": template}
    change = client.get("/api/v1/changes/?since=100").json()["results"][-1]
    assert (change["nid"], change["action"], change["version"]) == ("herbarium", "corrected", 1)
    assert html(client.get("/namespaces/herbarium/")).xpath(f"//a[@href='{HISTORY}']")
    page = client.get(HISTORY)
    assert "Reason: The contact has moved." in text(page)
    marked = html(page).findtext(".//del"), html(page).findtext(".//ins")
    assert marked == ("quillon@example.org", "desk@example.org")
    assert OLD in client.get(f"{HISTORY}0.txt").text
    assert ["The contact has moved." in each for each in mail_to(owner)] == [True]


def test_a_corrected_title_is_listed_and_found(as_, client, registrar):
    send(as_(registrar), "Publish the correction", title="Pressed quillworts", reason="A slip.")
    assert "Pressed quillworts" in text(client.get("/", {"q": "quillworts"}))


@pytest.mark.parametrize(
    ("typed", "refusal"),
    [
        ({"syntax": "Case counts.\n\nNSS = 1*ALPHA"}, "A correction cannot change the rules"),
        ({"registrant": ""}, "Registrant"),
        ({"abnf": "NSS = 1*ALPHA", "version": "2", "nid": "other"}, "the text that is published"),
        ({"registrant": NEW, "reason": ""}, "required"),
    ],
)
def test_what_a_correction_cannot_do(as_, registrar, owner, typed, refusal):
    for account, button in ((registrar, "Publish"), (owner, "Ask for")):
        page = send(as_(account), f"{button} the correction", **{"reason": "Why not."} | typed)
        assert refusal in " ".join(html(page).xpath("//*[@role='alert' or @data-code]//text()"))
    assert (current().correction, CorrectionRequest.objects.count()) == (0, 0)


def test_a_maintainer_asks_and_a_registrar_publishes(as_, client, owner, registrar, expert):
    send(as_(owner), "Ask for the correction", **MOVED)
    address = CorrectionRequest.objects.get().get_absolute_url()
    assert current().registrant == OLD
    assert [address in each for each in mail_to(registrar)] == [True]
    for queue in ("/admin/", "/admin/namespaces/request/"):
        assert address in as_(registrar).get(queue).text
        assert address not in as_(expert).get(queue).text
    assert (client.get(address).status_code, as_(expert).get(address).status_code) == (302, 404)
    assert "Publish the correction" not in buttons(as_(owner).get(address))
    assert "is waiting for the registrars" in text(
        send(as_(owner), "Ask for the correction", **MOVED)
    )

    page = as_(registrar).get(address)
    assert html(page).findtext(".//ins") == "desk@example.org"
    press(as_(registrar), page, "Publish the correction")
    assert (current().registrant, current().reason) == (NEW, MOVED["reason"])
    assert ["has published" in each for each in mail_to(owner)] == [True]
    assert address not in as_(registrar).get("/admin/").text
    assert "already been published" in text(press(as_(registrar), page, "Decline", reason="No."))


def test_declining_takes_an_answer_which_the_maintainer_gets(as_, owner, registrar):
    asked = ask_correction(current(), owner, {"purpose": "Names anything."}, "It is wider.")
    page = as_(registrar).get(asked.get_absolute_url())
    assert "why it is declined" in text(press(as_(registrar), page, "Decline"))
    press(as_(registrar), page, "Decline", reason="That takes a revision.")
    assert ["That takes a revision." in each for each in mail_to(owner)] == [True]
    assert "Correction of herbarium Declined" in text(as_(owner).get("/requests/mine/"))
    assert current().correction == 0


def test_a_request_never_replaces_a_newer_text(owner, registrar):
    asked = ask_correction(current(), owner, {"registrant": NEW}, "It has moved.")
    correct(current(), registrar, {"purpose": "Names sheets."}, "It is shorter.")
    approve_correction(asked, registrar)
    assert (current().registrant, current().purpose) == (NEW, "Names sheets.")

    asked = ask_correction(current(), owner, {"registrant": OLD}, "It has moved back.")
    correct(current(), registrar, {"registrant": "Ask third@example.org"}, "It has moved on.")
    with pytest.raises(workflow.Refused, match="another text was published for: Registrant"):
        approve_correction(asked, registrar)


def test_a_request_is_not_published_on_a_later_version(as_, namespace, owner, expert, registrar):
    asked = ask_correction(current(), owner, {"assignment": "Only digits are used."}, "Clearer.")
    client = as_(registrar)
    opened_before = client.get(asked.get_absolute_url())
    letters = "NSS = 1*(DIGIT / ALPHA)"
    approve_and_register(revision_of(namespace, owner, abnf=letters, syntax=letters), expert)
    page = press(client, opened_before, "Publish the correction")
    assert "It corrects version 1, and version 2 has been published since" in text(page)
    assert (current().version, current().correction, buttons(page)) == (2, 0, ["Decline"])


def test_a_request_ends_with_its_applicants_post(namespace, owner, outsider, registrar):
    add_maintainer(namespace, owner, outsider)
    asked = ask_correction(current(), outsider, {"registrant": NEW}, "It has moved.")
    workflow.remove_maintainer(namespace, owner, outsider)
    with pytest.raises(workflow.Refused, match="no longer maintains"):
        approve_correction(asked, registrar)


def test_a_revision_under_way_does_not_undo_a_correction(namespace, owner, expert, registrar):
    request = revision_of(namespace, owner, purpose="Names mosses too.")
    correct(current(), registrar, {"registrant": NEW, "purpose": "Names sheets."}, "Two slips.")
    draft = Draft.objects.get(request=request)
    assert (draft.registrant, draft.purpose) == (NEW, "Names mosses too.")
    approve_and_register(request, expert)
    assert current().version == 2
    assert unsubmitted_edits(Draft.objects.get(request=request)) == {}
    assert (current().registrant, current().purpose) == (NEW, "Names mosses too.")


def test_a_form_that_was_opened_before_a_correction_says_so(as_, owner, registrar):
    client = as_(owner)
    form = client.get("/requests/new/?revise=herbarium")
    correct(current(), registrar, {"registrant": NEW}, "It has moved.")
    page = press(client, form, "Save draft", purpose="Names mosses too.")
    assert "was published after you opened this page" in text(page)
    assert not Draft.objects.exclude(base=None)
    press(client, page, "Save draft", registrant=NEW)
    draft = Draft.objects.get(base=current())
    assert (draft.registrant, draft.purpose) == (NEW, "Names mosses too.")


def test_an_error_in_a_field_does_not_use_up_that_warning(as_, owner, registrar):
    client = as_(owner)
    form = client.get("/requests/new/?revise=herbarium")
    correct(current(), registrar, {"registrant": NEW}, "It has moved.")
    page = press(client, form, "Save draft", title="Too long. " * 100)
    page = press(client, page, "Save draft", title="Sheets")
    assert "was published after you opened this page" in text(page)
    assert not Draft.objects.exclude(base=None)


def test_a_round_is_not_shown_as_undoing_a_later_correction(client, namespace, owner, registrar):
    request = revision_of(namespace, owner, purpose="Names mosses too.")
    correct(current(), registrar, {"registrant": NEW}, "It has moved.")
    added = " ".join(html(client.get(request.get_absolute_url())).xpath("//ins//text()"))
    assert ("mosses" in added, "quillon" in added) == (True, False)


def test_a_correction_is_no_edit_of_a_withdrawn_revision(namespace, owner, registrar):
    request = revision_of(namespace, owner)
    workflow.withdraw(request, owner)
    correct(current(), registrar, {"registrant": NEW}, "It has moved.")
    assert unsubmitted_edits(Draft.objects.get(request=request)) == {}


def test_closing_an_account_erases_what_it_asked_for(namespace, owner, outsider, registrar):
    add_maintainer(namespace, owner, outsider)
    gone = ask_correction(current(), outsider, {"registrant": "Ask me@example.org"}, "It is mine.")
    close_account(outsider, outsider)
    with pytest.raises(workflow.Refused, match="closed their account"):
        approve_correction(gone, registrar)
    asked = ask_correction(current(), owner, {"registrant": NEW}, "It has moved.")
    assert list(CorrectionRequest.objects.all()) == [asked]


def test_many_corrections_take_no_more_queries(as_, owner, registrar):
    def count(address):
        reader.get(address)
        with CaptureQueriesContext(connection) as queries:
            assert reader.get(address).status_code == 200
        return len(queries)

    def add(numbers):
        for number in numbers:
            asked = ask_correction(current(), owner, {"purpose": f"Names {number}."}, "A slip.")
            approve_correction(asked, registrar)

    reader = as_(owner)
    pages = [HISTORY, FORM, "/namespaces/herbarium/", "/requests/mine/"]
    add(range(2))
    few = list(map(count, pages))
    add(range(2, 20))
    assert list(map(count, pages)) == few


@pytest.mark.parametrize("passage", ["quillon@example.org", "desk@example.org"])
def test_a_takedown_reaches_both_sides_of_the_diff(client, owner, registrar, passage):
    reason = "It was quillon@example.org and is desk@example.org now."
    asked = ask_correction(current(), owner, {"registrant": NEW}, reason)
    approve_correction(asked, registrar, reason)
    take_down(passage, OPERATOR, "Private.")

    page = client.get(HISTORY)
    assert passage not in page.text
    assert "[redacted]" in html(page).xpath("//del/text() | //ins/text()")
    for model in apps.get_models():
        assert passage not in str(list(model._base_manager.values())), model


def test_a_withheld_wording_is_in_no_diff(client, registrar):
    correct(current(), registrar, {"registrant": NEW}, "It has moved.")
    # The first release took text down in this way, and left it in the row.
    Revision.objects.filter(correction=0).update(withheld=True)
    assert "quillon" not in client.get(HISTORY).text
    assert client.get(f"{HISTORY}0.txt").status_code == 404


def test_only_a_local_text_is_corrected_here(as_, registrar, outsider):
    assert as_(registrar).get("/namespaces/isbn/correct/").status_code == 403
    assert as_(registrar).post("/namespaces/isbn/correct/").status_code == 403
    assert as_(outsider).get(FORM).status_code == 403
