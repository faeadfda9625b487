import pytest

from namespaces import workflow
from namespaces.models import Stance
from namespaces.people.standards_bodies import record_body
from namespaces.workflow.requests.review_queue import requests_waiting_for
from registry.accounts.models import Account
from tests.factories import make_account, make_body, submitted
from tests.pages import text


def test_a_lapsed_approval_must_be_replaced(owner, expert, second_expert, registrar):
    request = submitted(owner, track="standards")
    workflow.take_position(request, expert, Stance.APPROVE)
    assert not workflow.can(second_expert, "approve", request)
    Account.objects.filter(pk=expert.pk).update(role="registrant")
    with pytest.raises(workflow.Refused, match="another expert must approve"):
        workflow.register(request, registrar, "Directed.")
    assert "another expert must approve" in workflow.why_stuck(request)
    assert list(requests_waiting_for(second_expert)) == [request]
    workflow.take_position(request, second_expert, Stance.APPROVE)
    assert workflow.register(request, registrar, "Directed.").nid == "herbarium"


def test_the_only_registrar_has_recused(client, as_, owner, expert, registrar):
    request = submitted(owner, track="standards")
    workflow.take_position(request, registrar, Stance.RECUSE)
    workflow.take_position(request, expert, Stance.APPROVE)
    review = as_(registrar).get(f"/admin/namespaces/request/{request.pk}/change/")
    for page in (review, client.get(request.get_absolute_url())):
        assert "No registrar can decide it" in text(page)
        assert "appoint another registrar" in text(page)
    make_account("second", "registrar")
    assert workflow.why_stuck(request) is None


def test_too_few_experts(owner, expert, settings):
    assert "No expert can review it" in workflow.why_stuck(submitted(expert, "own"))
    request = submitted(owner)
    assert workflow.why_stuck(request) is None
    settings.APPROVALS_NEEDED = 2
    assert "needs 2 approvals" in workflow.why_stuck(request)


def test_a_body_with_no_representative(owner, registrar):
    body = make_body(registrar, owner)
    request = submitted(owner, track="fast", body=body)
    record_body(body, registrar, [])
    assert "no representative" in workflow.why_stuck(request)


def test_a_locked_registrant(owner, expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "More.")
    Account.objects.filter(pk=owner.pk).update(is_active=False)
    request.refresh_from_db()
    assert "locked" in workflow.why_stuck(request)
