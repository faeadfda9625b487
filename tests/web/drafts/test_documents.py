"""A document fills the empty fields of the form, and replaces nothing unasked."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from namespaces.models import Draft
from tests.factories import TEXTS, registered, revision_of
from tests.pages import buttons, form_data, html, press, text
from urnkit.registration import Template, write_template

NEW, READ, APPLY = "/requests/new/", "Read it into the form", "Apply my choices"


@pytest.fixture
def client(as_, owner):
    return as_(owner)


def typed(page):
    return form_data(html(page), "Save draft")[1]


def read(client, pasted, **fields):
    return press(client, client.get(NEW), READ, pasted=pasted, **fields)


def whole(nid, **texts):
    return write_template(Template.from_texts(texts, nid=nid))


@pytest.mark.parametrize("pasted", ["Purpose: Ours.", "## Purpose\n\nOurs.", "> Purpose: Ours."])
def test_one_section_is_enough_and_is_saved(client, pasted):
    assert "It filled in Purpose." in text(read(client, pasted))
    assert Draft.objects.get().purpose == "Ours."


@pytest.mark.parametrize(
    "heading",
    [
        "Security Considerations",
        "7.  Security Considerations",
        "## Security considerations",
        "== Security Considerations",
        "**Privacy Considerations:**",
    ],
)
@pytest.mark.parametrize("is_file", [False, True])
def test_a_lone_section_may_be_a_file_and_have_other_words_as_its_heading(client, heading, is_file):
    section = f"{heading}\n\nNone is known."
    file = {"file": SimpleUploadedFile("part.txt", section.encode())} if is_file else {}
    read(client, "" if is_file else section, **file)
    assert Draft.objects.get().security_and_privacy == "None is known."


@pytest.mark.parametrize(
    "document",
    [
        "Dear all,\n\nSecurity is important.",
        "# Kites\n\nA.\n\n# Strings\n\nB.\n\n# Winds\n\nC.\n\n# Security Considerations\n\nD.",
        "Request for Comments: 99901\n\n1.  Security Considerations\n\n   None.",
    ],
)
def test_a_section_of_some_other_document_is_not_taken(client, document):
    page = read(client, "", file=SimpleUploadedFile("other.txt", document.encode()))
    assert "No registration template was found" in text(page)


def test_markdowns_bold_is_bold_in_the_preview(client):
    page = press(client, read(client, "## Purpose\n\nOnly **our** sheets.", nid="ours"), "Preview")
    assert html(page).xpath("//*[@class='prose']//strong/text()") == ["our"]


def test_a_greeting_is_appended_and_only_once(client):
    pasted = "Dear all,\n\nRegistrant: Us\n\nSyntax: Digits.\n\nAssignment: By us."
    page = read(client, pasted, additional_information="Mine.")
    assert APPLY not in buttons(press(client, page, READ, pasted=pasted))
    assert Draft.objects.get().additional_information == "Mine.\n\nDear all,"


@pytest.mark.parametrize(
    ("choice", "result"),
    [("keep", "Mine."), ("replace", "Theirs."), ("append", "Mine.\n\nTheirs.")],
)
def test_a_typed_field_changes_only_as_is_chosen(client, choice, result):
    read(client, "Purpose: Theirs.", purpose="Mine.")
    assert Draft.objects.get().purpose == "Mine."
    page = client.get(f"/requests/{Draft.objects.get().pk}/edit/")  # as after a reload
    shown = html(page).get_element_by_id("offers").xpath(".//pre/text()")
    assert shown == ["Mine.", "Theirs."]
    assert APPLY not in buttons(press(client, page, APPLY, **{"offer-purpose": choice}))
    assert Draft.objects.get().purpose == result


def test_an_offer_waits_through_other_saves(client):
    page = read(client, "Purpose: Theirs.", purpose="Mine.")
    press(client, page, APPLY, action="autosave", **{"offer-purpose": "replace"})
    assert APPLY in buttons(press(client, page, "Save draft"))
    assert Draft.objects.get().purpose == "Mine."


def test_what_is_replaced_is_among_the_earlier_states_even_if_it_was_just_typed(client):
    page = read(client, whole("theirs", purpose="Theirs."), purpose="Mine.", nid="mine")
    press(client, page, "Replace all of mine", purpose="Mine, edited.")
    draft = Draft.objects.get()
    assert (draft.nid, draft.purpose) == ("theirs", "Theirs.")
    assert draft.states.first().purpose == "Mine, edited."


@pytest.mark.parametrize("placeholder", ["TBD", "None", "N/A", "TODO: write this"])
def test_a_placeholder_never_wins(client, placeholder):
    page = read(client, f"Purpose: {placeholder}", purpose="Mine.")
    assert "only a placeholder for Purpose" in text(page)
    assert (APPLY in buttons(page), Draft.objects.get().purpose) == (False, "Mine.")


def test_another_template_takes_back_only_what_the_first_put_in(client):
    first = whole("first", registrant="Us", purpose="One.", syntax="A.", assignment="By us.")
    both = first + "\n\n" + whole("second", purpose="Two.", resolution="No.", documentation="x")
    page = press(client, read(client, both, registrant="Us", syntax="Mine."), "second")
    draft = Draft.objects.get()
    assert (draft.nid, draft.purpose, draft.assignment) == ("second", "Two.", "")
    assert (draft.registrant, draft.syntax, APPLY in buttons(page)) == ("Us", "Mine.", False)


def test_a_paste_beside_a_file_is_not_dropped(client):
    file = SimpleUploadedFile("template.txt", whole("sheets", purpose="Filed.").encode())
    page = read(client, "Syntax: Pasted.", file=file)
    assert "Your paste has not been read yet" in text(page)
    press(client, page, READ)
    assert (Draft.objects.get().purpose, Draft.objects.get().syntax) == ("Filed.", "Pasted.")


def test_the_examples_can_follow_a_changed_nid(client):
    fields = {"examples": "urn:old:1", "counterexamples": "urn:old:x", "syntax": "As urn:old:1."}
    page = press(client, client.get(NEW), "Save draft", nid="new", **fields)
    page = press(client, page, "Start them with urn:new: here and in Syntax")
    assert [typed(page)[key] for key in fields] == ["urn:new:1", "urn:new:x", "As urn:new:1."]


def test_a_revision_that_drops_an_equivalence_is_told_so_with_no_names(owner, expert):
    namespace = registered(owner, expert, abnf="NSS = 1*ALPHA", equivalence="lowercase NSS")
    request = revision_of(namespace, owner, equivalence="")
    assert "equivalence-narrowed" in [finding["code"] for finding in request.round.findings]
    assert request.round.narrows


def test_a_registered_informal_request_has_its_number_in_its_title(client, owner, expert):
    namespace = registered(owner, expert, kind="informal", title="The urn-N sheets")
    assert f"The {namespace.nid} sheets" in text(client.get("/requests/"))


def test_replacing_all_leaves_a_field_that_is_no_longer_offered(client):
    mine = dict.fromkeys(["purpose", "syntax", "assignment"], "Mine.")
    page = read(client, "Purpose: Theirs.\n\nSyntax: Theirs.\n\nAssignment: Theirs.", **mine)
    page = press(client, page, "Save draft", purpose="Mine.\n\nTheirs.")
    press(client, page, "Replace all of mine")
    assert (Draft.objects.get().purpose, Draft.objects.get().syntax) == (
        "Mine.\n\nTheirs.",
        "Theirs.",
    )


def test_submitting_asks_about_an_offer_that_still_waits(client):
    page = press(
        client, read(client, "Purpose: Better.", nid="sheets", **TEXTS), "Submit for review"
    )
    assert "a document’s for Purpose" in text(page)
    assert Draft.objects.get().request.state == "draft"
