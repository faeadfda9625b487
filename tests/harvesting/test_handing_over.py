"""Names that were loaded from a list pass to their repository, and can come back."""

import io

import pytest
from django.core.management import CommandError, call_command

from namespaces.harvesting import changing_owners
from namespaces.harvesting.queueing import ask_for_harvest
from namespaces.models import Depositor, Name, NameBatch
from namespaces.names.branches.depositors import remove_depositor
from namespaces.names.writing.problems import RowsRefused
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from namespaces.undoing.undo_batch import undo
from registry.jobs import leases, running
from registry.jobs.models import Job
from tests.factories import make_account, make_branch, make_depositor, record
from tests.pages import buttons, press, text

from .conftest import PREFIX, REPO, harvest, names, said

OLD, MIRROR = "https://old.example.org/", "https://mirror.example.org/1"
GIVE, BACK = "Hand the names over", "Take the names back"


@pytest.fixture
def loaded(branch):
    record(f"{PREFIX}0", urls=[f"{REPO}0"])
    record(f"{PREFIX}1", urls=[f"{OLD}1", MIRROR])
    record(f"{PREFIX}2")


@pytest.fixture
def preview(client, owner, loaded):
    client.force_login(owner)

    def show(depositor, **typed):
        page = client.get(f"/depositor/{depositor.pk}/hand-over/")
        return press(client, page, "Preview", **typed)

    return show


def owners():
    rows = Name.objects.values_list("urn", "depositor__title")
    return {urn.removeprefix(PREFIX): title for urn, title in rows if title}


def stored():
    return list(Name.objects.order_by("pk").values("urls", "deposits", "depositor"))


def test_a_repository_feeds_the_names_that_it_is_handed(client, preview, source):
    assert "A maintainer can hand it names" in said(harvest(source))["1"]
    before, page = stored(), preview(source)
    assert "3 names would pass to “Repository”. Nothing is written yet." in text(page)
    assert f"Goes to the repository: {OLD}1 Stays with the maintainers: {MIRROR}" in text(page)
    assert stored() == before
    assert "3 names passed" in text(press(client, page, GIVE, reason="They are its theses."))
    run = harvest(source)
    assert (run.since, said(run)) == (None, {})
    assert [names()[n] for n in "012"] == [[f"{REPO}0"], [f"{REPO}1", MIRROR], [f"{REPO}2"]]
    history = text(client.get(f"/names/{PREFIX}1"))
    assert "They are its theses. Belongs to: the maintainers → Repository" in history
    entries = client.get("/api/v1/names/lookup/", {"urn": f"{PREFIX}0"}).json()["history"]
    assert entries[-1]["changes"] == {"belongs_to": ["the maintainers", "Repository"]}


def test_an_address_that_it_may_not_give_stays_behind_its_own(client, preview, branch, repository):
    source = make_depositor(branch, source=repository.source, format="epicur", starts=[REPO])
    press(client, preview(source), GIVE)
    harvest(source)
    assert names()["1"] == [f"{REPO}1", f"{OLD}1", MIRROR]


def test_only_the_maintainers_assigned_names_in_the_branch_itself_pass(
    client, preview, branch, owner, source
):
    make_depositor(branch, "South", account=(south := make_account("south")))
    record(f"{PREFIX}south", Actor(south))
    record(f"{PREFIX}secret", state="reserved")
    record(f"{PREFIX}gone", state="withdrawn", reason="Lost.")
    make_branch(f"{PREFIX}child:", owner)
    record(f"{PREFIX}child:1")
    page = preview(source)
    assert "another depositor’s: 1. Left alone, as in a branch within this one: 1." in text(page)
    press(client, page, GIVE)
    assert owners() == {"south": "South", **dict.fromkeys("012", "Repository")}


@pytest.mark.parametrize("typed", [{"start": "URN:EXAMPLE:t-1"}, {"address": OLD}])
def test_names_are_chosen_by_their_beginning_or_by_an_address(client, preview, source, typed):
    press(client, preview(source, **typed), GIVE)
    assert owners() == {"1": "Repository"}


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"start": "urn:example:"}, "within the branch"),
        ({"start": "t-1"}, "the start of a URN"),
        ({"address": "old.example.org"}, "not an http"),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(preview, source, typed, cause):
    page = preview(source, **typed)
    assert (cause in text(page), GIVE in buttons(page)) == (True, False)


def test_nothing_passes_that_the_preview_did_not_count(client, preview, source):
    page = press(client, preview(source, address=OLD), GIVE, address="")
    assert ("3 names would pass" in text(page), owners()) == (True, {})
    record(f"{PREFIX}later")
    record(f"{PREFIX}2", update=True, urls=[MIRROR])
    assert "changed since the preview: 2." in text(press(client, page, GIVE))
    assert owners().keys() == {"0", "1"}


