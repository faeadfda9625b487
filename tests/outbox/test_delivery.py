import ssl
import subprocess

import pytest
from aiosmtpd.smtp import AuthResult
from django.core.mail import send_mail
from django.utils import timezone

from registry import environment
from registry.jobs.process import ENDING_SECONDS
from registry.outbox.delivery import deliver_next
from registry.outbox.models import Message
from tests.harness.instance import Instance
from tests.harness.smtp import MailServer, deliver_due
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
        deliver_next()
    assert len(smtp.received) == 1


def test_a_clean_stop_during_a_delivery_does_not_send_it_again(instance):
    smtp = MailServer()
    smtp.pause = ENDING_SECONDS + 2  # between taking the message and saying so
    instance.env["EMAIL_URL"] = smtp.url
    count = "from registry.outbox.models import Message; print(Message.objects.count())"
    with smtp:
        instance.start()
        instance.script("""
            from django.core.mail import send_mail
            send_mail("Subject", "Text", None, ["a@example.org", "b@example.org"])
        """)
        eventually(lambda: smtp.received)
        instance.stop()
    assert len(smtp.received) + int(instance.script(count)) == 2


def attempts_after_two_rounds():
    send_mail("Subject", "Text", None, ["a@example.org"])
    for _ in range(2):
        assert deliver_due() == 0
        Message.objects.update(next_attempt=timezone.now())
    return Message.objects.get().attempts


@pytest.mark.parametrize(
    ("command", "reply", "attempts"),
    [
        ("RCPT", "550 5.1.1 No such user", 1),
        ("DATA", "554 5.7.1 Rejected for its content", 1),
        ("MAIL", "552 5.3.4 Too large", 1),
        ("RCPT", "550 5.1.1 <sender@example.org>: User unknown in relay recipient table", 1),
        ("RCPT", "554 5.7.1 <a@example.org>: Relay access denied", 2),
        ("RCPT", "550 5.1.0 <urn@example.org>: Sender address rejected: User unknown", 2),
        ("RCPT", "504 5.5.2 <box>: Helo command rejected: need fully-qualified hostname", 2),
        ("RCPT", "550 relay not permitted", 2),
        ("RCPT", "450 4.2.0 Greylisted", 2),
        ("DATA", "451 4.3.0 Try later", 2),
        ("RCPT", "530 5.7.0 Log in first", 2),
        ("MAIL", "553 5.7.1 Not your address", 2),
    ],
)
def test_only_a_permanent_refusal_of_the_message_stops_it(smtp, db, command, reply, attempts):
    smtp.replies[command] = reply
    with smtp:
        assert attempts_after_two_rounds() == attempts


@pytest.fixture
def tls(monkeypatch, tmp_path):
    """A server's side of TLS, with a certificate that this process trusts."""
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*make.split(), *files], check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    return context


@pytest.fixture
def logins(smtp, db, settings, monkeypatch):
    """Each password that the server is given, and whether TLS covered it. It would take any."""
    seen = []

    def take(server, session, envelope, mechanism, login):
        seen.append((login.password, session.ssl is not None))
        return AuthResult(success=True)

    smtp.options = {"authenticator": take, "auth_require_tls": False}
    monkeypatch.setenv("EMAIL_URL", smtp.url.replace("//", "//registry:hunter2@"))
    settings.MAIL_CONNECTION = environment.mail_connection()
    send_mail("Subject", "Text", None, ["a@example.org"])
    return seen


def test_a_password_goes_over_starttls_though_the_url_does_not_ask_for_it(smtp, logins, tls):
    smtp.options["tls_context"] = tls
    with smtp:
        assert deliver_due() == 1
    assert logins == [(b"hunter2", True)]


def test_a_server_without_starttls_gets_no_password_and_the_mail_waits(smtp, logins):
    with smtp:
        assert deliver_due() == 0
    message = Message.objects.get()
    assert (logins, message.refused) == ([], False)
    assert "A password is sent only over TLS" in message.last_error


def test_a_server_that_is_not_trusted_gets_no_password(smtp, logins, tls, monkeypatch):
    smtp.options["tls_context"] = tls
    monkeypatch.delenv("SSL_CERT_FILE")
    with smtp:
        assert (deliver_due(), logins) == (0, [])


@pytest.mark.parametrize("password", ["wrong", "wröng"])
def test_a_refused_login_is_not_the_messages_fault(smtp, db, settings, tls, password):
    refuse = AuthResult(success=False, handled=False)
    smtp.options = {"authenticator": lambda *given: refuse, "tls_context": tls}
    settings.MAIL_CONNECTION |= {"username": "registry", "password": password, "use_tls": True}
    with smtp:
        assert attempts_after_two_rounds() == 2


def test_a_registrar_sees_a_refusal_and_can_send_the_message_again(smtp, as_, registrar):
    client, address = as_(registrar), "/admin/outbox/message/"
    smtp.replies["RCPT"] = "550 Mailbox closed"
    with smtp:
        attempts_after_two_rounds()
        assert "None: refused for good" in text(client.get(address))
        smtp.replies.clear()
        client.post(address, {"action": "retry", "_selected_action": Message.objects.get().pk})
        assert deliver_due() == 1


def test_smtps_is_tls_from_the_first_byte(db, settings, monkeypatch, tls):
    smtp = MailServer(ssl_context=tls)
    monkeypatch.setenv("EMAIL_URL", smtp.url.replace("smtp:", "smtps:"))
    settings.MAIL_CONNECTION = environment.mail_connection()
    send_mail("Subject", "Text", None, ["a@example.org"])
    with smtp:
        assert deliver_due() == 1
