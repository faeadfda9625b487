import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from namespaces import workflow
from namespaces.models import Draft, Request, Stance
from tests.factories import PASSWORD, TEXTS, drafted, registered, submitted
from tests.pages import buttons, finding_codes, form_data, html, press, text
from urnkit.registration import TEXT_FIELDS, Template, read_document, write_template

NEW = "/requests/new/"


@pytest.fixture
def client(as_, owner):
    return as_(owner)


def typed(response):
    return form_data(html(response), "Save draft")[1]


def document(nid="herbarium", **fields):
    return write_template(Template.from_texts(TEXTS | fields, nid=nid, version=1))


def test_the_easy_questions_come_first_and_the_preview_has_the_order_of_the_rfc(client):
    page = html(press(client, client.get(NEW), "Preview", **TEXTS))
    asked = page.xpath("//form[@id='draft-form']//textarea/@name")
    assert asked[1:3] == ["registrant", "purpose"]  # after the box for a pasted document
    assert asked.index("documentation") < asked.index("syntax") < asked.index("abnf")
    assert set(TEXT_FIELDS) - set(asked) == {"revision_information"}
    shown = page.xpath("//*[@id='preview']//section/h3/@id")
    assert shown == [key for key in TEXT_FIELDS if key in TEXTS]


def test_an_incomplete_draft_is_saved_and_then_submitted(client):
    page = press(client, client.get(NEW), "Save draft", purpose="Half\r\ndone")
    request = Request.objects.get()
    assert page.redirect_chain == [(f"/requests/{request.pk}/edit/", 302)]
    assert typed(page)["purpose"] == "Half\ndone"
    page = press(client, page, "Submit for review", nid="herbarium", **TEXTS)
    assert page.redirect_chain == [(f"/requests/{request.pk}/", 302)]
    assert "Waiting for the experts" in text(page)


@pytest.mark.parametrize(
    ("nid", "rule"),
    [("ISBN", 1), ("urn-9", 2), ("ab", 3), ("de-foo", 3), ("xn--abc", 3), ("X-foo", 4)],
)
def test_a_refusal_names_the_rule_and_keeps_everything(client, nid, rule):
    page = press(client, client.get(NEW), "Submit for review", nid=nid, **TEXTS)
    (link,) = html(page).xpath("//*[@class='error-summary']//a[@href='#id_nid']")
    assert f"(rule {rule})" in link.text
    assert typed(page).items() >= (TEXTS | {"nid": nid}).items()
    press(client, page, "Submit for review", nid="herbarium")
    assert Request.objects.get().state == "in_review"


@pytest.mark.parametrize("size", [100_001, 1_000_000])
def test_an_overlong_field_comes_back_with_the_limit(client, size):
    page = press(client, client.get(NEW), "Save draft", purpose="x" * size, syntax="Kept")
    assert "limited to 100,000 characters" in text(page)
    assert (len(typed(page)["purpose"]), typed(page)["syntax"]) == (size, "Kept")


@pytest.mark.parametrize("label", ["Save draft", "Submit for review"])
def test_a_form_posted_twice_makes_one_request(client, label):
    blank = client.get(NEW)
    for _ in range(2):
        press(client, blank, label, nid="herbarium", **TEXTS)
    assert Request.objects.get().rounds.count() <= 1


def test_going_back_to_fill_it_in_anew_makes_a_second(client):
    blank = client.get(NEW)
    for nid in ("herbarium", "fungarium"):
        press(client, blank, "Submit for review", nid=nid, **TEXTS)
    assert [request.nid for request in Request.objects.all()] == ["fungarium", "herbarium"]


def test_another_tabs_save_is_noticed(client, owner):
    address = f"/requests/{drafted(owner).pk}/edit/"
    first, second = client.get(address), client.get(address)
    press(client, first, "Save draft", purpose="First")
    assert press(client, second, "Save draft", action="autosave").status_code == 409
    warned = press(client, second, "Save draft", purpose="Second")
    assert "another tab" in text(warned)
    assert (Draft.objects.get().purpose, typed(warned)["purpose"]) == ("First", "Second")
    press(client, warned, "Save draft")
    assert Draft.objects.get().purpose == "Second"


def test_text_for_a_request_that_closed_meanwhile_is_handed_back(client, owner, expert):
    request = submitted(owner)
    page = client.get(f"/requests/{request.pk}/edit/")
    workflow.reject(request, expert, "No.")
    page = press(client, page, "Submit for review", purpose="An hour's work")
    assert "rejected" in text(page)
    assert typed(page)["purpose"] == "An hour's work"


