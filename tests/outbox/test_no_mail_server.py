"""A public site with no EMAIL_URL keeps its mail, and says so."""

import pytest
from django.core.mail import send_mail

from registry import environment
from registry.management.commands import work
from registry.outbox.models import Message
from tests.accounts.test_notices import sign_up
from tests.factories import make_branch
from tests.harness.smtp import MailServer, deliver_due
from tests.pages import press, text

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _public_site(settings, monkeypatch):
    monkeypatch.setenv("URN_REGISTRY_URL", "https://urn.example.org")
    settings.MAIL_CONNECTION = environment.mail_connection()


def test_a_reset_link_is_not_printed_and_goes_once_there_is_a_server(
    client, registrar, settings, monkeypatch, capsys
):
    known, unknown = (
        text(client.post("/accounts/password/reset/", {"email": address}, follow=True))
        for address in (registrar.email, "nobody@example.org")
    )
    assert known == unknown
    assert ("No mail was sent" in known, "on its way" in known) == (True, False)
    assert (deliver_due(), capsys.readouterr().out) == (0, "")

    with MailServer() as smtp:
        monkeypatch.setenv("EMAIL_URL", smtp.url)
        settings.MAIL_CONNECTION = environment.mail_connection()
        assert deliver_due() == 1


def test_an_invitation_is_not_said_to_be_sent(as_, registrar):
    client = as_(registrar)
    page = client.get("/admin/accounts/account/invite/")
    page = press(client, page, "Send the invitation", email="new@example.org")
    assert text(page).count("No mail was sent") == 1
    assert Message.objects.get().recipient == "new@example.org"
    assert "Once EMAIL_URL is set" in text(client.get("/admin/outbox/message/"))


def test_a_sign_up_is_not_said_to_have_been_written_to(client):
    assert "cannot send a code" in text(client.get("/accounts/signup/"))
    page = text(sign_up(client))
    assert ("cannot send a code" in page, "We have written" in page) == (True, False)


def test_the_registrars_are_told(as_, registrar):
    make_branch("urn:example:")  # A new site shows its first steps in place of the queue.
    page = text(as_(registrar).get("/admin/"))
    assert "This site sends no mail" in page
    assert "You will get mail" not in page


def test_a_job_process_that_lacks_the_sites_variables_leaves_its_mail_alone(
    settings, monkeypatch, capsys
):
    send_mail("Reset", "a secret link", None, ["a@example.org"])
    monkeypatch.delenv("URN_REGISTRY_URL")
    settings.MAIL_CONNECTION = environment.mail_connection()
    monkeypatch.setattr(
        work, "work", lambda chores: deliver_due()
    )  # one turn, in place of the loop
    work.Command().handle()
    assert "a secret link" not in capsys.readouterr().out
    assert Message.objects.count() == 1
