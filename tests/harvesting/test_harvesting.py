"""What a harvest may change, when it waits, and how it is started."""

import datetime
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.utils import timezone

from namespaces.harvesting import harvesting, pending, queueing, screening
from namespaces.long_work import Interrupted
from namespaces.models import Depositor, HistoryEntry, Name
from namespaces.names.branches.depositors import set_active
from namespaces.names.reading.listing import NameListing
from namespaces.names.searching.indexing import catch_up
from namespaces.refusals import Stale
from namespaces.rights import OPERATOR, Actor
from namespaces.undoing.undo_batch import undo
from registry.jobs import process
from registry.jobs.models import Job
from registry.outbox.models import Message
from tests.factories import make_depositor, record
from tests.harness.repository import Theses, dublin_core, epicur, error
from tests.harness.web_server import Answer
from tests.pages import buttons, press, text

from .conftest import PREFIX, REPO, harvest, names, said

URN, MOVED = f"{PREFIX}0", "https://moved.example.org/"


@pytest.fixture
def titled(branch, repository):
    repository.records = [dublin_core(URN, f"{REPO}a", title="By Quillon Zephyrine")]
    harvest(source := make_depositor(branch, source=repository.source, format="oai_dc"))
    return source


def test_a_record_replaces_its_own_title_and_addresses(titled, repository):
    repository.records = [dublin_core(URN, f"{REPO}b", title="New")]
    harvest(titled)
    name = Name.objects.get()
    assert (name.title, name.urls, name.depositor) == ("New", [f"{REPO}b"], titled)
    assert [str(e) for e in name.history.all()] == [
        "Repository assigned it",
        "Repository changed it",
    ]


def test_a_search_follows_each_harvest(titled, repository):
    def count(**filters):
        return len(list(NameListing(PREFIX, **filters)))

    catch_up()
    assert (count(words="quillon"), count(url=f"{REPO}a")) == (1, 1)
    repository.records = [dublin_core(URN, f"{REPO}b", title="Mosses")]
    harvest(titled)
    for _ in range(2):
        assert (count(words="quillon"), count(url=f"{REPO}a")) == (0, 0)
        assert (count(words="mosses"), count(url=f"{REPO}b")) == (1, 1)
        catch_up()


def test_a_maintainers_correction_outlives_any_change_to_the_record(titled, repository):
    record(URN, update=True, title="Corrected", urls=[MOVED], remove_urls=[f"{REPO}a"])
    repository.records = [dublin_core(URN, f"{REPO}a", f"{REPO}b", title="New")]
    run = harvest(titled, full=True)
    assert (Name.objects.get().title, names()) == ("Corrected", {"0": [MOVED, f"{REPO}b"]})
    assert "stays out" in said(run, "warning")["0"]


def test_it_revives_nothing_and_takes_over_nothing(source, repository, branch):
    record(f"{PREFIX}1", urls=[MOVED])
    record(f"{PREFIX}2", state="reserved")
    assert said(harvest(source)).keys() == {"1", "2"}
    record(URN, update=True, state="withdrawn", reason="Plagiarism.")
    repository.records[0] = epicur(URN, MOVED)
    assert "withdrawn" in said(harvest(source))["0"]
    states = [Name.objects.get(urn=f"{PREFIX}{n}").state for n in range(3)]
    assert (states, names()["1"]) == (["withdrawn", "assigned", "reserved"], [MOVED])


def test_an_undone_harvest_stays_undone(source, repository, owner):
    harvest(source)
    repository.records[0] = epicur(URN, MOVED)
    undo(harvest(source).batch, Actor(owner))
    harvest(source, full=True)
    assert names()["0"] == [f"{REPO}0"]
    repository.records[0] = epicur(URN, f"{REPO}later")
    harvest(source)
    assert names()["0"] == [f"{REPO}later"]


def test_an_archive_is_harvested_for_its_copies_alone(branch, repository):
    record(URN, title="Own", urls=[REPO])
    repository.records = [dublin_core(urn, MOVED, title="Theirs") for urn in (URN, f"{URN}1")]
    archive = make_depositor(branch, source=repository.source, format="oai_dc", is_archive=True)
    assert "creates no names" in said(harvest(archive))["1"]
    assert (names(), Name.objects.get().title) == ({"0": [REPO, MOVED]}, "Own")


