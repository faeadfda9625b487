"""A source that still gives its old addresses after a maintainer has moved them."""

import pytest

from namespaces.links import moving
from namespaces.models import Depositor, NameBatch
from namespaces.names.branches.depositors import change_depositor, set_active
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from namespaces.undoing.undo_batch import undo
from registry.jobs import process, running
from tests.factories import make_branch, make_depositor, record
from tests.harness.repository import dublin_core
from tests.links.test_moving import interrupted
from tests.pages import text

from .conftest import PREFIX, REPO, harvest, names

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
    assert gives("a a.pdf") == [f"{MOVED}a", f"{MOVED}a.pdf"]
    undo_move(report, owner)
    assert gives("a a.pdf") == [f"{REPO}a", f"{REPO}a.pdf"]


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
    monkeypatch.setattr(moving, "NAMES_AT_ONCE", 2)
    with monkeypatch.context() as patch:
        patch.setattr(running.Progress, "__call__", interrupted)
        assert move(REPO, MOVED)["depositors"] == ["Repository"]
    assert gives("a c", "b") == [f"{MOVED}a", f"{MOVED}c"]


def test_a_move_that_drops_a_folder_is_followed(gives, move):
    gives("jspui/a")
    assert move(f"{REPO}jspui/", REPO)["not_following"] == []
    assert gives("jspui/a b") == [f"{REPO}a", f"{REPO}b"]


def test_a_move_is_not_followed_if_new_addresses_look_like_old(gives, move, source, as_, owner):
    gives("1/1/a")
    report = move(f"{REPO}1/", REPO)
    assert (report["depositors"], report["not_following"]) == ([], ["Repository"])
    assert gives("1/a b") == [f"{REPO}1/a", f"{REPO}b"]
    assert "cannot follow the move" in text(as_(owner).get(source.get_absolute_url()))


def test_a_move_in_a_branch_below_says_that_the_source_cannot_follow(gives, move, owner):
    gives("a")
    report = move(REPO, MOVED, make_branch(f"{PREFIX}0", owner))
    assert "Harvests of Repository cannot follow" in moving.summary(report)
