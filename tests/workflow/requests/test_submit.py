import pytest
from django.utils import timezone

from namespaces import workflow
from namespaces.models import Namespace, Request, Round
from tests.factories import drafted, resubmit, submitted


def codes(refusal):
    return [finding.code for finding in refusal.value.findings if finding.is_error]


def test_a_submission_freezes_a_round(owner):
    request = submitted(owner, "Herbarium")
    template = request.round.template
    assert (request.state, request.turn) == ("in_review", "experts")
    assert (template.nid, template.version) == ("herbarium", 1)
    assert template.date == timezone.now().date()


def test_editing_leaves_the_round_as_it_was(owner):
    request = submitted(owner)
    resubmit(request, purpose="Names fungi too.", nid="fungarium")
    first, second = Round.objects.all()
    assert (first.nid, second.nid) == ("herbarium", "fungarium")
    assert first.purpose != second.purpose


def test_the_same_submission_twice_makes_one_round(owner):
    request = submitted(owner)
    workflow.submit(request, owner)
    assert request.rounds.count() == 1


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"nid": "ISBN"}, "nid-registered"),
        ({"nid": "\u212aey"}, "nid-syntax"),
        ({"nid": "urn-N"}, "nid-informal-prefix"),
        ({"purpose": ""}, "missing-field"),
        ({"assignment": "TBD"}, "placeholder"),
        ({"abnf": "NSS = sheet"}, "abnf-undefined-rule"),
        ({"abnf": "NSS = 1*DIGIT", "examples": "urn:herbarium:x"}, "example-mismatch"),
        ({"track": "fast"}, "fast-track-body"),
    ],
)
def test_an_error_blocks_it_and_keeps_the_draft(owner, fields, code):
    request = drafted(owner, **fields)
    with pytest.raises(workflow.Refused) as refusal:
        workflow.submit(request, owner)
    assert codes(refusal) == [code]
    assert Request.objects.get().state == "draft"


def test_a_warning_goes_to_the_experts(owner):
    request = submitted(owner, "deu")
    assert [finding["code"] for finding in request.round.findings] == ["nid-country-code"]


def test_an_informal_request_has_no_number_yet(owner):
    request = submitted(owner, "ignored", kind="informal")
    assert request.nid == ""
    assert not Namespace.objects.named("urn-9").exists()


def test_only_the_registrant_submits(owner, registrar):
    with pytest.raises(workflow.NotAllowed):
        workflow.submit(drafted(owner), registrar)


def test_only_the_registrant_withdraws(owner, outsider, registrar):
    request = submitted(owner)
    for account in (outsider, registrar):
        with pytest.raises(workflow.NotAllowed):
            workflow.withdraw(request, account)
    workflow.withdraw(request, owner)
    assert request.state == "withdrawn"
    with pytest.raises(workflow.NotAllowed):
        workflow.submit(request, owner)


def test_only_an_unsubmitted_draft_can_be_discarded(owner, outsider):
    draft, public = drafted(owner), submitted(owner, "other")
    for request, account in ((draft, outsider), (public, owner)):
        with pytest.raises(workflow.NotAllowed):
            workflow.discard_draft(request, account)
    workflow.discard_draft(draft, owner)
    assert list(Request.objects.all()) == [public]
