"""A harvest that ends early, and how it goes on."""

import datetime
import errno

import pytest
from django.utils import timezone

from namespaces.harvesting import pending, queueing, runs
from namespaces.long_work import CutShort
from namespaces.models import Name, NameBatch
from namespaces.names.branches.depositors import set_active
from namespaces.rights import Actor
from namespaces.undoing.undo_batch import undo
from registry.jobs import process, running
from registry.jobs.models import Job
from tests.harness.repository import Theses
from tests.pages import text

from .conftest import harvest

MOVED = "https://moved.example.org/"


@pytest.fixture
def accepted(source, repository, owner, monkeypatch):
    """The waiting job of a change to all 600 names, which it writes 150 at a time."""
    repository.records, repository.page_size = Theses(600), 300
    harvest(source)
    repository.records = Theses(600, start=MOVED)
    monkeypatch.setattr(pending, "MOST_ITEMS", 150)
    return queueing.go_ahead(harvest(source), Actor(owner))


@pytest.fixture
def after_a_quarter(monkeypatch):
    """Have something happen once, between the first step of writing and the second."""

    def arrange(event):
        events, report = [event], running.Progress.__call__

        def reporting(progress, count=1):
            report(progress, count)
            if events and moved() == 150:
                events.pop()()

        monkeypatch.setattr(running.Progress, "__call__", reporting)

    return arrange


def moved():
    return Name.objects.filter(urls__0__startswith=MOVED).count()


def raising(error):
    def event():
        raise error

    return event


def test_an_accepted_change_is_finished_after_a_restart(accepted, after_a_quarter, as_, owner):
    after_a_quarter(raising(running.Postponed))
    process.fetch_next()
    assert "changed 150 names" in text(as_(owner).get(accepted.get_absolute_url()))
    Job.objects.update(due=timezone.now())
    process.fetch_next()
    assert (moved(), NameBatch.objects.last().updated) == (600, 600)
    assert not NameBatch.objects.last().is_unfinished


def test_stop_says_how_much_was_written(accepted, after_a_quarter, source, as_, owner):
    after_a_quarter(lambda: set_active(source, Actor(owner), False))
    process.fetch_next()
    for page in (accepted, source.runs.last()):
        assert "changed 150 names" in text(as_(owner).get(page.get_absolute_url()))
    assert moved() == 150
    set_active(source, Actor(owner), True)
    assert (harvest(source).outcome, moved()) == ("done", 600)


def test_what_was_accepted_covers_no_other_change(accepted, after_a_quarter, source, repository):
    after_a_quarter(raising(running.Postponed))
    process.fetch_next()
    repository.records = Theses(600, start="https://third.example.org/")
    assert (harvest(source).outcome, moved()) == ("waiting", 150)


def test_undoing_stops_the_harvest_and_its_source(accepted, after_a_quarter, source, owner):
    after_a_quarter(lambda: undo(NameBatch.objects.last(), Actor(owner)))
    process.fetch_next()
    source.refresh_from_db()
    assert (moved(), source.is_active) == (0, False)
    assert "begun to undo" in source.runs.last().cause
    set_active(source, Actor(owner), True)
    assert (harvest(source).outcome, moved()) == ("waiting", 0)


def test_a_full_disk_fails_the_run_and_the_next_waits(accepted, after_a_quarter, source):
    after_a_quarter(raising(OSError(errno.ENOSPC, "No space left on device")))
    process.fetch_next()
    source.refresh_from_db()
    run = source.runs.last()
    assert (run.outcome, run.counts["updated"]) == ("failed", 150)
    assert "temporary folder" in run.cause
    assert source.due == run.began + datetime.timedelta(hours=1)
    queueing.queue_due_harvest()
    assert not Job.objects.filter(finished=None).exists()
    assert (harvest(source).outcome, moved()) == ("done", 600)


@pytest.mark.usefixtures("page_by_page")
def test_a_first_harvest_is_stopped_by_its_undoing(source, repository, owner):
    repository.page_size, reports = 2, []

    class Undoing(running.Progress):
        def __call__(self, count=1):
            if Name.objects.exists() and not reports:
                reports.append(undo(NameBatch.objects.get(), Actor(owner)))

    with pytest.raises(CutShort, match="created 2 names"):
        runs.run_harvest(source, Undoing())
    assert "is stopped, until" in reports[0].summary(NameBatch.objects.get())
    assert Name.objects.count() == 2
