"""A mirror of either feed learns when it holds changes that a restore has lost."""

import pytest
from django.test import Client

from namespaces.holds import current_hold
from namespaces.models import ChangeAction, Namespace
from namespaces.rights import OPERATOR
from namespaces.workflow.namespaces.versions import record_change
from namespaces.workflow.resuming import resume
from registry.backup import restore
from tests.factories import make_branch, record

from .losing import back_up, machine_that_is_lost

pytestmark = pytest.mark.django_db


@pytest.fixture(params=["changes/?", "names/changes/?nid=example&"])
def feed(request):
    return f"/api/v1/{request.param}since="


@pytest.fixture
def first(feed, tmp_path):
    """A backup, the last number in it, and the last one that was given out after it."""
    with machine_that_is_lost():
        make_branch("urn:example:")
        work("kept")
        path, kept = back_up(tmp_path / "first"), numbers(feed)[-1]
        work("lost")
        return path, kept, numbers(feed)[-1]


def work(name, times=1):
    for number in range(times):
        record(f"urn:example:{name}-{number}")
        record_change(Namespace.objects.get(nid="example"), ChangeAction.UPDATED)


def restore_and_work(path, times=1, **options):
    restore(path, **options)
    if current_hold():
        resume(OPERATOR, 20, {})
    work(f"after-{path.name}", times)


def numbers(feed, since=0):
    return [each["sequence"] for each in Client().get(f"{feed}{since}").json()["results"]]


def status(feed, since):
    return Client().get(f"{feed}{since}").status_code


def test_a_number_of_the_future_is_gone(feed):
    make_branch("urn:example:")
    last = numbers(feed)[-1]
    assert [status(feed, each) for each in (0, last, last + 1)] == [200, 200, 410]
    reply = Client().get(f"{feed}999999999")
    assert reply["Content-Type"] == "application/problem+json"
    assert "Start over from since=0" in reply.json()["detail"]


@pytest.mark.parametrize("keep_tokens", [False, True])
def test_a_lost_number_stays_gone_and_a_kept_one_goes_on(feed, first, keep_tokens):
    path, kept, lost = first
    restore_and_work(path, times=5, keep_tokens=keep_tokens)
    assert status(feed, lost) == 410
    new = numbers(feed, kept)
    assert len(new) == 5
    assert numbers(feed)[-6:] == [kept, *new]
    assert numbers(feed, new[-1]) == []
    assert new[-1] < 2**53  # JavaScript reads it exactly.


def test_the_same_backup_is_restored_twice(feed, first):
    path, _, lost = first
    with machine_that_is_lost():
        restore_and_work(path)
        lost_again = numbers(feed)[-1]
    restore_and_work(path, times=5)
    assert [status(feed, lost), status(feed, lost_again)] == [410, 410]


def test_a_restored_site_is_backed_up_and_restored(feed, first, tmp_path):
    path, kept, lost = first
    with machine_that_is_lost():
        restore_and_work(path)
        second, kept_again = back_up(tmp_path / "second"), numbers(feed)[-1]
        work("lost-again")
        lost_again = numbers(feed)[-1]
    restore_and_work(second, times=5)
    statuses = [status(feed, each) for each in (kept, lost, kept_again, lost_again)]
    assert statuses == [200, 410, 200, 410]
    assert len(numbers(feed, kept_again)) == 5
