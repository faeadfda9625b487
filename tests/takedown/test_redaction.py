import re

import pytest
from django.apps import apps
from django.db import IntegrityError, transaction

from namespaces import workflow
from namespaces.models import Change, Comment, Draft, Request, Stance, Status
from namespaces.rights import Actor
from namespaces.takedown import redaction
from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.quotes import pieces_in_findings
from namespaces.takedown.search import survey
from registry.jobs.running import NO_PROGRESS
from tests.factories import (
    approve_and_register,
    record,
    registered,
    revision_of,
    submitted,
)

PHONE = "+1 555-0147 ext 7"
WITH_PHONE = f"Example Herbarium, curator@example.org, at home on {PHONE}."


@pytest.fixture
def namespace(owner, expert):
    return registered(owner, expert, registrant=WITH_PHONE, resolver="https://example.org/{NSS}")


def stored_rows_holding(text):
    models = apps.get_models()
    rows = ((model, row) for model in models for row in model._base_manager.values())
    # As a word, since any four digits turn up now and then in a hash or a time.
    word = re.compile(rf"(?<![0-9a-f]){text}(?![0-9a-f])")
    return {
        m.__name__
        for m, row in rows
        for each in row.values()
        if isinstance(each, str | dict | list) and word.search(str(each))
    }


def take_down(namespace, registrar, passage=PHONE):
    left = redaction.take_down(passage, Actor(registrar), f"Private: {passage}")
    namespace.refresh_from_db()
    return left.places.listed + left.staying.listed


def test_it_goes_from_everything_of_the_namespace(namespace, owner, expert, registrar):
    moved = {"registrant": "Example Herbarium", "purpose": "Ring +1 555-\n0147\next 7 to ask."}
    second = revision_of(namespace, owner, title=f"Call {PHONE}", **moved)
    workflow.comment(second, expert, f"Is {PHONE} right?")
    approve_and_register(second, expert)
    workflow.set_status(namespace, registrar, Status.DEPRECATED, f"Ask at {PHONE}")
    revision_of(namespace, owner, abnf=f"NSS = 1*DIGIT ; {PHONE}", examples="urn:herbarium:1")
    expected = {"Revision", "Round", "Comment", "Draft", "Message", "Event", "Request", "Namespace"}
    assert stored_rows_holding("0147") == expected | {"SearchEntry", "DraftState"}
    before = Change.objects.count()

    take_down(namespace, registrar)
    assert stored_rows_holding("0147") == set()
    first, second = namespace.revisions.served()
    assert first.registrant == "Example Herbarium, curator@example.org, at home on [redacted]."
    assert (second.purpose, second.correction) == ("Ring [redacted] to ask.", 1)
    assert [(c.action, c.version) for c in Change.objects.all()[before:]] == [
        ("corrected", 1),
        ("corrected", 2),
    ]
    assert Request.objects.open().get().state == "in_review"


def test_queued_mail_does_not_keep_a_quoted_part(owner, expert, registrar):
    request = submitted(owner, registrant=WITH_PHONE)
    workflow.comment(request, expert, "Is this wise?", ["registrant"], quote="home on +1 555-0147")
    take_down(approve_and_register(request, expert), registrar)
    assert stored_rows_holding("0147") == set()


@pytest.mark.parametrize("ending", [None, workflow.withdraw])
def test_it_goes_from_a_request_that_was_never_registered(namespace, owner, registrar, ending):
    other = submitted(owner, "other", registrant=WITH_PHONE)
    if ending:
        ending(other, owner)
    assert take_down(namespace, registrar) == []
    assert stored_rows_holding("0147") == set()
    assert other.events.last().action == "redact"


def test_the_rules_in_force_keep_their_verdicts_and_keys(owner, expert, registrar, client):
    abnf = 'NSS = "rude:" 1*DIGIT ; rude indeed'
    namespace = registered(owner, expert, abnf=abnf, equivalence="ignore-characters NSS rude")
    address = "/api/v1/urns/check/?urn=urn:herbarium:rude:1"
    before = client.get(address).json()
    places = take_down(namespace, registrar, "rude")
    assert {place.field for place in places if place.stays} == {"abnf", "equivalence"}
    assert namespace.current.rules["abnf"] == 'NSS = "rude:" 1*DIGIT ; [redacted] indeed'
    assert client.get(address).json() == before
    assert revision_of(namespace, owner).state == "in_review"


def test_names_can_be_written_after_a_comment_in_the_grammar_is_redacted(owner, expert, registrar):
    take_down(registered(owner, expert, abnf=f"NSS = 1*DIGIT ; {PHONE}"), registrar)
    assert record("urn:herbarium:1").state == "assigned"


def test_an_open_round_whose_rules_change_goes_back(namespace, owner, registrar):
    request = revision_of(namespace, owner, abnf='NSS = "rude:" 1*DIGIT')
    take_down(namespace, registrar, "rude")
    request.refresh_from_db()
    assert request.state == "changes_requested"


def test_a_resolver_is_cleared_and_never_repointed(namespace, registrar, client):
    take_down(namespace, registrar, "example.org/")
    assert namespace.rules_in_force is None
    assert client.get("/uri-res/N2L?urn:herbarium:1").status_code == 404


def test_an_open_tab_cannot_bring_it_back(namespace, owner, registrar):
    request = revision_of(namespace, owner)
    edition = Draft.objects.get(request=request).edition
    take_down(namespace, registrar)
    with pytest.raises(workflow.Stale):
        workflow.save_draft(Draft.objects.get(request=request), owner, edition=edition)


