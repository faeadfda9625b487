import pytest
from django.core import mail

from namespaces.models import Invitation
from namespaces.people.invitations import accept_invitation
from tests.factories import make_account, make_body


@pytest.fixture(autouse=True)
def _mail_in_memory(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"


def test_an_invited_stranger_becomes_an_expert_by_accepting(client, registrar):
    client.force_login(registrar)
    assert "Invite an expert" in client.get("/admin/accounts/account/").text
    client.post("/admin/accounts/account/invite/", {"email": "new@example.org"})
    assert "become a designated expert" in mail.outbox[-1].body

    newcomer = make_account("new")
    assert not newcomer.is_expert
    accept_invitation(Invitation.objects.get(), newcomer)
    newcomer.refresh_from_db()
    assert newcomer.is_expert
    assert "/admin/" in mail.outbox[-1].body


def test_an_invited_representative_joins_the_others(client, registrar, owner):
    body = make_body(registrar, owner)
    client.force_login(registrar)
    page = client.get(f"/admin/namespaces/body/{body.pk}/change/").text
    assert "Invite a representative" in page
    assert "admin-autocomplete" in page
    client.post(f"/admin/namespaces/body/{body.pk}/invite/", {"email": "new@example.org"})
    newcomer = make_account("new")
    accept_invitation(Invitation.objects.get(), newcomer)
    assert set(body.representatives.all()) == {owner, newcomer}


def test_an_expert_cannot_invite(client, expert):
    client.force_login(expert)
    reply = client.post("/admin/accounts/account/invite/", {"email": "new@example.org"})
    assert reply.status_code == 403
    assert not Invitation.objects.exists()


def test_people_are_told_when_a_registrar_appoints_them(client, registrar, owner):
    make_body(registrar, owner)
    assert "a representative of Example Standards Society" in mail.outbox[-1].subject
    client.force_login(registrar)
    fields = {"display_name": "Rita", "role": "expert", "is_active": "on"}
    client.post(f"/admin/accounts/account/{owner.pk}/change/", fields)
    assert mail.outbox[-1].to == [owner.email]
    assert "has made you a designated expert" in mail.outbox[-1].body
