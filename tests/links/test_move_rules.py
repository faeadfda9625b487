"""The rule that a move leaves: whom it holds for, and how it ends."""

import base64
from unittest.mock import Mock

import pytest
from django.core.management import call_command
from django.urls import reverse

from namespaces.links import mover, moving
from namespaces.links.move_rules import retire
from namespaces.links.upgrades import upgrade_moves
from namespaces.models import Depositor, MoveRule, Name, NameBatch
from namespaces.names.writing import beginnings
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.batches import write_names
from namespaces.people.tokens import make_token
from namespaces.refusals import NotAllowed, Refused, Stale
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from namespaces.undoing import undo_batch
from namespaces.undoing.job import start_undo
from namespaces.undoing.undo_batch import undo
from registry.jobs import process, running
from tests.backup.losing import back_up, machine_that_is_lost
from tests.factories import make_account, make_branch, make_depositor, record
from tests.pages import buttons, press, text

from .test_moving import interrupted

PREFIX = "urn:example:"
URN = f"{PREFIX}1"
A, B, C = (f"https://{host}.example.org/" for host in "abc")


@pytest.fixture
def branch(owner):
    return make_branch(PREFIX, owner, mint="m{sequence}")


@pytest.fixture
def north(branch):
    """A repository that may give addresses at A, and has given one."""
    account = make_account("north")
    make_depositor(branch, "North", account=account, starts=[A])
    record(URN, Actor(account), urls=[f"{A}1"])
    return Actor(account)


@pytest.fixture
def move(branch, owner):
    def move(old, new, by=None, under=branch):
        moving.start_move(under, by or Actor(owner), old, new, "A new host.", dry_run=False)
        process.run_next()
        return NameBatch.objects.last()

    return move


def gives(by, *urls, urn=URN):
    return record(urn, by, update=True, urls=list(urls)).urls


def urls_of(urn=URN):
    return Name.objects.get(urn=urn).urls


def test_the_api_records_the_new_address_and_says_so(north, move, client):
    move(A, B)
    headers = {"Authorization": f"Bearer {make_token(north.account)}"}

    def post(route, **body):
        reply = client.post(f"/api/v1/names/{route}", body, "application/json", headers=headers)
        (result,) = reply.json()["results"]
        codes = [each["code"] for each in result["warnings"]]
        return result["outcome"], codes, urls_of(result["urn"])

    again = {"urn": URN, "urls": [f"{A}1"]}
    assert post("", names=[again]) == ("unchanged", ["url-moved"], [f"{B}1"])
    both = {"urn": f"{PREFIX}2", "urls": [f"{A}2", f"{B}2", f"{B}3"]}
    assert post("", names=[both]) == ("created", ["url-moved"], [f"{B}2", f"{B}3"])
    minted = post("mint/", branch=PREFIX, names=[{"urls": [f"{A}1"]}])
    assert minted == ("created", ["url-moved", "url-in-use"], [f"{B}1"])
    fewer = {"urn": f"{PREFIX}2", "remove_urls": [f"{A}2"]}
    assert post("", names=[fewer], update=True) == ("updated", ["url-moved"], [f"{B}3"])


def test_v2_takes_an_old_spelling_on_every_route_that_writes(north, move, client):
    move(A, B)
    pair = f"{north.account.email}:{make_token(north.account)}"
    headers = {"Authorization": f"Basic {base64.b64encode(pair.encode()).decode()}"}

    def send(method, path, body=None):
        call = getattr(client, method)
        return call(f"/v2/urns{path}", body, "application/json", headers=headers)

    created = send("post", "", {"urn": f"{PREFIX}2", "urls": [{"url": f"{A}2"}]})
    assert created["Warning"] == f'299 - "{A}2 has moved, and is taken as {B}2"'
    added = send("post", f"/urn/{URN}/urls", {"url": f"{A}x", "priority": 7})
    assert (added.status_code, added.json()["url"], added.json()["priority"]) == (201, f"{B}x", 7)
    assert send("post", f"/urn/{URN}/urls", {"url": f"{A}x"}).status_code == 409
    path = f"/urn/{URN}/urls/base64/{base64.b64encode(f'{A}1'.encode()).decode()}"
    assert (send("delete", path).status_code, urls_of()) == (204, [f"{B}x"])
    assert send("delete", path).status_code == 404
    replaced = send("patch", f"/urn/{URN}/my-urls", [{"url": f"{A}y"}])
    assert (replaced.status_code, "Warning" in replaced, urls_of()) == (204, True, [f"{B}y"])