def test_work_survives_an_expired_login(client, owner):
    page = client.get(NEW)
    client.logout()
    login = press(client, page, "Submit for review", purpose="An hour's work")
    page = press(client, login, "Sign in", login=owner.email, password=PASSWORD)
    assert typed(page)["purpose"] == "An hour's work"
    assert not Request.objects.exists()


def test_work_survives_a_changed_token_but_another_site_plants_nothing(as_, owner):
    client = as_(owner, enforce_csrf_checks=True)
    data = {"action": "submit", "purpose": "Mine"}
    assert client.post(NEW, data, headers={"Origin": "https://example.org"}).status_code == 403
    page = client.post(NEW, data, headers={"Origin": "http://testserver"}, follow=True)
    assert typed(page)["purpose"] == "Mine"
    assert not Request.objects.exists()


def test_an_upload_fills_the_form_and_offers_its_grammar(client):
    content = document(syntax="Thus:\n\n  NSS = 1*DIGIT").encode("utf-16")
    file = SimpleUploadedFile("template.txt", content)
    page = press(client, client.get(NEW), "Read it into the form", file=file)
    assert typed(page)["nid"] == "herbarium"
    assert typed(page)["purpose"] == TEXTS["purpose"]
    assert typed(page)["abnf"] == Draft.objects.get().abnf == "NSS = 1*DIGIT"


def test_a_faulty_grammar_is_taken_only_on_request(client):
    pasted = document(syntax='Thus:\n\n  NSS = sheet ":" 1*DIGIT\n  part = 1*ALPHA')
    page = press(client, client.get(NEW), "Read it into the form", pasted=pasted)
    assert typed(page)["abnf"] == ""
    assert typed(press(client, page, "Use it as the grammar"))["abnf"].startswith("NSS = sheet")


def test_one_of_several_templates_can_be_chosen(client):
    pasted = document("first") + "\n\n" + document("second")
    page = press(client, client.get(NEW), "Read it into the form", pasted=pasted)
    assert typed(page)["nid"] == "first"
    assert typed(press(client, page, "second"))["nid"] == "second"


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"%PDF-1.7 ...", "PDF"), (b"Hello", "template"), (b"x" * 2**22, "2 MB")],
    ids=["pdf", "prose", "large"],
)
def test_an_unreadable_upload_says_why(client, content, cause):
    file = SimpleUploadedFile("upload", content)
    page = press(client, client.get(NEW), "Read it into the form", file=file)
    assert cause in html(page).find_class("error-summary")[0].text_content()


def test_preview_shows_the_text_and_its_findings_without_submitting(client):
    page = press(client, client.get(NEW), "Preview", nid="deu", **TEXTS)
    preview = html(page).get_element_by_id("preview").text_content()
    assert TEXTS["purpose"] in preview
    assert "ISO 3166" in preview
    assert Request.objects.get().state == "draft"


def test_anyone_drafts_a_revision_for_iana_and_downloads_it(client):
    page = client.get(NEW + "?revise=ISBN")
    assert "Submit for review" not in buttons(page)
    file = press(client, page, "Download as text", revision_information="New contact.", **TEXTS)
    (reading,) = read_document(file.content)
    assert (reading.template.nid, reading.template.revision_information) == ("isbn", "New contact.")


def test_a_revision_starts_from_the_current_version(client, as_, owner, outsider, expert):
    registered(owner, expert)
    assert as_(outsider).get(NEW + "?revise=herbarium").status_code == 403
    page = client.get(NEW + "?revise=herbarium")
    assert typed(page)["purpose"] == TEXTS["purpose"]
    saved = press(client, page, "Save draft")
    assert client.get(NEW + "?revise=herbarium").url == saved.redirect_chain[0][0]


def test_live_checks(client):
    assert "is available" in text(client.post("/requests/live/nid/", {"nid": "herbarium"}))
    assert "rule 1" in text(client.post("/requests/live/nid/", {"nid": "ISBN"}))
    rules = {"nid": "herbarium", "abnf": "NSS = 2DIGIT", "examples": "urn:herbarium:1"}
    report = text(client.post("/requests/live/rules/", rules))
    assert "Fails Example urn:herbarium:1 is refused" in report
    assert "Some names that your grammar admits urn:herbarium:" in report


def test_a_pasted_template_is_read_whichever_button_is_pressed(client):
    page = press(client, client.get(NEW), "Save draft", pasted=document("isbn", syntax="TODO"))
    assert typed(page)["purpose"] == TEXTS["purpose"]
    assert "nid-registered" in finding_codes(page)
    assert html(page).xpath("//*[@data-state-of='id_syntax']/text()") == ["Needs work"]


