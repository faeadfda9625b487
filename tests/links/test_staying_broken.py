"""A dead address stays broken until a check succeeds or a maintainer vouches for it."""

import datetime

import pytest
from django.core.management import call_command
from django.db.models import F

from namespaces.links import results, vouching, watching
from namespaces.models import Link, LinkWatch, Name, NameBatch
from namespaces.names.writing.single_names import reinstate
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from namespaces.undoing.undo_batch import undo
from tests.factories import make_account, make_branch, make_depositor, record
from tests.harness.web_server import Answer
from tests.pages import html, press, text

from .checked_sites import PREFIX, URN, check, check_for_a_week, run_jobs


class Scene:
    """A name whose own address is broken, and whose copy works."""

    def __init__(self, serve, client):
        self.status, self.client = 404, client
        self.server = serve(lambda _: Answer(status=self.status))
        self.own, self.copy = f"{self.server.url}/quillon-zephyrine", f"{serve().url}/copy"
        record(URN, urls=[self.own, self.copy])
        assert check_for_a_week() == ["broken", "ok"]

    def resolved(self):
        return self.client.get(f"/{URN}")["Location"]

    def address(self):
        return self.client.get(f"/api/v1/names/lookup/?urn={URN}").json()["addresses"][0]


@pytest.fixture
def scene(checked_branch, serve, client):
    return Scene(serve, client)


def test_a_check_that_shows_nothing_leaves_it_broken(scene):
    for scene.status in (403, 429, 503, 404):
        assert (check(), scene.resolved()) == (["broken", "ok"], scene.copy)
    scene.status = 200
    assert (check(), scene.resolved()) == (["ok", "ok"], scene.own)


def test_it_is_still_broken_after_a_move_and_its_undoing(scene, checked_branch, serve, owner):
    new = serve().url
    call_command("move_addresses", PREFIX, scene.server.url, new, reason="A new server.")
    assert scene.resolved().startswith(new)
    scene.server.asked.clear()
    check()
    listed = results.links_for(checked_branch, Actor(owner))
    assert ([each.health for each in listed], scene.server.asked) == (["ok", "ok"], [])

    undo(NameBatch.objects.latest("pk"), Actor(owner))
    assert (scene.resolved(), scene.address()["health"]) == (scene.copy, "broken")
    scene.status = 200
    assert (check(), scene.resolved()) == (["ok", "ok"], scene.own)


def test_it_is_still_broken_when_it_is_given_again_or_reinstated(scene, owner):
    record(URN, update=True, urls=[scene.copy])
    record(URN, update=True, urls=[scene.own, scene.copy])
    assert scene.resolved() == scene.copy
    record(URN, update=True, state="withdrawn", reason="Lost.")
    check()
    reinstate(Name.objects.get(), Actor(owner), "Found.")
    assert scene.resolved() == scene.copy


def test_a_takedown_reaches_a_broken_address_that_the_name_has_lost(scene):
    record(URN, update=True, urls=[scene.copy])
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert [each.url for each in Link.objects.all()] == [scene.copy]


def test_switching_off_ends_the_checks_and_keeps_the_results(scene, checked_branch, as_, owner):
    client = as_(owner)
    page = press(client, client.get(f"/branch/{checked_branch.pk}/links/"), "Switch link checks on")
    run_jobs()
    press(client, page, "Switch link checks off")
    run_jobs()
    assert scene.resolved() == scene.copy
    assert set(Link.objects.values_list("health", "due")) == {("broken", None), ("ok", None)}


def test_it_is_still_broken_in_a_branch_that_takes_the_name_over(
    checked_branch, serve, client, owner, outsider
):
    dead, copy = serve(lambda _: Answer(status=404)).url, serve().url
    record(f"{PREFIX}a:1", urls=[dead, copy])
    check_for_a_week()
    child = make_branch(f"{PREFIX}a:", outsider)
    watching.set_checks(checked_branch, Actor(owner), True)
    run_jobs()
    assert client.get(f"/{PREFIX}a:1")["Location"] == copy
    assert set(Link.objects.values_list("branch", "due")) == {(child.pk, None)}


