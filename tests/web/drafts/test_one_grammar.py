"""The form lets no registration have two grammars, and offers either for both."""

import pytest

from namespaces import workflow
from namespaces.models import Draft, Request, Round, Stance
from tests.factories import TEXTS, approve_and_register, drafted, registered, submitted
from tests.pages import buttons, finding_codes, form_data, html, press, text
from tests.urnkit.registration.lint.test_check_syntax import DOCUMENT
from urnkit.grammar import Rules
from urnkit.registration import Template, write_template

ANY, SIX = "NSS = 1*DIGIT", "NSS = 6DIGIT"
FROM_SYNTAX, FROM_RULES = "Use the grammar in Syntax for both", "Use the rules’ grammar for both"
DIFFERENCE = "The rules accept “urn:herbarium:0”, but the grammar in Syntax refuses it."


def syntax(abnf):
    return f"Case matters.\n\n```abnf\n{abnf}\n```\n\nThat is all."


@pytest.fixture
def client(as_, owner):
    return as_(owner)


@pytest.fixture
def revising(client, owner, expert):
    """The form of a revision, which has read a document with another grammar."""
    registered(owner, expert, syntax=syntax(ANY), abnf=ANY)
    texts = TEXTS | {"syntax": syntax(SIX), "revision_information": "Six digits."}
    second = write_template(Template.from_texts(texts, nid="herbarium", version=2))
    page = client.get("/requests/new/?revise=herbarium")
    return press(client, page, "Read it into the form", pasted=second)


@pytest.mark.parametrize("choice", ["replace", "append"])
@pytest.mark.parametrize(("button", "abnf"), [(FROM_SYNTAX, SIX), (FROM_RULES, ANY)])
def test_a_revised_grammar_must_be_settled(client, revising, choice, button, abnf):
    page = press(client, revising, "Apply my choices", **{"offer-syntax": choice})
    assert "Choose one, at Syntax below" in text(page)
    page = press(client, page, "Preview")
    assert "syntax-disagrees" in finding_codes(page)
    page = press(client, page, "Submit for review")
    assert DIFFERENCE in html(page).get_element_by_id("id_syntax_error").text_content()
    page = press(client, page, button)
    assert button not in buttons(page)
    draft = Draft.objects.get(request__state="draft")
    assert (draft.abnf, draft.syntax.count("NSS ="), abnf in draft.syntax) == (abnf, 1, True)
    assert draft.syntax.endswith("That is all.")
    workflow.submit(draft.request, draft.request.owner)


def test_the_grammar_that_loses_is_kept_though_it_was_only_just_typed(client, owner):
    page = client.get(f"/requests/{drafted(owner, syntax=syntax(SIX), abnf=ANY).pk}/edit/")
    press(client, page, FROM_SYNTAX, abnf="NSS = 5DIGIT")
    draft = Draft.objects.get()
    assert (draft.abnf, draft.states.first().abnf) == (SIX, "NSS = 5DIGIT")


def test_the_offer_appears_while_typing(client):
    typed = {"nid": "herbarium", "syntax": syntax(SIX), "abnf": ANY}
    fragment = client.post("/requests/live/rules/", typed)
    assert DIFFERENCE in text(fragment)
    assert "have no errors" not in text(fragment)


@pytest.fixture
def unchecked(monkeypatch):
    """Run something as a release did that never compared the two."""

    def run(action):
        with monkeypatch.context() as patch:
            patch.setattr("namespaces.workflow.requests.submission.draft_findings", lambda *_: [])
            patch.setattr("namespaces.workflow.requests.decisions.grammar_errors", lambda _: [])
            return action()

    return run


def test_an_earlier_round_with_two_grammars_is_shown_as_such(as_, owner, expert, unchecked):
    request = unchecked(lambda: submitted(owner, syntax=syntax(SIX), abnf=ANY))
    assert DIFFERENCE in text(as_(expert).get(f"/admin/namespaces/request/{request.pk}/change/"))
    workflow.take_position(request, expert, Stance.APPROVE)
    with pytest.raises(workflow.Refused, match="must submit another round"):
        workflow.register(request, expert)


def test_a_version_with_two_grammars_opens_and_can_be_revised(client, owner, expert, unchecked):
    unchecked(lambda: registered(owner, expert, syntax=syntax(SIX), abnf=ANY))
    assert client.get("/namespaces/herbarium/").status_code == 200
    page = client.get("/requests/new/?revise=herbarium")
    press(
        client, press(client, page, FROM_RULES, revision_information="Agrees."), "Submit for review"
    )
    approve_and_register(Request.objects.get(state="in_review"), expert)
    assert Round.objects.get(version=2).syntax == syntax(ANY)


def test_a_grammar_elsewhere_in_the_document_comes_into_the_form(client):
    pasted = DOCUMENT.format(syntax="See Section 2.", start="NSS", lead="")
    page = press(client, client.get("/requests/new/"), "Read it into the form", pasted=pasted)
    assert form_data(html(page), "Save draft")[1]["abnf"] == "NSS = serial\nserial = 4DIGIT"
    assert "The example “urn:sheets:x17” fails" in text(press(client, page, "Preview"))


def test_the_apis_linter_says_the_same(client):
    template = Template.from_texts(TEXTS | {"syntax": syntax(SIX)}, nid="herbarium", version=1)
    file = write_template(template, rules=Rules(ANY))
    reply = client.post("/api/v1/templates/lint/", file, content_type="text/plain").json()
    assert (reply["ok"], reply["results"][0]["findings"][0]["code"]) == (False, "syntax-disagrees")
