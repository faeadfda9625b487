import pytest

from namespaces import workflow
from namespaces.models import Comment, Draft, Event, StandardsBody
from tests.factories import TEXTS, approve_and_register, registered, submitted
from tests.pages import form_data, html, press, text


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
    assert StandardsBody.objects.get().is_represented_by(owner.pk)
    assert Event.objects.get().detail == "Example Society is recognised, and represented by Owner."


def test_deprecating(client, owner, expert):
    namespace = registered(owner, expert)
    page = client.get(f"/admin/namespaces/namespace/{namespace.pk}/change/")
    press(client, page, "Change the status", status="deprecated", successor="OID", note="Merged.")
    namespace.refresh_from_db()
    assert (namespace.status, namespace.successor.nid) == ("deprecated", "oid")


def test_redacting_shows_every_place_first(client, owner, expert):
    namespace = registered(owner, expert)
    Draft.objects.update(purpose="Private plans at 1 Example Street")
    form = client.get("/admin/namespaces/takendown/redact/")
    assert "Nothing on this site" in text(press(client, form, "Search", passage="Absent"))
    places = press(client, form, "Search", passage="1 Example Street", note="Private.")
    assert "herbarium version 1 · Registrant" in text(places)
    assert "A private draft · Purpose" in text(places)
    assert "Private plans" not in text(places)
    assert "Nothing was changed" in text(press(client, places, "Confirm", passage="Example"))
    assert namespace.revisions.count() == 1
    press(client, places, "Confirm", assignment="Something else")
    namespace.refresh_from_db()
    assert namespace.current.registrant.startswith("Example Herbarium, [redacted]. Contact")
    assert (namespace.current.correction, namespace.current.assignment) == (1, TEXTS["assignment"])
    assert namespace.revisions.get(correction=0).withheld


def test_withholding_a_published_round_warns_that_its_version_stays(client, owner, expert):
    request = submitted(owner)
    address = f"/admin/namespaces/request/{request.pk}/withhold/round/1/"
    assert "was published" not in text(client.get(address))
    approve_and_register(request, expert)
    page = client.get(address)
    assert "was published as version 1 of “herbarium”" in page.text
    assert "/admin/namespaces/takendown/redact/" in page.text


def test_withholding_a_comment(client, owner, outsider):
    request = submitted(owner)
    workflow.comment(request, outsider, "Abuse")
    comment = Comment.objects.get()
    form = client.get(f"/admin/namespaces/request/{request.pk}/withhold/comment/{comment.pk}/")
    assert "reason" in text(press(client, form, "Confirm"))
    assert "has withheld this text" in text(press(client, form, "Confirm", note="Insulting."))


@pytest.mark.parametrize("got_first_reply", [True, False])
def test_a_double_click_shows_its_message_once_and_as_it_was(client, owner, got_first_reply):
    address = f"/admin/accounts/account/{owner.pk}/change/"
    _, data = form_data(html(client.get(address)), "Save", display_name="Renamed")
    client.post(address, data)
    if not got_first_reply:
        del client.cookies["messages"]
    assert text(client.post(address, data, follow=True)).count("Renamed” was changed") == 1
