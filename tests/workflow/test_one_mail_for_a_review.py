"""An expert's comments wait for their decision, and go with it as one mail."""

import pytest
from django.core import mail
from django.core.mail.backends.locmem import EmailBackend
from django.db.models import F

from namespaces import workflow
from namespaces.models import Stance
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from namespaces.takedown.withholding import withhold_comment, withhold_round
from namespaces.workflow.mail import REVIEW_PAUSE
from registry.outbox.delivery import deliver_next
from registry.outbox.models import Message
from tests.factories import approve_and_register, submitted
from tests.harness.smtp import MailServer, deliver_due


@pytest.fixture
def request_(owner, expert, settings):
    settings.MAIL_CONNECTION = {"backend": "django.core.mail.backends.locmem.EmailBackend"}
    request = submitted(owner)
    delivered(owner)
    return request


def delivered(reader):
    """Deliver what is due, and return the bodies that this reader got."""
    mail.outbox.clear()
    deliver_due()
    return [each.body for each in mail.outbox if each.to == [reader.email]]


def let_time_pass():
    Message.objects.update(next_attempt=F("next_attempt") - REVIEW_PAUSE)


def test_threads_and_a_request_for_changes_are_one_mail(request_, owner, outsider, expert):
    workflow.comment(request_, outsider, "I follow this.")
    assert len(delivered(owner)) == 1
    workflow.comment(request_, expert, "Which herbaria?", ["purpose"])
    workflow.suggest(request_, expert, "purpose", "dried", quote="pressed")
    workflow.comment(request_, expert, "How long?", ["syntax"])
    assert delivered(owner) == []
    workflow.take_position(request_, expert, Stance.REQUEST_CHANGES, "See my threads.")
    (body,) = delivered(owner)
    parts = ["See my threads.", "It is your turn", "Which herbaria?", "> dried", "How long?"]
    assert sorted(parts, key=body.index) == parts
    assert "waiting for the experts" not in body
    assert sorted(each.to for each in mail.outbox) == [[outsider.email], [owner.email]]
    assert not Message.objects.exists()


def test_approving_and_registering_are_one_mail(request_, owner, expert):
    workflow.take_position(request_, expert, Stance.APPROVE, "Well done.")
    assert delivered(owner) == []
    workflow.register(request_, expert)
    (body,) = delivered(owner)
    assert body.index("Published as") < body.index("Well done.")


def test_an_approval_and_its_report_are_one_mail(request_, owner, expert):
    standard = submitted(owner, "railsign", track="standards")
    delivered(owner)
    workflow.take_position(standard, expert, Stance.APPROVE, "Sound.")
    (body,) = delivered(owner)
    assert body.index("Send the report") < body.index("Sound.")


def test_a_review_that_stops_halfway_is_mailed_after_a_pause(request_, owner, expert):
    workflow.comment(request_, expert, "Which herbaria?")
    workflow.comment(request_, expert, "How long?")
    let_time_pass()
    (body,) = delivered(owner)
    assert ("Which herbaria?" in body, "How long?" in body) == (True, True)


def test_one_experts_decision_does_not_send_anothers_comments(
    request_, owner, expert, second_expert
):
    workflow.comment(request_, second_expert, "Which herbaria?")
    approve_and_register(request_, expert)
    assert ["Which herbaria?" in body for body in delivered(owner)] == [False]
    let_time_pass()
    assert ["Which herbaria?" in body for body in delivered(owner)] == [True]


def test_a_reply_after_the_decision_goes_at_once(request_, owner, expert):
    workflow.take_position(request_, expert, Stance.OBJECT, "Unsound.")
    assert len(delivered(owner)) == 1
    workflow.comment(request_, expert, "To explain.")
    assert len(delivered(owner)) == 1


@pytest.mark.parametrize("withheld", [0, 1])
def test_what_is_taken_down_meanwhile_is_left_out(request_, owner, expert, registrar, withheld):
    texts = ["Slander", "Ring 555 0143 about ferns."][:: -1 if withheld else 1]
    comments = [workflow.comment(request_, expert, each) for each in texts]
    withhold_comment(comments[withheld], registrar, "Abuse.")
    take_down("555 0143", OPERATOR, "Private.")
    let_time_pass()
    (body,) = delivered(owner)
    assert ("Slander" in body, "Ring [redacted] about ferns." in body) == (False, True)


def test_a_withheld_round_takes_the_wording_for_an_empty_field(request_, expert, registrar):
    workflow.suggest(request_, expert, "additional_information", "Slander")
    withhold_round(request_.round, registrar, "Abuse.")
    assert not Message.objects.filter(body__contains="Slander").exists()


def test_the_experts_are_told_that_it_is_their_turn(request_, owner, expert):
    submitted(owner, "railsign")
    (body,) = delivered(expert)
    assert "It is your turn, and your answer is due on" in body


def test_a_second_sender_does_not_repeat_what_is_on_its_way(request_, owner, expert, monkeypatch):
    def decide_meanwhile(backend):
        monkeypatch.undo()
        workflow.take_position(request_, expert, Stance.REQUEST_CHANGES, "See my thread.")
        assert deliver_next()

    workflow.comment(request_, expert, "Which herbaria?")
    let_time_pass()
    monkeypatch.setattr(EmailBackend, "open", decide_meanwhile)
    assert ["Which herbaria?" in body for body in delivered(owner)] == [False, True]


def test_a_refused_mail_is_kept_whole_and_spoils_no_later_one(request_, expert, settings):
    with MailServer() as server:
        backend = "django.core.mail.backends.smtp.EmailBackend"
        settings.MAIL_CONNECTION = {"backend": backend, "host": "127.0.0.1", "port": server.port}
        workflow.comment(request_, expert, "Cheap pills")
        workflow.take_position(request_, expert, Stance.OBJECT, "Unsound.")
        server.replies["DATA"] = "554 This looks like spam"
        deliver_due()
        server.replies.clear()
        workflow.take_position(request_, expert, Stance.REQUEST_CHANGES, "Say more.")
        deliver_due()
        Message.objects.update(refused=False)
        let_time_pass()
        deliver_due()
    later, refused = (each.get_content() for each in server.received)
    assert ("Say more." in later, "Cheap pills" in later) == (True, False)
    assert ("Unsound." in refused, "Cheap pills" in refused) == (True, True)
