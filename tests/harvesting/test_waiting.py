"""A source that is slow or busy holds up no other."""

import datetime

import pytest
from django.core.management import call_command
from django.utils import timezone

from namespaces.harvesting import harvesting, queueing, runs
from namespaces.long_work import CutShort
from namespaces.models import Depositor, HarvestRun
from namespaces.names.branches.depositors import set_active
from namespaces.rights import OPERATOR, Actor
from registry.jobs import choosing
from registry.jobs.defining import Lane
from registry.jobs.models import Job
from registry.jobs.running import Progress
from tests.factories import make_depositor
from tests.harness.repository import Repository, Theses
from tests.harness.web_server import Answer

from .conftest import PREFIX, harvest, names


def busy(seconds):
    return Answer(status=429, headers={"Retry-After": seconds})


@pytest.mark.parametrize(("seconds", "days"), [(172_800, 2), (10**30, 30)])
def test_the_next_run_is_no_sooner_than_the_source_asks(source, repository, seconds, days):
    repository.meddle = lambda *_: busy(seconds)
    run = harvest(source)
    assert (Depositor.objects.get().due - run.began).days == days


def test_a_shorter_wait_does_not_bring_the_next_run_forward(source, repository):
    repository.meddle = lambda *_: busy(3_600)
    run = harvest(source)
    assert Depositor.objects.get().due == run.began + datetime.timedelta(days=1)


def test_the_command_leaves_a_source_alone_for_as_long_as_it_asks(source, repository):
    repository.meddle = lambda *_: busy(172_800)
    harvest(source)
    repository.meddle = lambda _, page: page
    with pytest.raises(SystemExit, match="1"):
        call_command("harvest")
    assert len(repository.asked) == 1
    HarvestRun.objects.update(busy_until=timezone.now())
    call_command("harvest")
    assert len(names()) == 5


def test_stop_ends_a_wait(source, repository, monkeypatch):
    class Stopping(Progress):
        def stage(self, name, total=None):
            if "Waiting" in name:
                set_active(Depositor.objects.get(), OPERATOR, False)

    monkeypatch.setattr(harvesting, "CHECK_SECONDS", 0)
    repository.meddle = lambda *_: busy(600)
    with pytest.raises(CutShort, match="stopped"):
        runs.run_harvest(source, Stopping())
    assert len(repository.asked) == 1


@pytest.fixture
def several(branch, repository):
    options = {"source": repository.source, "format": "epicur"}
    return [make_depositor(branch, each, set_spec=each, **options) for each in "abc"]


def test_all_due_sources_are_queued_at_once(several):
    Depositor.objects.update(due=timezone.now())
    queueing.queue_due_harvest()
    assert Job.objects.count() == 3


def test_a_maintainers_sources_do_not_wait_for_each_other(several, owner):
    jobs = [queueing.ask_for_harvest(each, Actor(owner)) for each in several]
    assert [choosing.take_next([Lane.FETCHING]) for _ in jobs] == jobs


def test_the_command_reads_the_others_while_one_asks_for_a_wait(source, repository, branch):
    repository.meddle = lambda _, page: busy(1) if len(repository.asked) == 2 else page
    with Repository(Theses(1, f"{PREFIX}other")) as other:
        make_depositor(branch, "Other", source=other.source, format="epicur")
        call_command("harvest")
    refused, again = repository.asked[1:3]
    assert refused.time < other.asked[0].time < again.time
    assert again.time >= refused.time + 1
    assert (len(names()), HarvestRun.objects.last().outcome) == (6, "done")