def test_an_archives_copy_follows(north, branch, move):
    archive = Actor(make_account("archive"))
    make_depositor(branch, "Archive", account=archive.account, is_archive=True)
    move(A, B)
    assert gives(archive, f"{A}copy") == [f"{B}1", f"{B}copy"]


def test_a_maintainers_old_address_is_kept_with_a_warning(north, move, owner):
    move(A, B)
    (write,) = write_names([{"urn": URN, "urls": [f"{A}m"]}], Actor(owner), update=True)
    assert [each.code for each in write.advice] == ["url-old"]
    assert urls_of() == [f"{A}m", f"{B}1"]
    # A depositor that reads the list and writes it back makes nothing of that address.
    assert gives(north, *urls_of()) == [f"{A}m", f"{B}1"]


@pytest.mark.parametrize(
    ("moves", "given", "recorded"),
    [
        ([(A, B), (B, C)], f"{A}2", f"{C}2"),
        ([(A, B), (B, C)], f"{B}2", f"{C}2"),
        ([(A, B), (B, A)], f"{A}2", f"{A}2"),
        ([(A, B), (B, A)], f"{B}2", f"{A}2"),
        ([(A, B), (B, A), (A, B)], f"{A}2", f"{B}2"),
        ([(A, B), (B, C), (C, A)], f"{B}2", f"{A}2"),
        ([(A, f"{A}repo/")], f"{A}2", f"{A}repo/2"),
        ([(A, f"{A}repo/")], f"{A}repo/2", f"{A}repo/2"),
        ([(A, f"{A}repo/"), (f"{A}repo/", A)], f"{A}2", f"{A}2"),
        ([(A, B), (B, f"{A}new/")], f"{A}2", f"{A}new/2"),
        ([(A, f"{A}v1/"), (f"{A}v1/", f"{A}v2/")], f"{A}2", f"{A}v2/2"),
        ([(f"{A}1", f"{B}1")], f"{A}12", f"{A}12"),
        ([(f"{A}1", f"{B}1")], f"{B}1/2", f"{B}1/2"),
    ],
)
def test_an_address_follows_the_moves_in_their_order(north, move, moves, given, recorded):
    for old, new in moves:
        move(old, new)
    assert gives(north, given) == gives(north, given) == gives(north, recorded) == [recorded]
    assert gives(north, recorded, urn=f"{PREFIX}2") == [recorded]


def test_a_rule_leaves_the_place_to_which_a_later_move_has_led(north, move):
    """The old software goes to B, and the new one, tried out at C, takes its place."""
    Depositor.objects.update(starts=[A, C])
    gives(north, f"{C}items/2", urn=f"{PREFIX}2")
    move(A, B)
    last = move(C, A)
    assert gives(north, f"{A}items/3", urn=f"{PREFIX}3") == [f"{A}items/3"]
    assert gives(north, f"{A}1") == [f"{B}1"]
    record(URN, update=True, urls=[f"{C}1"], remove_urls=[f"{B}1"])
    assert gives(north, f"{A}1") == [f"{C}1"]
    undo(last, OPERATOR)
    assert gives(north, f"{A}4", urn=f"{PREFIX}4") == [f"{B}4"]


