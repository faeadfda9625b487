import pytest

from namespaces import workflow
from namespaces.models import Stance
from namespaces.people.standards_bodies import record_body
from namespaces.workflow.namespaces.corrections import correct
from tests.factories import make_body, submitted


def test_the_standards_track_waits_for_a_direction(owner, expert, registrar):
    request = submitted(owner, track="standards")
    with pytest.raises(workflow.NotAllowed):
        workflow.register(request, registrar, "Too soon.")
    workflow.take_position(request, expert, Stance.APPROVE)
    assert request.state == "awaiting_direction"
    with pytest.raises(workflow.NotAllowed):
        workflow.register(request, expert, "Directed.")
    with pytest.raises(workflow.Refused, match="direction"):
        workflow.register(request, registrar)
    assert workflow.register(request, registrar, "Directed by the board on 2026-01-05.")


def test_the_report_is_not_issued_over_an_unanswered_objection(owner, expert, second_expert):
    request = submitted(owner, track="standards")
    workflow.take_position(request, second_expert, Stance.OBJECT, "Overlaps with oid.")
    with pytest.raises(workflow.Refused, match="objection"):
        workflow.take_position(request, expert, Stance.APPROVE)
    workflow.take_position(request, expert, Stance.APPROVE, "The overlap is explained.")
    assert request.state == "awaiting_direction"


@pytest.fixture
def body(owner, registrar):
    return make_body(registrar, owner)


def test_fast_track_reviews_are_advice(owner, expert, registrar, body):
    request = submitted(owner, track="fast", body=body)
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Add examples.")
    workflow.take_position(request, expert, Stance.OBJECT, "Still none.")
    assert request.state == "in_review"
    with pytest.raises(workflow.NotAllowed):
        workflow.reject(request, expert, "No.")
    with pytest.raises(workflow.NotAllowed):
        workflow.register(request, registrar)
    workflow.ask_completion(request, owner)
    with pytest.raises(workflow.NotAllowed):
        workflow.register(request, expert)
    registrant = workflow.register(request, registrar).current.registrant
    assert registrant.endswith("fast track (RFC 8141, Section 6.3) for Example Standards Society.")


@pytest.mark.parametrize(
    ("fields", "code"), [({"documentation": ""}, "missing-field"), ({"nid": "ab"}, "nid-too-short")]
)
def test_the_fast_track_needs_a_specification_and_a_legal_nid(owner, body, fields, code):
    with pytest.raises(workflow.Refused) as refusal:
        submitted(owner, track="fast", body=body, **fields)
    assert refusal.value.findings[0].code == code


def test_only_a_representative_takes_it(outsider, body):
    with pytest.raises(workflow.Refused):
        submitted(outsider, track="fast", body=body)


def test_a_body_that_loses_recognition_cannot_complete(owner, registrar, body):
    request = submitted(owner, track="fast", body=body)
    workflow.ask_completion(request, owner)
    body.recognised = False
    record_body(body, registrar, [owner])
    with pytest.raises(workflow.Refused, match="no longer recognised"):
        workflow.register(request, registrar)


def test_only_a_registrar_records_a_body(expert):
    with pytest.raises(workflow.NotAllowed):
        make_body(expert, expert)


def test_a_corrected_contact_still_says_that_the_fast_track_was_used(owner, registrar):
    request = submitted(owner, track="fast", body=make_body(registrar, owner))
    workflow.ask_completion(request, owner)
    published = workflow.register(request, registrar).current
    notice = published.registrant.splitlines()[-1]
    for contact in ("Example Society, desk@example.org", "Example Society, office@example.org"):
        published = correct(published, registrar, {"registrant": contact}, "It has moved.")
        assert published.registrant == f"{contact}\n\n{notice}"
    kept = f"Example Society, post@example.org\n\n{notice}"
    assert correct(published, registrar, {"registrant": kept}, "Again.").registrant == kept