def vouching_page(client, scene):
    link = Link.objects.get(url=scene.own)
    listing = client.get(f"/branch/{link.branch_id}/links/", {"host": link.host})
    (address,) = html(listing).xpath("//td//a[contains(@href, '/vouch/')]/@href")
    return client.get(address)


@pytest.fixture
def vouched(scene, as_, owner):
    client = as_(owner)
    press(client, vouching_page(client, scene), "Vouch for this address")
    return scene


def test_a_vouch_outlasts_checks_that_find_the_same_for_a_year(vouched):
    assert (vouched.resolved(), vouched.address()["health"]) == (vouched.own, "ok")
    assert check_for_a_week() == ["ok", "ok"]
    assert vouched.address()["vouched"]
    Link.objects.update(vouched=F("vouched") - datetime.timedelta(days=366))
    assert (check(), vouched.address()["vouched"]) == (["failing", "ok"], None)


def test_another_failure_still_counts_and_ends_the_vouch_once_it_is_broken(vouched):
    vouched.status = 502
    assert check() == ["failing", "ok"]
    vouched.status = 404
    assert check() == ["ok", "ok"]
    vouched.status = 410
    assert check_for_a_week() == ["broken", "ok"]
    vouched.status = 404
    assert (check(), vouched.address()["vouched"]) == (["broken", "ok"], None)


def test_a_check_that_succeeds_ends_the_vouch(vouched):
    vouched.status = 200
    check()
    vouched.status = 404
    assert check() == ["failing", "ok"]


@pytest.mark.parametrize("status", [404, 410, 403], ids=["ok", "failing", "unknown"])
def test_a_vouch_can_be_taken_back_whatever_checks_find(vouched, as_, owner, status):
    vouched.status = status
    check()
    client = as_(owner)
    assert f"<dt>Vouched for by</dt><dd>{owner}</dd>" in vouching_page(client, vouched).text
    press(client, vouching_page(client, vouched), "Stop vouching")
    assert (vouched.resolved(), vouched.address()["health"]) == (vouched.copy, "broken")
    assert vouched.address()["vouched"] is None
    assert "No check has succeeded since" in text(client.get(f"/names/{URN}"))


def test_a_stale_page_vouches_for_nothing(scene, as_, owner):
    client = as_(owner)
    page = vouching_page(client, scene)
    scene.status = 410
    check()
    assert "It answers 410" in text(press(client, page, "Vouch for this address"))
    assert scene.resolved() == scene.copy


def test_nobody_vouches_for_an_address_that_the_name_has_lost(scene, as_, owner):
    client = as_(owner)
    page = vouching_page(client, scene)
    record(URN, update=True, urls=[scene.copy])
    assert "no longer has this address" in text(press(client, page, "Vouch for this address"))
    record(URN, update=True, urls=[scene.own, scene.copy])
    assert scene.resolved() == scene.copy


def test_a_depositor_cannot_vouch(scene, checked_branch, as_):
    make_depositor(checked_branch, "North", account=(north := make_account("north")))
    address = f"/link/{Link.objects.get(url=scene.own).pk}/vouch/"
    assert (as_(north).post(address).status_code, scene.resolved()) == (403, scene.copy)


def test_an_address_that_the_name_has_lost_is_not_mailed(scene, checked_branch):
    watch = LinkWatch.objects.create(branch=checked_branch)
    record(URN, update=True, urls=[scene.copy])
    results.mail_changes()
    watch.refresh_from_db()
    assert watch.mailed is None


def test_failures_still_count_after_a_vouch_is_taken_back(checked_branch, serve, owner):
    statuses = [403]
    server = serve(lambda _: Answer(status=statuses[-1]))
    record(URN, urls=[f"{server.url}/a"])
    check()
    vouching.vouch(Link.objects.get(), Actor(owner))
    statuses.append(404)
    check()
    since = Link.objects.get().failing_since
    vouching.stop_vouching(Link.objects.get(), Actor(owner))
    link = Link.objects.get()
    assert (link.health, link.failures, link.failing_since) == ("failing", 1, since)
    assert link.vouched is None