def test_after_a_move_drops_a_folder_a_new_address_there_is_recorded_as_given(north, move):
    gives(north, f"{A}1/a")
    move(f"{A}1/", A)
    rows = [
        {"urn": URN, "urls": [f"{A}1/a", f"{A}1/b"]},
        {"urn": f"{PREFIX}2", "urls": [f"{A}1/a"]},
    ]
    writes = write_names(rows, north, update=True)
    assert (urls_of(), urls_of(f"{PREFIX}2")) == ([f"{A}a", f"{A}1/b"], [f"{A}1/a"])
    codes = [[each.code for each in write.advice] for write in writes]
    assert codes == [["url-moved", "url-old"], ["url-old"]]
    again = write_names(rows, north, update=True)
    assert [write.outcome for write in again] == ["unchanged", "unchanged"]


@pytest.mark.parametrize("is_removed_first", [False, True])
def test_a_removed_address_stays_out_after_a_dropped_folder_and_another_move(
    north, move, is_removed_first
):
    gives(north, f"{A}1/a", f"{A}1/x")
    if is_removed_first:
        record(URN, update=True, remove_urls=[f"{A}1/x"])
    move(f"{A}1/", A)
    if not is_removed_first:
        record(URN, update=True, remove_urls=[f"{A}x"])
    move(A, B)
    assert gives(north, f"{A}1/a", f"{A}1/x") == [f"{B}a"]


def test_a_dropped_folder_does_not_come_back_while_a_later_move_runs(
    north, branch, move, owner, monkeypatch
):
    second = f"{PREFIX}2"
    gives(north, f"{A}1/a", urn=second)
    move(f"{A}1/", A)
    monkeypatch.setattr(mover, "NAMES_AT_ONCE", 1)
    monkeypatch.setattr(running.Progress, "__call__", interrupted)
    moving.start_move(branch, Actor(owner), A, B, "A new host.", dry_run=False)
    assert urls_of(second) == [f"{A}a"]
    gives(north, f"{A}1/a", urn=second)
    assert process.run_next()
    assert urls_of(second) == [f"{B}a"]


@pytest.mark.parametrize(
    ("old", "new", "is_conditional"),
    [
        (f"{A}1/", A, True),
        (f"{A}maps-old", f"{A}maps", False),
        (f"{A[:-1]}:8080", A[:-1], False),
    ],
)
def test_the_preview_says_whether_every_old_address_will_follow(
    as_, branch, owner, old, new, is_conditional
):
    record(URN, urls=[f"{old.rstrip('/')}/a"])
    address = reverse("move-addresses", args=[branch.pk])
    page = text(as_(owner).post(address, {"old": old, "new": new, "reason": "Why."}, follow=True))
    assert "the site records the new one instead" in page
    assert ("only if the name has the new one already" in page) == is_conditional


def test_the_list_says_where_a_dropped_folder_leads_after_a_later_move(
    as_, north, branch, move, owner
):
    gives(north, f"{A}1/a")
    move(f"{A}1/", A)
    move(A, B)
    page = text(as_(owner).get(reverse("move-addresses", args=[branch.pk])))
    assert "New addresses can begin the old way too" in page
    assert f"With the other rules, it leads to {B} " in page


def test_what_a_rule_recorded_can_be_moved_back_and_forth(north, move):
    move(A, B)
    gives(north, f"{A}2")
    move(B, A), move(A, B)
    assert urls_of() == [f"{B}2"]


def test_a_depositor_is_allowed_only_what_its_own_beginnings_became(north, move):
    Depositor.objects.update(starts=[f"{A}1"])
    batch = move(A, B)
    assert gives(north, f"{B}1/a") == [f"{B}1/a"]
    for url in (f"{A}2", f"{B}2"):
        with pytest.raises(Refused, match="is not an address of"):
            gives(north, url)
    undo(batch, OPERATOR)
    with pytest.raises(Refused, match="is not an address of"):
        gives(north, f"{B}1/b")


def test_a_depositors_own_move_holds_for_no_other_and_allows_nothing(north, branch, move):
    Depositor.objects.update(starts=[A, f"{B}1"])
    south = Actor(make_account("south"))
    make_depositor(branch, "South", account=south.account)
    move(A, B, north)
    assert gives(north, f"{A}1/a") == [f"{B}1/a"]
    assert gives(south, f"{A}2", urn=f"{PREFIX}2") == [f"{A}2"]
    with pytest.raises(Refused, match="is not an address of"):
        gives(north, f"{B}2")


