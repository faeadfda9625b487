import pytest

from namespaces import workflow
from namespaces.models import Body, Comment, Event
from tests.factories import registered, submitted
from tests.pages import press, text


@pytest.fixture
def client(as_, registrar):
    return as_(registrar)


def test_an_expert_cannot_raise_their_own_role(as_, client, expert):
    address = f"/admin/accounts/account/{expert.pk}/change/"
    promotion = {"display_name": "Expert", "role": "registrar", "is_active": "on"}
    assert as_(expert).post(address, promotion).status_code == 403
    as_(expert).post("/accounts/profile/", promotion)
    expert.refresh_from_db()
    assert not expert.is_registrar
    client.post(address, promotion)
    expert.refresh_from_db()
    assert expert.is_registrar


def test_a_registrar_cannot_demote_themselves(client, registrar):
    client.post(f"/admin/accounts/account/{registrar.pk}/change/", {"display_name": "R"})
    registrar.refresh_from_db()
    assert (registrar.display_name, registrar.is_registrar) == ("R", True)


def test_recording_a_body_is_an_event(client, owner):
    body = {"name": "Example Society", "recognised": "on", "representatives": [owner.pk]}
    client.post("/admin/namespaces/body/add/", body)
    assert Body.objects.get().is_represented_by(owner.pk)
    assert Event.objects.get().detail == "Example Society is recognised, and represented by Owner."


def test_deprecating_and_redacting(client, owner, expert):
    namespace = registered(owner, expert, abnf="NSS = 1*DIGIT")
    address = f"/admin/namespaces/namespace/{namespace.pk}/"
    change = {"status": "deprecated", "successor": "OID", "note": "Merged."}
    press(client, client.get(address + "change/"), "Change the status", **change)
    form = client.get(address + "redact/1/")
    refused = press(client, form, "Publish the correction", abnf="NSS = DIGIT", note="Why.")
    assert "There is a problem" in text(refused)
    press(client, form, "Publish the correction", registrant="Example Herbarium", note="Private.")
    namespace.refresh_from_db()
    assert (namespace.status, namespace.successor.nid) == ("deprecated", "oid")
    assert (namespace.current.correction, namespace.current.registrant) == (1, "Example Herbarium")
    assert namespace.revisions.get(correction=0).withheld


def test_withholding_a_comment(client, owner, outsider):
    request = submitted(owner)
    workflow.comment(request, outsider, "Abuse")
    comment = Comment.objects.get()
    form = client.get(f"/admin/namespaces/request/{request.pk}/withhold/comment/{comment.pk}/")
    assert "reason" in text(press(client, form, "Confirm"))
    assert "has withheld this text" in text(press(client, form, "Confirm", note="Insulting."))
