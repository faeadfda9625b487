import pytest

from namespaces import workflow
from namespaces.models import Change, Namespace, Request, Stance
from namespaces.workflow.requests import decisions
from tests.factories import approve_and_register, registered, resubmit, submitted


def test_registering_publishes_version_one(owner, expert):
    namespace = registered(owner, expert)
    assert (namespace.origin, namespace.status, namespace.current.version) == ("local", "active", 1)
    assert list(namespace.maintainers.all()) == [owner]
    assert Change.objects.values_list("sequence", "action").last() == (107, "registered")


def test_informal_numbers_follow_the_order_of_registration(owner, expert):
    first, second = (submitted(owner, kind="informal", title=title) for title in "AB")
    assert approve_and_register(second, expert).nid == "urn-9"
    assert approve_and_register(first, expert).nid == "urn-10"
    assert registered(owner, expert, kind="informal").nid == "urn-11"


def test_a_rollback_leaves_no_gap(owner, expert, monkeypatch):
    request = submitted(owner, kind="informal")
    with monkeypatch.context() as patch:
        patch.setattr(decisions, "record_move", lambda *args, **kwargs: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            approve_and_register(request, expert)
    assert workflow.register(request, expert).nid == "urn-9"


def test_the_placeholder_becomes_the_number(owner, expert):
    revision = registered(
        owner,
        expert,
        kind="informal",
        syntax="Such as urn:urn-N:42",
        abnf='name = "urn:urn-N:" 1*DIGIT',
        examples="urn:urn-N:42",
    ).current
    assert revision.syntax == "Such as urn:urn-9:42"
    assert revision.rules["abnf"] == 'name = "urn:urn-9:" 1*DIGIT'
    assert revision.rules["examples"] == ["urn:urn-9:42"]


def test_it_needs_the_configured_approvals(owner, expert, second_expert, settings):
    settings.APPROVALS_NEEDED = 2
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    with pytest.raises(workflow.Refused, match=r"needs 2 approvals.*has 1"):
        approve_and_register(request, expert)
    assert approve_and_register(request, second_expert)


def test_a_new_round_needs_new_approvals(owner, expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    resubmit(request, purpose="Names something else.")
    with pytest.raises(workflow.Refused, match="has 0"):
        workflow.register(request, expert)


def test_an_objection_needs_a_written_answer(owner, expert, second_expert):
    request = submitted(owner)
    workflow.take_position(request, second_expert, Stance.OBJECT, "Too vague.")
    with pytest.raises(workflow.Refused, match="objection stands"):
        approve_and_register(request, expert, " ")
    assert workflow.register(request, expert, "The specification settles it.")


def test_nobody_judges_their_own_request(registrar, expert):
    request = submitted(registrar)
    workflow.take_position(request, expert, Stance.APPROVE)
    with pytest.raises(workflow.NotAllowed):
        workflow.take_position(request, registrar, Stance.APPROVE)
    with pytest.raises(workflow.NotAllowed):
        workflow.register(request, registrar)


def test_a_recused_expert_does_not_decide(owner, expert, second_expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    workflow.take_position(request, second_expert, Stance.RECUSE)
    with pytest.raises(workflow.NotAllowed):
        workflow.register(request, second_expert)


def test_the_nid_is_checked_again(owner, expert):
    request = submitted(owner)
    Namespace.objects.create(nid="herbarium", kind="formal", origin="iana")
    with pytest.raises(workflow.Refused, match="already registered"):
        approve_and_register(request, expert)


def test_a_contested_nid(owner, outsider, expert):
    first, second = submitted(owner), submitted(outsider, "HERBARIUM")
    assert [list(each.rivals()) for each in (first, second)] == [[second], [first]]
    assert f"Request {second.pk}" in first.events.last().detail
    with pytest.raises(workflow.Refused, match="how that was settled"):
        approve_and_register(first, expert)
    workflow.register(first, expert, "They agreed between them.")
    second.refresh_from_db()
    assert second.state == "changes_requested"
    with pytest.raises(workflow.Refused):
        resubmit(second)
    assert resubmit(second, nid="fungarium").number == 2


def test_a_settled_contest_is_over(owner, outsider, expert, second_expert):
    winner, loser, _ = (submitted(account) for account in (owner, outsider, second_expert))
    approve_and_register(winner, expert, "Settled.")
    assert not loser.rivals()
    assert not Request.objects.listed().filter(contested=True)


def test_a_note_cannot_answer_what_its_writer_has_not_seen(owner, expert, second_expert):
    request = submitted(owner)
    seen = request.page_key
    workflow.take_position(request, second_expert, Stance.OBJECT, "Wait.")
    workflow.take_position(request, expert, Stance.APPROVE, seen=seen)
    with pytest.raises(workflow.Stale):
        workflow.register(request, expert, "Thanks, all.", seen=seen)


def test_recusal_holds_for_the_round(owner, expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.RECUSE)
    with pytest.raises(workflow.NotAllowed):
        workflow.take_position(request, expert, Stance.APPROVE)


def test_a_former_experts_approval_does_not_count(owner, expert, second_expert):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    expert.is_active = False
    expert.save()
    with pytest.raises(workflow.Refused, match="has 0"):
        workflow.register(request, second_expert)


def test_a_title_still_fits_once_the_number_is_in_it(owner, expert):
    registered(owner, expert, kind="informal")
    assert (
        len(registered(owner, expert, kind="informal", title="urn-N ".ljust(200, "x")).title) == 200
    )