def test_it_is_undone_as_a_batch_and_an_old_page_does_not_redo_it(client, preview, source):
    before, page, other_tab = stored(), preview(source), preview(source)
    press(client, page, GIVE)
    batch, run = NameBatch.objects.get(), harvest(source)
    undo(run.batch, OPERATOR)
    undo(batch, OPERATOR)
    assert stored()[:3] == before
    for stale in (page, other_tab):
        press(client, stale, GIVE)
        assert stored()[:3] == before


def test_a_job_that_is_cut_short_goes_on_in_the_same_batch(client, preview, source, monkeypatch):
    page = preview(source)
    monkeypatch.setattr(changing_owners, "NAMES_AT_ONCE", 1)
    monkeypatch.setattr(running, "AT_ONCE_SECONDS", 0)
    press(client, page, GIVE)
    job = Job.objects.get(finished=None)
    assert len(owners()) < 3
    assert leases.claim(job)
    running.run(job)
    job.refresh_from_db()
    assert "3 names passed" in text(client.get(job.result["page"]))
    assert NameBatch.objects.get().updated == len(owners()) == 3


def test_it_waits_for_a_harvest_that_is_under_way(client, preview, source):
    page = preview(source)
    ask_for_harvest(source, OPERATOR)
    run = source.runs.create()
    press(client, page, GIVE)
    assert owners() == {}
    run.delete()
    job = Job.objects.get(key__startswith="hand over", finished=None)
    job.due = job.created
    job.save()
    assert leases.claim(job)
    running.run(job)
    assert len(owners()) == 3


def test_names_that_are_taken_back_can_pass_to_another(client, preview, branch):
    north = make_depositor(branch, "North", account=(account := make_account("north")))
    press(client, preview(north), GIVE)
    record(f"{PREFIX}0", Actor(account), update=True, urls=[f"{REPO}new", f"{REPO}spam"])
    record(f"{PREFIX}0", update=True, remove_urls=[f"{REPO}spam"])
    assert "3 names passed to the maintainers" in text(
        press(client, preview(north, way="back"), BACK)
    )
    with pytest.raises(RowsRefused):
        record(f"{PREFIX}0", Actor(account), update=True, title="Mine")
    south = make_depositor(branch, "South", account=(account := make_account("south")))
    press(client, preview(south), GIVE)
    name = record(f"{PREFIX}0", Actor(account), update=True, urls=[f"{REPO}s", f"{REPO}spam"])
    assert name.urls == [f"{REPO}s"]


def test_one_that_was_handed_names_cannot_be_removed(client, preview, source):
    press(client, preview(source), GIVE)
    with pytest.raises(Refused, match="has been handed names"):
        remove_depositor(source, OPERATOR)


def test_an_archive_is_handed_nothing(client, preview, branch):
    archive = make_depositor(branch, is_archive=True)
    assert client.get(f"/depositor/{archive.pk}/hand-over/").status_code == 404
    with pytest.raises(CommandError, match="takes none over"):
        add("--archive", "--account", make_account("keeper").email)


def add(*options):
    quiet = {"stdout": io.StringIO(), "stderr": io.StringIO()}
    call_command("add_depositor", PREFIX, "--title", "Taker", "--take-over", *options, **quiet)
    return Depositor.objects.get(title="Taker")


def test_take_over_gives_it_only_the_maintainers_names_that_it_deposits(branch, loaded, repository):
    make_depositor(branch, "South", account=(south := make_account("south")))
    record(f"{PREFIX}3", Actor(south), urls=[MIRROR])
    record(f"{PREFIX}4", state="reserved")
    record(f"{PREFIX}not-given", urls=[f"{REPO}not-given"])
    before, source = stored(), add("--harvest", repository.source, "--format", "epicur")
    shown = said(harvest(source, preview=True), "changed")
    assert (shown["t-0"], stored()) == ("Belongs to: the maintainers → this depositor", before)
    run = harvest(source)
    assert owners() == {"3": "South", **dict.fromkeys("012", "Taker")}
    assert (names()["1"], names()["3"]) == ([f"{REPO}1", MIRROR], [MIRROR])
    assert said(run).keys() == {"3", "4"}
    undo(run.batch, OPERATOR)
    assert stored() == before


@pytest.mark.parametrize("takes_over", [True, False])
def test_a_redacted_address_does_not_come_back_with_the_repository(
    client, preview, branch, repository, takes_over
):
    record(f"{PREFIX}3", urls=[f"{REPO}3"])
    take_down(f"{REPO}3", OPERATOR, "It is private.")
    settings = {"source": repository.source, "format": "epicur", "takes_over": takes_over}
    source = make_depositor(branch, **settings)
    if not takes_over:
        press(client, preview(source), GIVE)
    assert "was redacted" in said(harvest(source), "warning")["3"]
    assert (names()["3"], owners()["3"]) == ([], "Repository")
