import pytest
from django.core.mail import send_mail

from registry import environment
from registry.outbox.delivery import deliver_due
from registry.outbox.models import Message
from tests.harness.instance import Instance
from tests.harness.smtp import MailServer
from tests.harness.waiting import eventually
from tests.pages import text


@pytest.fixture
def smtp(settings, monkeypatch):
    server = MailServer()
    monkeypatch.setenv("EMAIL_URL", server.url)
    settings.MAIL_CONNECTION = environment.mail_connection()
    return server


def test_a_refused_recipient_holds_up_nobody_and_a_registrar_sees_it(smtp, as_, registrar):
    send_mail(
        "Grüße\r\nBcc: x@example.org", "Secret link", None, ["unknown@example.org", "a@example.org"]
    )
    with smtp:
        assert [deliver_due(), deliver_due()] == [1, 0]
    (message,) = smtp.received
    assert (message["Subject"], message["Bcc"]) == ("Grüße Bcc: x@example.org", None)
    assert "1 message could not be delivered" in text(as_(registrar).get("/admin/"))
    page = text(as_(registrar).get(f"/admin/outbox/message/{Message.objects.get().pk}/change/"))
    assert "No such user" in page
    assert "Secret link" not in page


def test_mail_outlasts_an_outage_and_two_servers_send_it_once(instance):
    smtp = MailServer()
    instance.env["EMAIL_URL"] = smtp.url
    with Instance(instance.folder, **instance.env) as other:
        instance.start()
        other.start()
        instance.script("""
            owner, expert = make_account("owner"), make_account("expert", "expert")
            for number in range(15):
                submitted(owner, f"nid{number}")
        """)
        eventually(lambda: "was not delivered" in instance.output + other.output)
        waiting = "from registry.outbox.models import Message; print(Message.objects.count())"
        with smtp:
            eventually(lambda: instance.script(waiting) == "0\n")
    copies = [(message["To"], message["Message-ID"]) for message in smtp.received]
    assert len(copies) == len(set(copies)) == 30


def test_new_mail_goes_before_a_heap_of_failures(smtp, db):
    Message.objects.bulk_create(
        Message(recipient="unknown@example.org", attempts=9) for _ in range(50)
    )
    send_mail("New", "Text", None, ["a@example.org"])
    with smtp:
        assert deliver_due() == 1
