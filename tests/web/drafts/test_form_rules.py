"""Rules on their way out of the form and into it, and the model template."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from namespaces.models import Draft, Request
from tests.factories import drafted, registered
from tests.pages import buttons, form_data, html, press, text
from tests.urnkit.registration.lint.test_check_syntax import DOCUMENT
from urnkit.grammar import RULE_LABELS
from urnkit.registration import lint_reading, read_document
from urnkit.urn import NidSet

NEW = "/requests/new/"
RULES = {
    "abnf": 'NSS = code ":" sheet\ncode = 1*ALPHA\nsheet = 1*DIGIT',
    "examples": "urn:herbarium:K:18",
    "counterexamples": "urn:herbarium:K:19",
    "validators": "luhn sheet",
    "advice": "none-of code x ; Use a real code.",
    "equivalence": "lowercase code",
    "resolver_kind": "url",
    "resolver": "https://example.org/{code}/{sheet}",
}


@pytest.fixture
def client(as_, owner):
    return as_(owner)


def rule_fields(page):
    _, sent = form_data(html(page), "Save draft")
    return {key: sent.get(key, "") for key in RULE_LABELS}


def upload(client, content, **typed):
    file = SimpleUploadedFile("template.txt", content)
    return press(client, client.get(NEW), "Read it into the form", file=file, **typed)


def test_a_drafts_download_reads_back_into_the_form(client):
    file = press(client, client.get(NEW), "Download as text", nid="herbarium", **RULES)
    assert rule_fields(upload(client, file.content)) == RULES


def test_a_versions_download_reads_back_into_the_form(client, owner, expert):
    registered(owner, expert, **RULES)
    file = client.get("/namespaces/herbarium/versions/1/template.txt")
    assert rule_fields(upload(client, file.content)) == RULES


def test_a_download_never_leaves_out_a_line_that_cannot_be_read(client):
    page = press(client, client.get(NEW), "Download as text", validators="luhn\nlune sheet")
    assert "the file would lack your Validators. Line 2" in text(page)
    assert Draft.objects.get().validators == "luhn\nlune sheet"


@pytest.mark.parametrize("mine", [{"abnf": "NSS = DIGIT"}, {"validators": "unreadable"}])
def test_a_documents_rules_replace_typed_ones_only_when_asked(client, owner, mine):
    file = client.get(f"/requests/{drafted(owner, **RULES).pk}/draft.txt")
    page = upload(client, file.content, **mine)
    assert rule_fields(page).items() >= (mine | {"examples": ""}).items()
    page = press(client, page, "Replace my rules with the document’s", purpose="Edited since")
    assert rule_fields(page) == RULES
    assert "Edited since" in text(page)


def test_choosing_another_template_of_a_document_takes_the_firsts_rules_away(client, owner):
    drafts = drafted(owner, "herbarium", **RULES), drafted(owner, "second")
    both = b"\n\n".join(client.get(f"/requests/{each.pk}/draft.txt").content for each in drafts)
    page = upload(client, both)
    assert rule_fields(page) == RULES
    empty = dict.fromkeys(RULES, "") | {"resolver_kind": "url"}
    assert rule_fields(press(client, page, "second")) == empty


def test_each_example_shows_where_it_resolves(client):
    report = text(press(client, client.get(NEW), "Preview", nid="herbarium", **RULES))
    assert "It resolves to https://example.org/k/18" in report


def test_the_model_has_no_finding_and_can_be_submitted(client):
    guide = html(client.get("/guide/"))
    (address,) = guide.xpath("//a[text()='model template']/@href")
    (link,) = html(client.get(address)).xpath("//a[text()='Download as text']/@href")
    content = client.get(link).content
    (reading,) = read_document(content)
    assert lint_reading(reading, registered=NidSet()) == []
    page = upload(client, content)
    assert "Change them in the builder" in buttons(page)
    press(client, page, "Submit for review")
    submitted = Request.objects.get().round
    assert (submitted.findings, submitted.rules) == ([], reading.rules.as_dict())


def test_a_grammar_that_is_taken_from_another_section_is_shown(client):
    document = DOCUMENT.format(syntax="See Section 2.", start="sheet-name", lead="")
    (taken,) = html(upload(client, document.encode())).xpath("//section[@class='card']/pre")
    assert taken.text.split() == ["sheet-name", "=", "serial", "serial", "=", "4DIGIT"]
