import pytest

from namespaces import workflow
from namespaces.models import Comment, Draft
from namespaces.takedown.withholding import withhold_comment, withhold_round
from registry.outbox.models import Message
from tests.factories import TEXTS, add_maintainer, registered, resubmit, submitted


@pytest.fixture
def namespace(owner, expert):
    return registered(owner, expert)


def test_withheld_text_is_not_mailed(owner, outsider, registrar):
    request = submitted(owner, purpose="Slander")
    workflow.comment(request, outsider, "Slander")
    assert Message.objects.filter(body__contains="Slander").count() == 3
    withhold_comment(Comment.objects.get(), registrar, "Abuse.")
    withhold_round(request.round, registrar, "Abuse.")
    assert not Message.objects.filter(body__contains="Slander").exists()


def test_an_event_follows_a_change_of_name(namespace, owner, outsider):
    add_maintainer(namespace, owner, outsider)
    outsider.display_name = "Renamed"
    outsider.save()
    assert str(namespace.events.get()) == "Owner added a maintainer, Renamed"


@pytest.mark.parametrize(
    "change", [{}, {"track": "standards"}, {"syntax": TEXTS["syntax"] + " Also."}]
)
def test_a_withheld_round_cannot_be_submitted_again(owner, registrar, change):
    request = submitted(owner, purpose="Slander")
    withhold_round(request.round, registrar, "Abuse.")
    with pytest.raises(workflow.Refused, match="has withheld"):
        resubmit(request, **change)
    with pytest.raises(workflow.Refused, match="has withheld"):
        submitted(owner, "another", purpose="Slander")
    assert resubmit(request, purpose="Names ferns.").number == 2


def test_a_round_takes_its_cover_note_with_it(owner, registrar, client):
    request = submitted(owner)
    workflow.save_draft(Draft(**Draft.objects.values().get() | {"title": "New"}), owner)
    withhold_round(workflow.submit(request, owner, "Ring me at home."), registrar, "Private.")
    for address in (f"/api/v1/requests/{request.pk}/", f"/requests/{request.pk}/rounds/1/"):
        assert "Ring me" not in client.get(address).text
    page = client.get(request.get_absolute_url()).text
    assert "Ring me" not in page
    assert "#cover-note" not in page


def test_a_published_round_cannot_be_withheld(namespace, registrar, as_):
    round = namespace.current.round
    with pytest.raises(workflow.Refused, match="published as version 1"):
        withhold_round(round, registrar, "Abuse.")
    page = as_(registrar).get(f"/admin/namespaces/request/{round.request_id}/withhold/round/1/")
    assert "Redact the words at fault" in page.text
    assert "will be hidden" not in page.text