@pytest.mark.parametrize("pasted", ["", "Not a template"])
def test_a_failed_reading_keeps_what_was_typed(client, pasted):
    page = press(client, client.get(NEW), "Read it into the form", pasted=pasted, purpose="Mine")
    assert (typed(page)["purpose"], typed(page)["pasted"]) == ("Mine", pasted)


def test_a_draft_discarded_in_another_tab_is_saved_anew(client, owner):
    request = drafted(owner)
    page = client.get(f"/requests/{request.pk}/edit/")
    workflow.discard_draft(request, owner)
    press(client, page, "Save draft", purpose="Still here")
    assert Draft.objects.get().purpose == "Still here"


def test_going_back_to_an_earlier_page_counts_as_stale(client, owner):
    earlier = client.get(f"/requests/{drafted(owner).pk}/edit/")
    press(client, press(client, earlier, "Preview"), "Save draft", purpose="Later")
    assert "another tab" in text(press(client, earlier, "Save draft"))


def test_the_experts_notes_stand_beside_their_fields(client, owner, expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Whose?", fields=["purpose"])
    page = html(client.get(f"/requests/{request.pk}/edit/"))
    (remark,) = page.find_class("remark")
    assert "Whose?" in remark.text_content()
    assert remark.getnext().get("id") == "id_purpose-group"


def test_a_stranger_cannot_store_much_or_often(client):
    client.logout()
    assert client.post(NEW, {"purpose": "x" * 3_000_000}).status_code == 413
    client.handler.enforce_csrf_checks = True
    replies = [client.post(NEW, headers={"Origin": "http://testserver"}) for _ in range(11)]
    assert [reply.status_code for reply in replies[-2:]] == [302, 429]


def folded(page):
    return set(html(page).xpath("//details[not(@open)]//*[self::textarea or self::input]/@name"))


def test_a_new_form_folds_what_is_optional_and_nothing_else(client):
    hidden = folded(client.get(NEW))
    assert {"kind", "track", "abnf", "validators", "resolver", "additional_information"} <= hidden
    assert not hidden & {"nid", *TEXTS}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("kind", "informal"),
        ("track", "standards"),
        ("counterexamples", "x"),
        ("equivalence", "lowercase NSS"),
        ("resolver", "https://example.org/"),
        ("additional_information", "More."),
    ],
)
def test_a_fold_that_holds_something_is_open(client, name, value):
    assert name not in folded(press(client, client.get(NEW), "Save draft", **{name: value}))


def test_a_fold_with_a_remark_is_open(client, owner, expert):
    request = submitted(owner)
    about = ["rules", "additional_information"]
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Add some.", fields=about)
    hidden = folded(client.get(f"/requests/{request.pk}/edit/"))
    assert not hidden & {"abnf", "additional_information"}
    assert "resolver" in hidden


@pytest.mark.parametrize("nid", ["urn:bridge", "<urn:bridge:>", '"bridge"', "URN:bridge:"])
def test_a_nid_is_taken_from_what_surrounds_it(client, nid):
    note = f"“{nid}” was read as the NID “bridge”."
    live = client.post("/requests/live/nid/", {"nid": nid})
    assert "was read as the NID “bridge”" in live.text
    assert "bridge is available" in text(live)
    page = press(client, client.get(NEW), "Submit for review", nid=nid)
    assert note in text(page)
    assert typed(page)["nid"] == Draft.objects.get().nid == "bridge"


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ('<urn:abc:1>, "urn:abc:2" urn:abc:3', "urn:abc:1\nurn:abc:2\nurn:abc:3"),
        ("urn:abc:1,2\n\n(nss)\n'a',b", None),
    ],
)
def test_examples_are_tidied_only_where_that_is_plainly_meant(client, given, meant):
    page = press(client, client.get(NEW), "Save draft", examples=given, counterexamples=given)
    assert typed(page)["examples"] == typed(page)["counterexamples"] == (meant or given)
    assert ("were read as one name a line" in text(page)) == bool(meant)


def test_the_live_errors_are_those_of_a_submission(client):
    fields = TEXTS | {"nid": "ab", "purpose": "x" * 100_001}
    errors = client.post("/requests/live/errors/", fields).json()
    assert {name: len(each) for name, each in errors.items()} == {"nid": 1, "purpose": 1}
    assert client.post("/requests/live/errors/", TEXTS | {"kind": "informal"}).json() == {}
    assert not Request.objects.exists()


def test_errors_are_listed_in_the_order_of_the_questions(as_, owner):
    client = as_(owner)
    page = html(press(client, client.get("/requests/new/"), "Submit for review"))
    listed = page.xpath("//*[@class='error-summary']//@data-field")
    assert len(listed) == 8
    assert listed == [name for name in page.xpath("//main//@name") if name in listed]
