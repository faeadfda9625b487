import pytest
from allauth.mfa.models import Authenticator
from django.apps import apps

from namespaces import workflow
from namespaces.models import Draft, Request
from namespaces.people.closing_accounts import close_account
from registry.outbox.models import Message
from tests.factories import PASSWORD, drafted, make_account, registered, submitted
from tests.pages import press, text


def test_the_owner_closes_it_and_only_the_public_record_stands(as_, owner, expert, registrar):
    registered(owner, expert)
    request = submitted(owner, "pending")
    drafted(owner, "hush")
    Draft.objects.update(purpose="hush")
    Authenticator.objects.create(user=owner, type="totp", data={"secret": "hush"})
    client, elsewhere = as_(owner), as_(owner)
    page = client.get("/accounts/close/")
    assert "Nobody else maintains herbarium" in text(page)
    assert "not your password" in text(press(client, page, "Close the account", password="x"))
    press(client, page, "Close the account", password=PASSWORD)

    stored = str([list(model._base_manager.values()) for model in apps.get_models()])
    assert ("owner@example.org" in stored, "hush" in stored) == (False, False)
    assert elsewhere.get("/requests/mine/").status_code == 302
    assert Request.objects.get(pk=request.pk).state == "withdrawn"
    assert "Submitted by Owner" in text(client.get(request.get_absolute_url()))
    assert (
        "herbarium"
        in Message.objects.get(recipient=registrar.email, subject__contains="needed").body
    )
    assert "Nobody maintains herbarium" in text(as_(registrar).get("/admin/"))
    assert make_account("owner") != owner


def test_a_registrar_closes_it_for_good(as_, owner, registrar):
    client, address = as_(registrar), f"/admin/accounts/account/{owner.pk}/"
    press(client, client.get(address + "close/"), "Close the account")
    client.post(address + "change/", {"display_name": "Gone", "role": "expert", "is_active": "on"})
    owner.refresh_from_db()
    assert (owner.display_name, owner.is_active, owner.has_usable_password()) == (
        "Gone",
        False,
        False,
    )


def test_nobody_else_can_and_never_the_last_registrars(owner, expert, registrar):
    with pytest.raises(workflow.NotAllowed):
        close_account(owner, expert)
    with pytest.raises(workflow.Refused, match="last registrar"):
        close_account(registrar, registrar)
