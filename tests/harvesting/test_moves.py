"""A source that still gives its old addresses after a maintainer has moved them."""

import pytest

from namespaces.harvesting.harvesting import Harvest
from namespaces.links import move_report, mover, moving
from namespaces.models import Depositor, NameBatch
from namespaces.names.addresses import site_of
from namespaces.names.branches.depositors import change_depositor, set_active
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from namespaces.undoing.undo_batch import undo
from registry.jobs import process, running
from tests.factories import make_branch, make_depositor, record
from tests.harness.repository import Theses, dublin_core, epicur
from tests.links.test_moving import interrupted

from .conftest import PREFIX, REPO, harvest, names, said

MOVED, THIRD = "https://moved.example.org/", "https://third.example.org/"


@pytest.fixture
def source(branch, repository):
    return make_depositor(branch, source=repository.source, format="oai_dc")


@pytest.fixture
def gives(source, repository):
    """Harvest a record for each text of paths, and return the addresses of the first."""

    def gives(*paths):
        repository.records = [
            dublin_core(f"{PREFIX}{number}", *(REPO + path for path in each.split()))
            for number, each in enumerate(paths)
        ]
        harvest(source, full=True)
        return names()["0"]

    return gives


@pytest.fixture
def move(branch, owner):
    def move(old, new, under=branch):
        job = moving.start_move(under, Actor(owner), old, new, "A new host.", dry_run=False)
        process.run_next()
        job.refresh_from_db()
        return job.result["report"]

    return move


def undo_move(report, owner):
    undo(NameBatch.objects.get(pk=report["batch"]), Actor(owner))


def test_a_move_outlives_changes_to_the_record_until_it_is_undone(gives, move, owner):
    Depositor.objects.update(starts=[REPO[:-1]])
    gives("a")
    report = move(f"{REPO}a", f"{MOVED}a")
    assert gives("a a/1", "a/2") == [f"{MOVED}a", f"{MOVED}a/1"]
    undo_move(report, owner)
    as_given = {"0": [f"{REPO}a", f"{REPO}a/1"], "1": [f"{REPO}a/2"]}
    assert names() == as_given
    gives("a a/1", "a/2")
    assert names() == as_given


def test_after_a_move_drops_a_folder_only_the_addresses_that_it_moved_follow(gives, move):
    gives("1/a 1/private")
    move(f"{REPO}1/", REPO)
    take_down(f"{REPO}private", OPERATOR, "Private.")
    gives("1/a 1/private 1/c", "1/b")
    assert names() == {"0": [f"{REPO}a"], "1": [f"{REPO}1/b"]}
    assert said(Depositor.objects.get().runs.last(), "warning").keys() == {"0", "1"}


def test_what_was_removed_stays_out_through_each_move(gives, move):
    gives(paths := "a removed-1 removed-2")
    for number, old, new in ((1, REPO, MOVED), (2, MOVED, THIRD)):
        record(f"{PREFIX}0", update=True, remove_urls=[f"{old}removed-{number}"])
        move(old, new)
    assert gives(f"{paths} b") == [f"{THIRD}a", f"{THIRD}b"]


@pytest.mark.parametrize("is_redacted", [False, True])
def test_what_was_removed_or_redacted_after_a_move_outlasts_its_undoing(
    gives, move, owner, is_redacted
):
    gives("a private")
    report = move(REPO, MOVED)
    if is_redacted:
        take_down(f"{MOVED}private", OPERATOR, "Private.")
    else:
        record(f"{PREFIX}0", update=True, remove_urls=[f"{MOVED}private"])
    assert gives("private a") == [f"{MOVED}a"]
    undo_move(report, owner)
    assert (names()["0"], gives("a private")) == ([f"{REPO}a"], [f"{REPO}a"])


def test_what_was_redacted_stays_out_through_each_move(gives, move):
    gives("a private")
    take_down(f"{REPO}private", OPERATOR, "Private.")
    for old, new in ((REPO, MOVED), (MOVED, THIRD)):
        move(old, new)
        assert gives("a private") == gives("private a") == [f"{new}a"]


def test_a_name_with_a_redacted_title_follows_a_move_and_takes_new_addresses(gives, move):
    gives("a")
    record(f"{PREFIX}0", update=True, title="By Quillon Zephyrine")
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    move(REPO, MOVED)
    assert gives("a b") == [f"{MOVED}a", f"{MOVED}b"]


def test_many_moves_and_another_allowed_beginning_bring_nothing_back(gives, move, source, owner):
    gives(*(paths := [f"{number}/a" for number in range(12)]))
    for number in range(12):
        move(f"{REPO}{number}/", f"{MOVED}{number}/")
    change_depositor(source, Actor(owner), starts=[REPO, MOVED])
    set_active(source, Actor(owner), True)
    assert gives(*paths) == [f"{MOVED}0/a"]