@pytest.mark.parametrize(
    "records", [Theses(31, start=MOVED), Theses(5), [None] * 30, Theses(30, f"{PREFIX}new")]
)
def test_a_sudden_change_waits_for_a_maintainer(large, repository, records, as_, owner):
    before, repository.records = names(), records
    assert [harvest(large, full=full).outcome for full in (True, False)] == ["waiting"] * 2
    assert (names(), Message.objects.count()) == (before, 1)
    client, (_, older, latest) = as_(owner), large.runs.all()
    assert "changes or drops most" in text(client.get("/requests/mine/"))
    assert "Accept the changes" not in buttons(client.get(older.get_absolute_url()))
    press(client, client.get(latest.get_absolute_url()), "Accept the changes")
    assert process.fetch_next()
    assert [large.runs.last().outcome, harvest(large, full=True).outcome] == ["done"] * 2
    assert names().keys() >= before.keys()
    assert names()["0"] == [f"{getattr(records, 'start', REPO)}0"]


def test_a_source_that_is_mended_waits_no_longer(large, repository):
    repository.records = []
    assert harvest(large, full=True).outcome == "waiting"
    repository.records = [*Theses(12, start=MOVED), *list(Theses(31))[12:]]
    run = harvest(large)
    assert (run.outcome, run.counts["updated"], run.counts["created"]) == ("done", 12, 1)
    assert Depositor.objects.get().trouble == ""


@pytest.mark.usefixtures("page_by_page")
def test_a_first_run_that_is_interrupted_goes_on_from_its_last_page(
    source, repository, monkeypatch
):
    def die(self, *arguments, take=harvesting.Harvest._write_step):
        take(self, *arguments)
        if len(repository.asked) == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(Interrupted):  # noqa: PT012
        patch.setattr(harvesting.Harvest, "_write_step", die)
        harvest(source)
    harvest(source)
    outcomes = [(each.outcome, each.counts["created"]) for each in source.runs.all()]
    assert outcomes == [("interrupted", 2), ("done", 3)]
    assert (len(repository.asked), HistoryEntry.objects.exclude(name=None).count()) == (4, 5)


