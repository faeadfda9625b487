import pytest

from namespaces import workflow
from namespaces.models import Namespace, Stance
from tests.factories import (
    add_maintainer,
    approve_and_register,
    make_body,
    registered,
    resubmit,
    revision_of,
)


@pytest.fixture
def namespace(owner, expert):
    return registered(owner, expert, abnf="NSS = 1*DIGIT")


def test_a_revision_publishes_the_next_version(namespace, owner, expert):
    request = revision_of(namespace, owner, purpose="Wider.", nid="other", kind="informal")
    namespace = approve_and_register(request, expert)
    assert (namespace.nid, namespace.kind, namespace.current.version) == ("herbarium", "formal", 2)
    assert namespace.current.rules["abnf"] == "NSS = 1*DIGIT"
    assert namespace.revisions.get(version=1).purpose != "Wider."


def test_it_must_say_what_changed(namespace, owner):
    with pytest.raises(workflow.Refused) as refusal:
        revision_of(namespace, owner, revision_information="")
    assert refusal.value.findings[0].field == "revision_information"


def test_one_is_open_at_a_time(namespace, owner):
    first = revision_of(namespace, owner)
    with pytest.raises(workflow.Refused, match="only one revision"):
        revision_of(namespace, owner)
    workflow.withdraw(first, owner)
    assert revision_of(namespace, owner).state == "in_review"


def test_a_draft_of_an_older_version_cannot_undo_a_newer(namespace, owner, expert):
    old = workflow.save_draft(workflow.draft_of_revision(namespace, owner), owner)
    approve_and_register(revision_of(namespace, owner), expert)
    with pytest.raises(workflow.Refused, match="started from version 1"):
        resubmit(old, revision_information="Something.")


def test_nor_can_a_reopened_one(namespace, owner, expert, registrar):
    old = revision_of(namespace, owner)
    workflow.reject(old, expert, "No.")
    approve_and_register(revision_of(namespace, owner), expert)
    with pytest.raises(workflow.Refused, match="later revision"):
        workflow.reopen(old, registrar, "Upheld.")


def test_only_a_maintainer_revises(namespace, outsider):
    with pytest.raises(workflow.NotAllowed, match="maintainer"):
        revision_of(namespace, outsider)


def test_a_fellow_maintainer_cannot_review_it(namespace, owner, expert):
    add_maintainer(namespace, owner, expert)
    with pytest.raises(workflow.NotAllowed):
        workflow.take_position(revision_of(namespace, owner), expert, Stance.APPROVE)


def test_ianas_cannot_be_revised_here(owner):
    with pytest.raises(workflow.NotAllowed, match="IANA"):
        revision_of(Namespace.objects.get(nid="isbn"), owner)


def test_narrowing_needs_the_experts_reason(namespace, owner, expert):
    request = revision_of(namespace, owner, abnf="NSS = 2*DIGIT")
    assert "urn:herbarium:0" in [each.get("example") for each in request.round.findings]
    with pytest.raises(workflow.Refused, match="refuses names"):
        approve_and_register(request, expert)
    assert workflow.register(request, expert, "No one-digit name was ever assigned.")


def test_on_the_fast_track_it_needs_the_representatives(namespace, owner, registrar):
    body = make_body(registrar, owner)
    request = revision_of(namespace, owner, abnf="NSS = 2*DIGIT", track="fast", body=body)
    with pytest.raises(workflow.Refused, match="refuses names"):
        workflow.ask_completion(request, owner)
    workflow.ask_completion(request, owner, "No one-digit name was ever assigned.")
    assert workflow.register(request, registrar).current.version == 2


def test_nor_by_stepping_down_first(namespace, owner, expert):
    add_maintainer(namespace, owner, expert)
    request = revision_of(namespace, owner)
    workflow.remove_maintainer(namespace, expert, expert)
    with pytest.raises(workflow.NotAllowed):
        workflow.take_position(request, expert, Stance.APPROVE)


def test_a_removed_maintainers_revision_is_not_registered(namespace, owner, outsider, expert):
    add_maintainer(namespace, owner, outsider)
    request = revision_of(namespace, owner)
    workflow.remove_maintainer(namespace, outsider, owner)
    with pytest.raises(workflow.Refused, match="no longer maintains"):
        approve_and_register(request, expert)
