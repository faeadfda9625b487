"""When a run is whole, and what follows when it is not."""

import datetime

import pytest
from django.core.management import call_command

from namespaces.harvesting import harvesting, queueing
from namespaces.long_work import Interrupted
from namespaces.models import Depositor
from registry.outbox.models import Message
from tests.factories import make_depositor
from tests.harness.repository import Theses, error, mapping_file, reply
from tests.pages import buttons, press, text

from .conftest import PREFIX, REPO, harvest, names, said


def announcing(size, page):
    return page.replace("<resumptionToken>", f'<resumptionToken completeListSize="{size}">')


def blank_token(start, page):
    return announcing(30, page).replace("a/b+c=20", " ")


def no_records_match(start, page):
    return error("noRecordsMatch") if start == 20 else announcing(30, page)


def later_pages_miscount(start, page):
    return announcing(20 if start else 30, page).replace("a/b+c=20", "")


def pages_overlap(start, page):
    if start == 20:
        page = page.replace("org:2", "org:1").replace("t-2", "t-1").replace("org/2", "org/1")
    return announcing(30, page)


def token_repeats(start, page):
    return announcing(30, page).replace("a/b+c=20", "a/b+c=10")


@pytest.mark.parametrize(
    "fault", [blank_token, no_records_match, later_pages_miscount, pages_overlap, token_repeats]
)
@pytest.mark.parametrize("full", [True, False])
def test_a_short_list_drops_nothing_and_is_followed_by_a_full_run(large, repository, fault, full):
    repository.records, repository.meddle = [None, *list(Theses(30))[1:]], fault
    run = harvest(large, full=full)
    assert (run.outcome, said(run, "dropped")) == ("partial", {})
    assert "20 of the 30 records" in run.cause
    assert f"{repository.source}?verb=ListRecords&resumptionToken=" in run.cause
    repository.meddle = lambda _, page: announcing(30, page)
    run = harvest(large)
    assert (run.outcome, run.since, said(run, "dropped").keys()) == ("done", None, {"t-0"})
    assert harvest(large).since


@pytest.mark.parametrize("last", [error("noRecordsMatch"), reply("<ListRecords/>")], ids="ab")
@pytest.mark.parametrize(("size", "outcome"), [("", "partial"), ("many", "partial"), (20, "done")])
def test_an_empty_last_page_is_whole_only_by_the_count(large, repository, last, size, outcome):
    repository.meddle = lambda start, page: last if start == 20 else announcing(size, page)
    assert harvest(large, full=True).outcome == outcome


@pytest.mark.parametrize(("first", "later"), [(30, 50), (30, 10), (25, 25)])
def test_only_too_few_for_the_first_pages_size_count(large, repository, first, later):
    repository.meddle = lambda start, page: announcing(later if start else first, page)
    assert harvest(large, full=True).outcome == "done"


@pytest.mark.parametrize(("size", "outcome"), [(5, "done"), (6, "partial")])
@pytest.mark.usefixtures("page_by_page")
def test_the_count_outlives_an_interruption(source, repository, monkeypatch, size, outcome):
    def die(self, items, take=harvesting.Harvest._write_step):
        if len(repository.asked) == 2:
            raise KeyboardInterrupt
        take(self, items)

    repository.meddle = lambda _, page: announcing(size, page)
    monkeypatch.setattr(harvesting.Harvest, "_write_step", die)
    with pytest.raises(Interrupted):
        harvest(source)
    assert (harvest(source).outcome, len(names())) == (outcome, 5)


@pytest.mark.usefixtures("page_by_page")
def test_what_was_missed_outlives_an_interruption(source, repository, monkeypatch):
    def die(self, items, take=harvesting.Harvest._write_step):
        if len(repository.asked) == 2:
            raise KeyboardInterrupt
        take(self, items)

    repository.meddle = lambda _, page: page.replace("oai:example.org:1<", "<&<")
    monkeypatch.setattr(harvesting.Harvest, "_write_step", die)
    with pytest.raises(Interrupted):
        harvest(source)
    assert harvest(source).outcome == "partial"


def test_a_failed_run_is_followed_by_a_full_one(large, repository):
    repository.meddle = lambda start, page: page[:-60] if start else page
    failed = harvest(large)
    assert (failed.outcome, bool(failed.since)) == ("failed", True)
    repository.meddle = lambda _, page: page
    assert harvest(large).since is None


def test_the_maintainers_are_told_once_and_the_command_exits_1(large, repository, as_, owner):
    repository.meddle = blank_token
    harvest(large)
    with pytest.raises(SystemExit, match="1"):
        call_command("harvest")
    assert ["20 of the 30" in each.body for each in Message.objects.all()] == [True]
    assert "only part of its list" in text(as_(owner).get("/requests/mine/"))
    assert "Not whole" in text(as_(owner).get(large.get_absolute_url()))


def test_a_source_that_is_never_whole_can_be_started_and_fed(source, repository, as_, owner):
    repository.meddle = lambda _, page: announcing(6, page)
    Depositor.objects.update(is_active=False)
    preview = harvest(source, preview=True)
    assert "Start harvesting" in buttons(as_(owner).get(preview.get_absolute_url()))
    Depositor.objects.update(is_active=True)
    assert harvest(source).counts["created"] == 5


def window(first):
    return mapping_file((f"{PREFIX}{n}", f"{REPO}{n}") for n in range(first, first + 20))


def test_what_slides_out_of_a_window_has_not_gone(branch, repository, as_, owner):
    source = make_depositor(branch, source=repository.source, format="mapping")
    repository.meddle = lambda *_: window(0)
    harvest(source)
    repository.meddle = lambda *_: window(15)
    held, client = harvest(source), as_(owner)
    assert "only its recent records" in text(client.get(held.get_absolute_url()))
    press(client, client.get(f"/depositor/{source.pk}/edit/"), "Save", is_recent_only="on")
    run = harvest(source)
    assert (run.outcome, run.counts["created"], said(run, "dropped")) == ("done", 15, {})
    assert not queueing.may_accept(held)
    assert Depositor.objects.get().due == run.began + datetime.timedelta(hours=6)


def test_a_recent_only_source_can_still_delete_a_record(branch, repository):
    options = "--harvest", repository.source, "--format", "epicur", "--recent-only"
    call_command("add_depositor", PREFIX, "--title", "Recent", *options)
    source = Depositor.objects.get()
    harvest(source)
    repository.records = [None]
    assert said(harvest(source, full=True), "dropped").keys() == {"t-0"}
