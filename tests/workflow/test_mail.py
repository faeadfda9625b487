from datetime import timedelta

import pytest
from django.utils import timezone

from namespaces import workflow
from namespaces.models import Request, Stance
from registry.outbox.models import Message
from tests.factories import drafted, resubmit, submitted
from urnkit.registration import read_document


def sent():
    """Empty the outbox, by the first part of each recipient's address."""
    messages = {message.recipient.split("@")[0]: message for message in Message.objects.all()}
    Message.objects.all().delete()
    return messages


def test_each_round_goes_to_the_list_as_a_template(owner, expert, registrar, settings):
    settings.LIST_ADDRESS = "list@example.org"
    request = submitted(owner)
    mail = sent()
    assert set(mail) == {"list", "owner", "expert"}
    assert read_document(mail["list"].body)[0].template.purpose == request.round.purpose
    assert owner.email not in mail["list"].body
    resubmit(request, purpose="Names mosses.")
    assert "Names mosses." in sent()["list"].body


def test_replies_are_threaded_and_name_the_fields(owner, outsider, expert):
    request = submitted(owner)
    root = sent()["owner"].headers["Message-ID"]
    workflow.comment(request, outsider, "Nice.", ["purpose"])
    workflow.comment(request, expert, "Unclear.", ["syntax"])
    sent()
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "A & B", fields=["resolution"])
    mail = sent()
    assert set(mail) == {"owner", "outsider"}
    assert mail["owner"].headers["In-Reply-To"] == root != mail["owner"].headers["Message-ID"]
    assert "Fields that need work: Resolution\n" in mail["owner"].body
    assert "Experts have also commented on: Syntax\n" in mail["owner"].body
    assert "> A & B" in mail["owner"].body


def test_rivals_are_told_of_each_other(owner, outsider):
    first = submitted(owner)
    second = submitted(outsider)
    mail = sent()
    assert f"Request {second.pk} asks for" in mail["owner"].body
    assert f"Request {first.pk} asks for" in mail["outsider"].body


def test_what_is_refused_sends_nothing(owner, expert):
    with pytest.raises(workflow.Refused):
        workflow.submit(drafted(owner, "isbn"), owner)
    assert sent() == {}


def test_an_overdue_review_gets_one_reminder(owner, expert, second_expert):
    request = submitted(owner)
    workflow.take_position(request, second_expert, Stance.RECUSE)
    sent()
    assert workflow.remind_overdue() == 0
    Request.objects.update(waiting_since=timezone.now() - timedelta(days=14, minutes=1))
    assert [workflow.remind_overdue(), workflow.remind_overdue()] == [1, 0]
    assert set(sent()) == {"expert"}


def test_the_registrars_stand_in_for_a_recused_expert(owner, expert, registrar):
    workflow.take_position(submitted(owner), expert, Stance.RECUSE)
    sent()
    Request.objects.update(waiting_since=timezone.now() - timedelta(days=15))
    workflow.remind_overdue()
    assert set(sent()) == {"registrar"}


def test_an_appeal_reaches_the_registrars(owner, expert, registrar):
    request = submitted(owner)
    workflow.reject(request, expert, "No.")
    assert "To appeal" in sent()["owner"].body
    workflow.comment(request, owner, "I appeal.")
    assert set(sent()) == {"expert", "registrar"}