def test_the_passage_is_not_remembered(namespace, owner, outsider, registrar):
    request = revision_of(namespace, owner)
    take_down(namespace, registrar)
    workflow.comment(request, outsider, f"Is it +1 555-0146 ext 7, or {PHONE}?")
    assert PHONE in Comment.objects.get(author=outsider).text
    assert record("urn:herbarium:1-555-0147-ext-7").state == "assigned"


def test_the_experts_report_still_downloads(owner, expert, registrar, client):
    request = submitted(owner, track="standards", registrant=WITH_PHONE)
    workflow.take_position(request, expert, Stance.APPROVE)
    take_down(workflow.register(request, registrar, "Directed."), registrar)
    assert "at home on [redacted]" in client.get(f"/requests/{request.pk}/report.txt").text


def test_an_informal_namespaces_first_round_is_found(owner, expert, registrar):
    namespace = registered(owner, expert, kind="informal", purpose="See urn:urn-N:hush here.")
    take_down(namespace, registrar, "urn:urn-9:hush")
    assert stored_rows_holding("hush") == set()


@pytest.mark.parametrize(("passage", "cause"), [("ab", "at least 3"), ("absent", "Nothing")])
def test_a_refusal_names_its_cause(namespace, registrar, passage, cause):
    with pytest.raises(workflow.Refused, match=cause):
        take_down(namespace, registrar, passage)


def test_only_a_registrar_redacts(namespace, expert):
    with pytest.raises(workflow.NotAllowed):
        take_down(namespace, expert)


def test_the_database_allows_no_other_edit(namespace, owner):
    workflow.comment(Request.objects.get(), owner, "Thanks.")
    with pytest.raises(IntegrityError), transaction.atomic():
        Comment.objects.update(text="Something else.")


def test_a_registrar_cannot_destroy_a_suggestion_through_their_own_text(expert, registrar):
    quote = "Each member numbers its own sheets"
    workflow.suggest(submitted(registrar), expert, "assignment", "An office does", quote=quote)
    redaction.take_down("own sheets and never reuses", Actor(registrar), "Private.")
    kept = Comment.objects.values_list("quote", "suggestion").get()
    assert kept == ("Each member numbers its [redacted]", "An office does")


def test_a_suggestion_that_a_redaction_has_emptied_says_so(owner, expert, registrar):
    request = submitted(owner, registrant=WITH_PHONE)
    comment = workflow.suggest(request, expert, "registrant", "+1 555 0147 ext. 7", quote=PHONE)
    redaction.take_down(PHONE, Actor(registrar), "Private.")
    with pytest.raises(workflow.Refused, match="nothing to change"):
        workflow.apply_suggestion(comment, owner)


def test_a_suggestion_beside_the_passage_can_still_be_applied(owner, expert, registrar):
    purpose = f"Names ferns. Ring {PHONE} for the office, on weekdays."
    request = submitted(owner, purpose=purpose)
    beside = workflow.suggest(request, expert, "purpose", purpose.replace("the office", "a desk"))
    apart = workflow.suggest(request, expert, "purpose", "Names mosses", quote="Names ferns")
    assert beside.quote.startswith("7 for the")

    found = survey(Passage(PHONE), Actor(registrar), NO_PROGRESS)
    listed = {
        (line.target[1], line.field) for line in found.places.listed if "comment" in line.target[0]
    }
    assert listed == {(beside.pk, "quote"), (beside.pk, "suggestion")}
    redaction.take_down(PHONE, Actor(registrar), "Private.", found)
    assert workflow.apply_suggestion(beside, owner)
    assert workflow.apply_suggestion(apart, owner)
    assert Draft.objects.get().purpose == "Names mosses. Ring [redacted] for a desk, on weekdays."


def test_a_finding_loses_the_piece_that_it_quotes(owner, registrar):
    request = submitted(owner, purpose=f"Names ferns. Ring {PHONE}.")
    quoting = {"field": "purpose", "message": "“ferns. Ring +1 555-…” follows “Names…”."}
    request.round.findings = [quoting]
    marks = pieces_in_findings(request.round, Passage(PHONE))
    assert marks.redact(quoting["message"]) == "“ferns. Ring [redacted]…” follows “Names…”."


def test_other_peoples_words_stay(namespace, outsider, expert, registrar):
    theirs = "Switchboard +1 555-0147 ext 70, or +1 555-0146 ext 7."
    other = registered(outsider, expert, "ferns", registrant=theirs)
    assert take_down(namespace, registrar) == []
    assert [each.registrant for each in other.revisions.all()] == [theirs]
    assert not other.events.filter(action="redact").exists()


def test_an_e_mail_address_does_not_take_its_domain_along(owner, expert, registrar, client):
    contact = "Jo, jo@ferns.example.org, or mary.jo@ferns.example.org"
    resolver = "https://ferns.example.org/{NSS}"
    namespace = registered(owner, expert, registrant=contact, resolver=resolver)
    take_down(namespace, registrar, "jo@ferns.example.org")
    assert namespace.current.registrant == "Jo, [redacted], or mary.jo@ferns.example.org"
    assert client.get("/uri-res/N2L?urn:herbarium:1").status_code == 303


def test_what_was_written_after_the_preview_is_left_and_listed(namespace, owner, registrar):
    name = record("urn:herbarium:1", title=f"Ring {PHONE}")
    found = survey(Passage(PHONE), Actor(registrar), NO_PROGRESS)
    workflow.comment(Request.objects.get(), owner, f"Later: {PHONE}")
    record(name.urn, update=True, title=f"Edited: {PHONE}")
    left = redaction.take_down(PHONE, Actor(registrar), "Private.", found)
    assert {"text", "title"} <= {line.field for line in left.places.listed}
    assert Comment.objects.last().text == f"Later: {PHONE}"
    name.refresh_from_db()
    assert name.title == f"Edited: {PHONE}"