def test_a_rule_reaches_no_further_than_its_maker(north, move, owner, outsider):
    south = Actor(make_account("south"))
    make_depositor(make_branch(f"{PREFIX}s", outsider), "South", account=south.account)
    move(A, C, Actor(owner, URN))
    assert gives(north, f"{A}2", urn=f"{PREFIX}10") == [f"{C}2"]
    assert gives(north, f"{A}2", urn=f"{PREFIX}2") == [f"{A}2"]
    move(A, B)
    assert gives(south, f"{A}s", urn=f"{PREFIX}s1") == [f"{A}s"]


def test_a_branch_that_is_opened_later_has_the_rule_as_its_own(north, move, owner, outsider):
    move(A, B)
    below, south = make_branch(f"{PREFIX}s", outsider), Actor(make_account("south"))
    make_depositor(below, "South", account=south.account)
    with pytest.raises(NotAllowed):
        retire(below.move_rules.get(), Actor(owner))
    retire(below.parent.move_rules.get(), Actor(owner))
    assert gives(south, f"{A}s", urn=f"{PREFIX}s1") == [f"{B}s"]


def test_a_preview_and_a_move_of_nothing_leave_no_rule(north, branch, move, owner):
    moving.start_move(branch, Actor(owner), A, B, "", dry_run=True)
    move(C, B)
    assert not MoveRule.objects.exists()


def test_a_depositor_cannot_write_behind_a_move_that_is_running(north, branch, owner, monkeypatch):
    record(f"{PREFIX}2", north, urls=[f"{A}2"])
    monkeypatch.setattr(mover, "NAMES_AT_ONCE", 1)
    monkeypatch.setattr(running.Progress, "__call__", interrupted)
    moving.start_move(branch, Actor(owner), A, B, "A new host.", dry_run=False)
    assert (urls_of(), urls_of(f"{PREFIX}2")) == ([f"{B}1"], [f"{A}2"])
    gives(north, f"{A}0", urn=f"{PREFIX}0"), gives(north, f"{A}2", f"{A}3", urn=f"{PREFIX}2")
    assert process.run_next()
    assert [urls_of(f"{PREFIX}{n}") for n in "02"] == [[f"{B}0"], [f"{B}2", f"{B}3"]]
    assert MoveRule.objects.count() == 1


def test_a_running_move_does_not_move_again_what_its_rule_has(
    north, branch, move, owner, monkeypatch
):
    Depositor.objects.update(starts=[])
    gives(north, f"{B}a")
    move(B, f"{A}1/")
    monkeypatch.setattr(mover, "NAMES_AT_ONCE", 1)
    monkeypatch.setattr(running.Progress, "__call__", interrupted)
    moving.start_move(branch, Actor(owner), f"{A}1/", A, "Shorter.", dry_run=False)
    gives(north, f"{B}1/b", urn=f"{PREFIX}2")
    assert process.run_next()
    assert (urls_of(), urls_of(f"{PREFIX}2")) == ([f"{A}a"], [f"{A}1/b"])


def test_an_undoing_ends_the_rule_and_takes_back_what_it_recorded(north, move):
    batch, other = move(A, B), f"{PREFIX}2"
    gives(north, f"{A}2", f"{B}meant", f"{A}private", urn=other)
    record(other, update=True, remove_urls=[f"{B}private"])
    assert f"The rule {A} → {B} has ended." in undo(batch, OPERATOR).also
    assert (urls_of(), urls_of(other)) == ([f"{A}1"], [f"{A}2", f"{B}meant"])
    assert gives(north, f"{A}3", f"{A}private", urn=other) == [f"{A}3"]
    again = undo(batch, OPERATOR)
    assert (again.undone, again.also) == (0, [])