def test_a_position_is_kept_when_pages_fill_whole_steps(source, repository, monkeypatch):
    def meddle(start, page):
        clock[0] += 10
        return page

    def die(self, items, take=harvesting.Harvest._write_step):
        if len(repository.asked) == 2:
            raise KeyboardInterrupt
        take(self, items)

    clock, repository.meddle = [0], meddle
    monkeypatch.setattr(harvesting, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(pending, "MOST_ITEMS", repository.page_size)
    monkeypatch.setattr(harvesting.Harvest, "_write_step", die)
    with pytest.raises(Interrupted):
        harvest(source)
    assert Depositor.objects.get().position["token"] == "a/b+c=2"


def test_quick_pages_share_a_step(source, repository, monkeypatch):
    def noting(self, items, take=harvesting.Harvest._write_step):
        steps.append(len(items))
        take(self, items)

    steps = []
    monkeypatch.setattr(harvesting, "CHECK_SECONDS", 3_600)
    monkeypatch.setattr(harvesting.Harvest, "_write_step", noting)
    repository.records, repository.page_size = Theses(1_100), 100
    assert (harvest(source).counts["created"], steps) == (1_100, [900, 200])


@pytest.mark.usefixtures("page_by_page")
def test_stopping_a_source_ends_its_run(source, repository, monkeypatch):
    def stop(self, records, read=screening.RecordScreen.items_in):
        if len(repository.asked) == 2:
            set_active(Depositor.objects.get(), OPERATOR, False)
        return read(self, records)

    monkeypatch.setattr(screening.RecordScreen, "items_in", stop)
    with pytest.raises(Stale):
        harvest(source)
    assert (len(names()), source.runs.get().outcome) == (2, "interrupted")


def test_the_clock_queues_each_source_once_a_day(source, settings):
    def queued():
        queueing.queue_due_harvest()
        return Job.objects.filter(finished=None).count()

    assert queued() == 0
    Depositor.objects.update(due=timezone.now())
    settings.FETCH = False
    assert queued() == 0
    settings.FETCH = True
    assert (queued(), queued(), process.run_next(), process.fetch_next()) == (1, 1, False, True)
    assert (queued(), len(names())) == (0, 5)
    assert Depositor.objects.get().due > timezone.now() + datetime.timedelta(hours=23)


def test_a_source_from_the_browser_records_nothing_before_its_preview(
    branch, repository, as_, owner
):
    client, pasted = as_(owner), f"{repository.source}?verb=ListRecords&set=theses"
    repository.records[1] = epicur("urn:example:<b>", REPO).replace("<b>", "&lt;b&gt;")
    page = client.get(f"/branch/{branch.pk}/depositors/")
    job = press(client, page, "Add the depositor", title="Theses", source=pasted, format="epicur")
    assert repository.asked == []
    queueing.queue_due_harvest()
    assert (process.fetch_next(), process.fetch_next(), names()) == (True, False, {})
    preview = client.get(job.wsgi_request.path, follow=True)
    assert "5 records: 4 would be created" in text(preview)
    assert ("urn:example:<b>" in text(preview), repository.asked[0].query["set"]) == (
        True,
        "theses",
    )
    press(client, preview, "Start harvesting")
    assert "since this run" in text(press(client, preview, "Start harvesting", once=""))
    assert (process.fetch_next(), len(names())) == (True, 4)

    edit = client.get(f"/depositor/{Depositor.objects.get().pk}/edit/")
    press(client, edit, "Save", set_spec="other")
    assert not Depositor.objects.get().is_active


def test_the_command_exits_1_only_if_a_source_is_not_read_to_its_end(branch, repository, capsys):
    options = "--title", "Theses", "--harvest", repository.source, "--format", "epicur"
    call_command("add_depositor", PREFIX, *options)
    repository.records[1] = epicur("nonsense", REPO)
    call_command("harvest", "--dry-run")
    assert (names(), "4 would be created" in capsys.readouterr().out) == ({}, True)
    call_command("harvest", "urn:example:")
    out, told = capsys.readouterr()
    assert "5 records: 4 created, 0 updated, 0 unchanged, 1 refused." in out
    assert "oai:example.org:1" in told
    repository.meddle = lambda *_: Answer(status=403)
    with pytest.raises(SystemExit, match="1"):
        call_command("harvest", "--full")


def test_the_command_accepts_what_was_held_back(large, repository):
    repository.records = Theses(30, start=MOVED)
    call_command("harvest")
    assert names()["0"] == [f"{REPO}0"]
    call_command("harvest", "--accept")
    assert names()["0"] == [f"{MOVED}0"]


def test_accepting_covers_only_the_changes_that_were_shown(large, repository):
    repository.records = Theses(30, start=MOVED)
    accepted = harvest(large).changes
    repository.records = Theses(30, start="https://spam.example.org/")
    assert harvest(large, accepted=accepted).outcome == "waiting"
    repository.records = [epicur(URN, f"{MOVED}edited"), *list(Theses(30, start=MOVED))[1:]]
    assert harvest(large, accepted=accepted).counts["updated"] == 30


def test_a_sudden_change_is_not_let_in_by_halves_or_after_all_was_dropped(large, repository):
    before, repository.records, repository.page_size = names(), Theses(30, start=MOVED), 15
    repository.meddle = lambda start, page: Answer(status=500) if start else page
    assert harvest(large).outcome == "failed"
    repository.meddle, repository.records = lambda _, page: page, [None] * 30
    harvest(large, accepted=harvest(large).changes)
    repository.records = Theses(30, start=MOVED)
    assert (harvest(large).outcome, names()) == ("waiting", before)


def test_a_name_stays_with_its_record_until_that_is_deleted(source, repository):
    repository.records = [epicur(URN, REPO), epicur(URN, MOVED)]
    harvest(source)
    repository.page_size, whole = 1, repository._answer
    repository.answer = lambda asked: whole(asked._replace(query={"resumptionToken": "a/b+c=1"}))
    assert ("another record" in said(harvest(source))["1"], names()) == (True, {"0": [REPO]})
    repository.answer, repository.records[0] = whole, None
    assert (harvest(source).counts["updated"], names()) == (1, {"0": [MOVED]})


def test_only_what_the_source_has_changed_is_written(titled, repository, owner):
    repository.records = [dublin_core(URN, MOVED, title="Bad")]
    undo(harvest(titled).batch, Actor(owner))
    repository.records = [dublin_core(URN, MOVED, title="New")]
    harvest(titled)
    assert (Name.objects.get().title, names()) == ("New", {"0": [f"{REPO}a"]})


def test_a_maintainers_order_stays_and_a_removed_address_replaces_nothing(titled, repository):
    a, b, c = (REPO + each for each in "abc")

    def after(*urls):
        repository.records = [dublin_core(URN, *urls)]
        harvest(titled)
        return names()["0"]

    after(a, b)
    record(URN, update=True, urls=[b, a])
    assert after(a, b, c) == [b, a, c]
    record(URN, update=True, remove_urls=[a])
    assert after(a) == [b, c]


def test_a_refused_record_or_a_list_that_fades_drops_nothing(large, repository):
    repository.records = [epicur(URN, REPO, status="url_insert"), *list(Theses(30))[1:]]
    assert "dropped" not in harvest(large, full=True).counts
    repository.meddle = lambda start, page: error("noRecordsMatch") if start == 20 else page
    assert "dropped" not in harvest(large, full=True).counts


def test_a_source_whose_every_record_is_refused_counts_as_failing(large, repository):
    repository.records = Theses(30, start="ftp://")
    assert [harvest(large).outcome for _ in range(2)] == ["done"] * 2
    assert ["Every record is refused" in each.body for each in Message.objects.all()] == [True]
