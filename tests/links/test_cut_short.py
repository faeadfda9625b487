"""A move that ends early writes no more, and says how much it did."""

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from namespaces.links import mover, moving
from namespaces.models import Name, NameBatch, Token
from namespaces.names.branches.maintainers import replace_maintainers
from namespaces.people.tokens import make_token
from namespaces.refusals import Busy, Refused
from namespaces.rights import OPERATOR, Actor
from namespaces.undoing.undo_batch import undo
from registry.accounts.models import Account
from registry.jobs import process, running
from registry.jobs.models import Job
from tests.factories import make_branch, record
from tests.pages import press, text

PREFIX, OLD, NEW = "urn:example:a:", "https://example.org/", "https://new.example.org/"
SO_FAR = "By then it had changed 2 names, as batch"


@pytest.fixture(autouse=True)
def branch(owner, monkeypatch):
    monkeypatch.setattr(mover, "NAMES_AT_ONCE", 2)
    made = make_branch(PREFIX, owner)
    for number in range(6):
        record(f"{PREFIX}{number}", urls=[f"{OLD}{number}"])
    return made


@pytest.fixture
def midway(monkeypatch):
    """Have something happen once, after the move's first step."""

    def arrange(event):
        events, report = [event], running.Progress.__call__

        def reporting(progress, count=1):
            report(progress, count)
            if events and count:
                events.pop()()

        monkeypatch.setattr(running.Progress, "__call__", reporting)

    return arrange


def moved():
    return Name.objects.filter(urls__0__startswith=NEW).count()


def start(branch, owner):
    return moving.start_move(branch, Actor(owner), OLD, NEW, "A new host.", dry_run=False)


def raising(error):
    def event():
        raise error

    return event


def test_a_revoked_token_stops_it(midway, client, owner):
    midway(Token.objects.all().delete)
    body = {"branch": PREFIX, "old": OLD, "new": NEW, "reason": "A new host."}
    headers = {"Authorization": f"Bearer {make_token(owner)}"}
    reply = client.post("/api/v1/names/move/", body, "application/json", headers=headers)
    assert f"has been revoked. {SO_FAR}" in reply.json()["detail"]
    assert moved() == 2


def test_a_locked_account_stops_it(midway, branch, owner):
    midway(lambda: Account.objects.filter(pk=owner.pk).update(is_active=False))
    assert f"locked or closed. {SO_FAR}" in start(branch, owner).result["refusal"]
    assert moved() == 2


@pytest.mark.parametrize("while_it_waits", [False, True])
def test_a_lost_branch_stops_it(midway, branch, owner, outsider, as_, while_it_waits):
    def hand_over():
        replace_maintainers(branch, OPERATOR, [outsider], "They have left.")
        if while_it_waits:
            raise running.Postponed

    midway(hand_over)
    job = start(branch, owner)
    assert process.run_next() == while_it_waits
    page = text(as_(owner).get(job.get_absolute_url()))
    assert ("Only a maintainer" in page, page.count(SO_FAR), moved()) == (True, 1, 2)


def test_an_error_says_how_much_was_moved(midway, branch, owner, as_):
    midway(raising(ValueError("a bug")))
    assert SO_FAR in text(as_(owner).get(start(branch, owner).get_absolute_url()))
    assert "It has not finished" in text(as_(owner).get(f"/branch/{branch.pk}/batches/"))


def test_an_interrupted_command_says_so_and_nothing_goes_on(midway):
    midway(raising(KeyboardInterrupt))
    with pytest.raises(CommandError, match=f"interrupted. {SO_FAR}"):
        call_command("move_addresses", PREFIX, OLD, NEW, "--reason", "A new host.")
    assert (Job.objects.filter(finished=None).count(), moved()) == (0, 2)


@pytest.mark.parametrize("while_it_waits", [False, True])
def test_undoing_stops_it_first(midway, branch, owner, while_it_waits):
    said = []

    def undo_it():
        batch = NameBatch.objects.get()
        said.append(undo(batch, Actor(owner)).summary(batch))
        if while_it_waits:
            raise running.Postponed

    midway(undo_it)
    job = start(branch, owner)
    process.run_next()
    job.refresh_from_db()
    assert "undone in 2 names. It had not finished, and now writes no more." in said[0]
    assert ("begun to undo" in job.result["refusal"], moved()) == (True, 0)


def test_one_account_cannot_queue_previews_without_end(branch, owner, monkeypatch):
    monkeypatch.setattr(moving, "MOST_JOBS_PER_ACCOUNT", 1)
    monkeypatch.setattr(running, "AT_ONCE_SECONDS", -1)
    moving.start_move(branch, Actor(owner), OLD, NEW, "", dry_run=True)
    with pytest.raises(Busy):
        moving.start_move(branch, Actor(owner), OLD, f"{NEW}b/", "", dry_run=True)


def test_the_page_of_a_stopped_move_drops_its_preview(midway, branch, owner, as_):
    client = as_(owner)
    form = client.get(reverse("move-addresses", args=[branch.pk]))
    preview = press(client, form, "Preview", old=OLD, new=NEW, reason="A new host.")
    midway(raising(Refused("Someone has stopped it.")))
    page = text(press(client, preview, "Move the addresses"))
    assert SO_FAR in page
    assert "Nothing is written yet" not in page
    assert "Move the addresses" not in page


def test_a_move_that_has_begun_is_not_waiting_to_start(midway, branch, owner, as_):
    midway(raising(Busy("Others are writing.")))
    page = text(as_(owner).get(start(branch, owner).get_absolute_url()))
    assert "Waiting to go on" in page