def test_undoing_the_undoing_brings_the_rule_back(north, move):
    batch = move(A, B)
    for number, start in enumerate((A, B, A)):
        undo(batch, OPERATOR)
        batch = NameBatch.objects.last()
        assert urls_of() == [f"{start}1"]
        assert gives(north, f"{A}x", urn=f"{PREFIX}x{number}") == [f"{start}x"]


def test_an_undoing_that_is_cut_short_has_ended_the_rule(north, branch, move, owner, monkeypatch):
    record(f"{PREFIX}2", north, urls=[f"{A}2"])
    batch = move(A, B)
    monkeypatch.setattr(undo_batch, "ENTRIES_AT_ONCE", 1)
    monkeypatch.setattr(running.Progress, "__call__", interrupted)
    start_undo(batch, branch, Actor(owner), "")
    assert gives(north, f"{A}3", urn=f"{PREFIX}3") == [f"{A}3"]
    assert process.run_next()
    assert (urls_of(f"{PREFIX}2"), batch.undoings.count()) == ([f"{A}2"], 1)


@pytest.mark.parametrize(
    ("last", "undone", "recorded"), [(C, 0, C), (C, 1, B), (A, 0, A), (A, 1, B)]
)
def test_after_one_of_two_moves_is_undone_old_addresses_lead_where_names_do(
    north, move, last, undone, recorded
):
    batches = move(A, B), move(B, last)
    undo(batches[undone], OPERATOR)
    assert (urls_of(), gives(north, f"{A}2")) == ([f"{recorded}1"], [f"{recorded}2"])


@pytest.mark.parametrize("last", [A, C])
def test_a_retired_rule_does_not_strand_what_an_earlier_one_moves(north, move, last):
    move(A, B)
    retire(move(B, last).move_rules.get(), OPERATOR)
    assert gives(north, f"{A}2") == [f"{last}2"]
    assert gives(north, f"{B}2") == [f"{B}2"]


def test_maintainers_see_a_rule_and_retire_it(north, branch, move, owner, as_):
    below = make_branch(f"{PREFIX}s", owner)
    move(A, B)
    rule, client = branch.move_rules.get(), as_(owner)
    address = reverse("retire-move", args=[branch.pk, rule.pk])
    assert address in client.get(reverse("move-addresses", args=[branch.pk])).text
    assert f"{B}, after a move" in text(client.get(Depositor.objects.get().get_absolute_url()))
    page = client.get(address)
    assert f"North stays allowed {B}" in text(page)
    assert "Retired on" in text(press(client, page, "Retire the rule"))
    assert (urls_of(), Depositor.objects.get().starts) == ([f"{B}1"], [A, B])
    assert not below.move_rules.get().is_in_force
    assert gives(north, f"{A}2", f"{B}3") == [f"{A}2", f"{B}3"]

    stale = press(client, page, "Retire the rule", once="")
    assert ("retired or undone already" in text(stale), buttons(stale)) == (True, [])
    assert as_(north.account).get(address).status_code == 403


def test_the_api_and_the_command_list_the_rules(
    north, branch, move, owner, outsider, client, capsys
):
    south = make_account("south")
    make_depositor(branch, "South", account=south)
    Depositor.objects.update(starts=[])
    first, second = move(A, B), move(B, C, north)

    def listing(account):
        headers = {"Authorization": f"Bearer {make_token(account)}"}
        return client.get("/api/v1/names/move/", {"branch": PREFIX}, headers=headers)

    rules = listing(owner).json()["rules"]
    assert [(e["old"], e["new"], e["depositor"]) for e in rules] == [(A, B, None), (B, C, "North")]
    assert (listing(south).json()["rules"], listing(outsider).status_code) == (rules[:1], 403)
    call_command("move_addresses", PREFIX)
    assert capsys.readouterr().out.splitlines() == [
        f"Batch {first.pk}: {A} → {B}",
        f"Batch {second.pk}: {B} → {C} (only for North)",
    ]


