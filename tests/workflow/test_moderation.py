import pytest

from namespaces import workflow
from namespaces.models import Comment, Round
from registry.outbox.models import Message
from tests.factories import approve_and_register, registered, resubmit, revision_of, submitted

WITH_SECRET = "Example Herbarium, curator@example.org, at home on 555-0100"
WITHOUT = "Example Herbarium, curator@example.org,"


@pytest.fixture
def namespace(owner, expert):
    return registered(owner, expert, registrant=WITH_SECRET, resolver="https://example.org/{NSS}")


def redact(namespace, registrar, version=1, **texts):
    revision = namespace.revisions.served().get(version=version)
    return workflow.redact(revision, registrar, texts or {"registrant": WITHOUT}, "Private.")


def test_other_versions_are_corrected_or_named(namespace, owner, expert, registrar):
    approve_and_register(revision_of(namespace, owner), expert)
    approve_and_register(revision_of(namespace, owner, registrant=f"New: {WITH_SECRET}"), expert)
    assert redact(namespace, registrar) == [3]
    assert [each.registrant for each in namespace.revisions.served()][:2] == [WITHOUT] * 2
    assert not Round.objects.filter(withheld=False).exists()


def test_a_revision_cannot_bring_the_text_back(namespace, owner, registrar):
    request = revision_of(namespace, owner)
    redact(namespace, registrar)
    request.refresh_from_db()
    assert (request.round.withheld, request.state) == (True, "changes_requested")
    with pytest.raises(workflow.Refused) as refusal:
        resubmit(request)
    assert refusal.value.findings[0].field == "registrant"
    assert resubmit(request, registrant=WITHOUT).number == 2


def test_an_outdated_redaction_does_not_undo_a_newer_one(namespace, registrar):
    original = namespace.current
    redact(namespace, registrar)
    with pytest.raises(workflow.Stale):
        workflow.redact(original, registrar, {"purpose": "Removed."}, "Abuse.")


def test_a_resolver_can_be_taken_down(namespace, registrar, client):
    redact(namespace, registrar, resolver="")
    assert client.get("/uri-res/N2L?urn:herbarium:1").status_code == 404


def test_withheld_text_is_not_mailed(owner, outsider, registrar):
    request = submitted(owner, purpose="Slander")
    workflow.comment(request, outsider, "Slander")
    assert Message.objects.filter(body__contains="Slander").count() == 3
    workflow.withhold_comment(Comment.objects.get(), registrar, "Abuse.")
    workflow.withhold_round(request.round, registrar, "Abuse.")
    assert not Message.objects.filter(body__contains="Slander").exists()


def test_an_event_follows_a_change_of_name(namespace, owner, outsider):
    workflow.add_maintainer(namespace, owner, outsider)
    outsider.display_name = "Renamed"
    outsider.save()
    assert str(namespace.events.get()) == "Owner added a maintainer, Renamed"