def test_undoing_a_move_keeps_a_later_one(gives, move, owner):
    gives("x/a", "y/b")
    first = move(REPO, MOVED)
    move(f"{MOVED}x/", THIRD)
    undo_move(first, owner)
    assert (gives("x/a x/b", "y/b"), names()["1"]) == ([f"{THIRD}a", f"{THIRD}b"], [f"{REPO}y/b"])


def test_a_move_that_begins_again_knows_whose_addresses_it_has_moved(gives, move, monkeypatch):
    gives("a", "b")
    record(f"{PREFIX}9", urls=[f"{REPO}z"])
    monkeypatch.setattr(mover, "NAMES_AT_ONCE", 2)
    with monkeypatch.context() as patch:
        patch.setattr(running.Progress, "__call__", interrupted)
        assert move(REPO, MOVED)["depositors"] == ["Repository"]
    assert gives("a c", "b") == [f"{MOVED}a", f"{MOVED}c"]


def test_a_move_that_drops_a_folder_is_followed(gives, move):
    gives("jspui/a")
    move(f"{REPO}jspui/", REPO)
    assert gives("jspui/a b") == [f"{REPO}a", f"{REPO}b"]


@pytest.mark.parametrize("path", ["1/1/a", "1/a"])
def test_a_moved_address_that_looks_like_an_old_one_is_not_moved_again(gives, move, path):
    gives("1/1/a")
    move(f"{REPO}1/", REPO)
    assert gives(f"{path} b") == [f"{REPO}1/a", f"{REPO}b"]


def test_the_run_says_which_addresses_it_has_taken_as_new_ones(gives, move, source):
    gives("a")
    move(REPO, MOVED)
    gives("a", "b")
    (warning,) = said(source.runs.last(), "warning").values()
    assert warning == f"{REPO}b has moved, and is taken as {MOVED}b"


def test_a_source_may_go_over_to_the_new_addresses(gives, move, source, repository):
    Depositor.objects.update(starts=[REPO])
    gives("a")
    move(REPO, MOVED)
    repository.records = [dublin_core(f"{PREFIX}{n}", f"{MOVED}{n}") for n in "01"]
    harvest(source, full=True)
    assert names() == {"0": [f"{MOVED}0"], "1": [f"{MOVED}1"]}


def test_a_source_keeps_its_address_and_the_preview_says_to_look(gives, move, source, repository):
    gives("a")
    home = site_of(repository.source)
    record(f"{PREFIX}9", urls=[f"{home}/items/9"])
    assert move(REPO, THIRD)["sources"] == []
    report = move(f"{home}/items/", MOVED)
    assert "has moved too: Repository." in move_report.summary(report)
    move(MOVED, f"{home}/"), move(home, MOVED)
    assert Depositor.objects.get().source == repository.source


def test_a_rule_outlives_a_change_of_the_sources_address(gives, move, source, owner, repository):
    gives("a")
    move(REPO, MOVED)
    for address in (f"{MOVED}oai", repository.source):
        change_depositor(source, Actor(owner), source=address)
    set_active(source, Actor(owner), True)
    assert gives("a b") == [f"{MOVED}a", f"{MOVED}b"]


@pytest.mark.parametrize("count", [6, 60], ids=["page by page", "read first"])
def test_a_harvest_that_runs_during_a_move_brings_nothing_back(
    source, repository, move, monkeypatch, count
):
    Depositor.objects.update(starts=[REPO], format="epicur")
    source.refresh_from_db()
    repository.records, repository.page_size = Theses(count), 3
    harvest(source)
    repository.records = Theses(count + 9)
    take, moved = Harvest._write_step, []

    def move_and_take(self, items, **options):
        if not moved:
            moved.append(move(REPO, MOVED))
        take(self, items, **options)

    monkeypatch.setattr(Harvest, "_write_step", move_and_take)
    assert harvest(source, full=True).outcome == "done"
    assert names() == {str(n): [f"{MOVED}{n}"] for n in range(count + 9)}


def test_a_move_in_a_branch_above_holds(gives, move, owner):
    gives("a")
    move(REPO, MOVED, make_branch("urn:example:", owner))
    assert gives("a b") == [f"{MOVED}a", f"{MOVED}b"]


def test_a_move_in_a_branch_below_holds_there_alone(branch, repository, move, owner):
    below = make_branch(f"{PREFIX}0", owner)
    record(f"{PREFIX}00"), record(f"{PREFIX}10")
    archive = make_depositor(
        branch, source=repository.source, format="epicur", is_archive=True, starts=[REPO]
    )
    repository.records = [epicur(f"{PREFIX}{n}0", f"{REPO}a") for n in "01"]
    harvest(archive)
    move(REPO, MOVED, below)
    repository.records = [epicur(f"{PREFIX}{n}0", f"{REPO}b") for n in "01"]
    harvest(archive)
    assert names() == {"00": [f"{MOVED}b"], "10": [f"{REPO}b"]}
