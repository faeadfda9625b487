import pytest

from namespaces import workflow
from namespaces.models import Stance
from namespaces.workflow.requests.review_queue import requests_waiting_for
from tests.factories import registered, resubmit, revision_of, submitted
from tests.pages import press


@pytest.fixture
def request_(owner):
    return submitted(owner)


@pytest.mark.parametrize("stance", [Stance.REQUEST_CHANGES, Stance.OBJECT])
def test_an_adverse_position_needs_a_reason(request_, expert, stance):
    with pytest.raises(workflow.Refused, match="Write a note"):
        workflow.take_position(request_, expert, stance, " \n")
    assert not request_.round.positions.exists()


def test_asking_for_changes_passes_the_turn(request_, expert):
    workflow.take_position(request_, expert, Stance.REQUEST_CHANGES, "Who assigns?")
    assert (request_.state, request_.turn) == ("changes_requested", "registrant")
    resubmit(request_, assignment="The secretary does.")
    assert (request_.state, request_.round.number) == ("in_review", 2)


def test_a_stale_page_is_refused(request_, expert):
    seen = request_.page_key
    resubmit(request_, purpose="Names something else.")
    with pytest.raises(workflow.Stale):
        workflow.take_position(request_, expert, Stance.APPROVE, seen=seen)


def test_rejection_and_appeal(request_, expert, registrar):
    with pytest.raises(workflow.Refused, match="reason"):
        workflow.reject(request_, expert, "")
    workflow.reject(request_, expert, "For a private network only.")
    with pytest.raises(workflow.NotAllowed):
        workflow.reopen(request_, expert, "On second thoughts.")
    workflow.reopen(request_, registrar, "The appeal was upheld.")
    assert request_.state == "in_review"


def test_a_comment_posted_twice_is_stored_once(request_, outsider, as_):
    client = as_(outsider)
    page = client.get(request_.get_absolute_url())
    for text in ("Why?", "Why?", "And how?"):
        press(client, page, "Comment", text=text)
    assert [comment.text for comment in request_.round.comments.all()] == ["Why?", "And how?"]


def test_a_comment_has_a_limit(request_, outsider):
    workflow.comment(request_, outsider, "x" * 20_000)
    with pytest.raises(workflow.Refused, match="20,000"):
        workflow.comment(request_, outsider, "x" * 20_001)


def test_the_queue_holds_what_an_expert_can_move(request_, expert, second_expert):
    own = submitted(expert, "own")
    assert set(requests_waiting_for(expert)) == {request_}
    assert set(requests_waiting_for(second_expert)) == {request_, own}
    workflow.take_position(request_, expert, Stance.OBJECT, "No.")
    assert not requests_waiting_for(expert)
    workflow.take_position(request_, second_expert, Stance.APPROVE)
    assert set(requests_waiting_for(expert)) == {request_}


def test_the_queue_and_the_buttons_agree_on_a_former_maintainer(owner, expert, second_expert):
    namespace = registered(second_expert, expert)
    namespace.maintainers.add(owner)
    request = revision_of(namespace, owner)
    workflow.remove_maintainer(namespace, second_expert, second_expert)
    assert not workflow.can(second_expert, "approve", request)
    assert (list(requests_waiting_for(second_expert)), list(requests_waiting_for(expert))) == (
        [],
        [request],
    )