def test_an_undone_rule_cannot_be_retired(north, move):
    undo(batch := move(A, B), OPERATOR)
    with pytest.raises(Stale):
        retire(batch.move_rules.get(), OPERATOR)
    assert Depositor.objects.get().starts == [A]


def test_a_takedown_deletes_a_rule_that_holds_the_passage(north, move):
    move(A, f"{B}quillon-zephyrine/")
    take_down("quillon-zephyrine", OPERATOR, "Private.")
    assert not MoveRule.objects.exists()
    assert gives(north, f"{A}2") == [f"{A}2"]


def test_writing_asks_once_whether_there_are_rules(branch, owner, django_assert_max_num_queries):
    for letter in "abcde":
        make_branch(f"{PREFIX}{letter}", owner)
    with django_assert_max_num_queries(100) as queries:
        write_names([{"urn": f"{PREFIX}{each}1", "urls": [A]} for each in "abcde"], OPERATOR)
    assert sum("moverule" in each["sql"] for each in queries) == 1


def test_an_address_is_not_compared_with_each_of_many_rules(north, branch, monkeypatch):
    batch = NameBatch.objects.create()
    MoveRule.objects.bulk_create(
        MoveRule(branch=branch, batch=batch, old=f"{A}{n}/", new=f"{B}{n}/") for n in range(200)
    )
    applied = Mock(wraps=AddressMove.applied_to)
    compared = Mock(wraps=beginnings.begins_with)
    monkeypatch.setattr(AddressMove, "applied_to", lambda *both: applied(*both))
    monkeypatch.setattr(beginnings, "begins_with", compared)
    write_names([{"urn": f"{PREFIX}x{n}", "urls": [f"{A}{n}/a"]} for n in range(200)], north)
    assert urls_of(f"{PREFIX}x199") == [f"{B}199/a"]
    assert applied.call_count + compared.call_count < 20 * 200
    with pytest.raises(Refused, match="or one of 181 more"):
        gives(north, f"{C}1")


def as_before_rules(old, new, url, *, is_followed=True):
    """Store a move as release 0.1.0 did, and return the source that remembers it."""
    source = make_depositor(make_branch(PREFIX), source="http://127.0.0.1:9/", format="epicur")
    record(URN, Actor(None, source=source), urls=[url])
    changed = [{"urn": URN, "urls": [url.replace(old, new)]}]
    write_names(changed, Actor(None, source=source), update=True, batch=(batch := NameBatch()))
    move = {"batch": batch.pk, "source": "", "is_followed": is_followed, "old": old, "new": new}
    Depositor.objects.update(moves=[move])
    return Actor(None, source=source)


@pytest.mark.parametrize(
    ("old", "url", "is_followed", "given", "recorded"),
    [
        (f"{A}maps", f"{A}maps/1", True, f"{A}maps/2", f"{B}m/2"),
        (f"{A}maps", f"{A}maps/1", True, f"{A}maps-archive", f"{A}maps-archive"),
        (f"{A}item-", f"{A}item-1", True, f"{A}item-2", f"{B}m2"),
        (f"{A}maps", f"{A}maps/1", False, f"{A}maps/2", f"{A}maps/2"),
    ],
)
def test_a_remembered_move_becomes_a_rule(db, old, url, is_followed, given, recorded):
    source = as_before_rules(old, f"{B}m", url, is_followed=is_followed)
    upgrade_moves(), upgrade_moves()
    assert (MoveRule.objects.count(), Depositor.objects.get().moves) == (1, [])
    assert gives(source, given) == [recorded]


@pytest.mark.parametrize("has_rules", [False, True])
def test_a_restored_backup_has_the_rule(db, tmp_path, has_rules):
    with machine_that_is_lost():
        as_before_rules(A, B, f"{A}1")
        if has_rules:
            upgrade_moves()
        backup = back_up(tmp_path / "backup")
    call_command("restore", backup, "--keep-tokens")
    assert gives(Actor(None, source=Depositor.objects.get()), f"{A}2") == [f"{B}2"]
