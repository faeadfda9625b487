"""Moving addresses, and finding names by one."""

import pytest
from django.core.management import CommandError, call_command

from namespaces.links import mover
from namespaces.models import Name, NameBatch
from namespaces.people.tokens import make_token
from namespaces.rights import Actor
from namespaces.undoing import undo_batch
from registry.jobs import process, running
from tests.factories import make_account, make_branch, make_depositor, record
from tests.pages import buttons, press, text

PREFIX, OLD, NEW = "urn:example:", "https://example.org", "https://new.example.org"


@pytest.fixture(autouse=True)
def branch(owner, monkeypatch):
    monkeypatch.setattr(mover, "NAMES_AT_ONCE", 2)
    return make_branch(PREFIX, owner, mint="m{sequence}")


@pytest.fixture
def post(client):
    def call(account, route, **body):
        headers = {"Authorization": f"Bearer {make_token(account)}"}
        body = {"branch": PREFIX} | body
        return client.post(f"/api/v1/names/{route}/", body, "application/json", headers=headers)

    return call


def urls():
    return [each.urls for each in Name.objects.order_by("key")]


def interrupted(progress, count=1, report=running.Progress.__call__):
    report(progress, count)
    if count and progress.job.attempts == 1:
        raise running.Postponed


def move(*arguments):
    call_command("move_addresses", PREFIX, *arguments, "--reason", "A new host.")


@pytest.mark.parametrize(
    ("old", "new", "url", "after"),
    [
        (OLD, NEW, f"{OLD}/a?b#c", f"{NEW}/a?b#c"),
        (OLD, NEW, "https://EXAMPLE.org?a", f"{NEW}?a"),
        (f"{OLD}/", NEW, f"{OLD}/a", f"{NEW}/a"),
        (OLD, f"{NEW}/repo/", f"{OLD}/a", f"{NEW}/repo/a"),
        (f"{OLD}/repo", NEW, f"{OLD}/repo/a", f"{NEW}/a"),
        (f"{OLD}/?id=", f"{NEW}/ä/", f"{OLD}/?id=7", f"{NEW}/%C3%A4/7"),
        (OLD, NEW, f"{OLD}.uk/a", None),
        (OLD, NEW, f"{OLD}:8443/a", None),
        (OLD, NEW, f"https://other.example.org/?to={OLD}/a", None),
        (f"{OLD}/repo", NEW, f"{OLD}/repo.example.org/a", None),
        (f"{OLD}/maps", f"{NEW}/m", f"{OLD}/maps-archive/2", None),
        (f"{OLD}/maps", f"{NEW}/m", f"{OLD}/maps/../2", None),
        (f"{OLD}/maps", f"{NEW}/m", f"{OLD}/maps/%2e./2", None),
        (f"{OLD}/maps", f"{NEW}/m", f"{OLD}/maps", f"{NEW}/m"),
        (f"{OLD}/maps", f"{NEW}/m/", f"{OLD}/maps/2", f"{NEW}/m/2"),
        (f"{OLD}/maps/", f"{NEW}/m", f"{OLD}/maps/2", f"{NEW}/m/2"),
        (f"{OLD}/maps/", f"{NEW}/m-", f"{OLD}/maps/2", f"{NEW}/m-2"),
        (f"{OLD}/index.php", f"{NEW}/m/", f"{OLD}/index.php?id=2", f"{NEW}/m/?id=2"),
        (f"{OLD}/maps", f"{NEW}/m", f"{OLD}/maps?id=2", f"{NEW}/m?id=2"),
        (f"{OLD}/?id=1", f"{NEW}/1", f"{OLD}/?id=12", None),
        (f"{OLD}/?id=hdl:1", f"{NEW}/1", f"{OLD}/?id=hdl:1/2", f"{NEW}/1/2"),
        (OLD, f"{OLD}/repo", f"{OLD}/reports/1", f"{OLD}/repo/reports/1"),
        (f"{OLD}/A", NEW, f"{OLD}/a/1", None),
        (f"{OLD}/", f"{OLD}/repo/", f"{OLD}/repo/a", None),
        (OLD, "http://127.0.0.1:8000", f"{OLD}/{PREFIX}1", None),
    ],
)
def test_what_moves_and_what_stays(old, new, url, after):
    record(f"{PREFIX}1", urls=[url])
    move(old, new)
    assert urls() == [[after or url]]


def test_it_has_a_preview_a_reason_a_history_and_an_undoing(capsys):
    for number in range(5):
        record(f"{PREFIX}{number}", urls=[f"{OLD}/{number}", f"{NEW}/4"])
    record(f"{PREFIX}5", urls=[f"{OLD}/5"], state="withdrawn", reason="Lost.")
    before = urls()
    call_command("move_addresses", PREFIX, OLD, NEW, "--dry-run")
    assert ("would move in 5 names" in capsys.readouterr().out, urls()) == (True, before)
    with pytest.raises(CommandError, match="Say why"):
        call_command("move_addresses", PREFIX, OLD, NEW)
    move(OLD, NEW)
    assert urls()[3:] == [[f"{NEW}/3", f"{NEW}/4"], [f"{NEW}/4"], [f"{OLD}/5"]]
    assert Name.objects.order_by("key").first().history.last().reason == "A new host."
    call_command("undo_batch", NameBatch.objects.last().pk)
    assert urls() == before


def test_a_move_that_begins_again_moves_nothing_twice(post, owner, monkeypatch):
    for number in range(5):
        record(f"{PREFIX}{number}", urls=[f"{OLD}/a/a/{number}"])
    monkeypatch.setattr(running.Progress, "__call__", interrupted)
    reply = post(owner, "move", old=f"{OLD}/a/", new=f"{OLD}/", reason="Shorter.")
    assert (reply.status_code, process.run_next()) == (202, True)
    assert urls() == [[f"{OLD}/a/{number}"] for number in range(5)]
    headers = {"Authorization": f"Bearer {make_token(owner)}"}
    assert reply.client.get(reply["Location"], headers=headers).json()["move"]["moved"] == 5


def test_each_moves_only_what_is_theirs(post, branch, owner, outsider):
    north, south = make_account("north"), make_account("south")
    make_depositor(branch, "North", account=north, starts=[OLD, NEW])
    make_depositor(branch, "South", account=south, starts=[f"{OLD}/s"])
    make_branch(f"{PREFIX}9", outsider)
    record(f"{PREFIX}1", Actor(north), urls=[f"{OLD}/n"])
    record(f"{PREFIX}1", update=True, urls=[f"{OLD}/m"])
    record(f"{PREFIX}2", Actor(south), urls=[f"{OLD}/s"])
    record(f"{PREFIX}90", urls=[f"{OLD}/9"])
    record(f"{PREFIX}99", urls=[f"{OLD}/99"], state="reserved")
    body, before = {"old": OLD, "new": NEW, "reason": "A new host."}, urls()
    assert post(make_account("stranger"), "move", **body).status_code == 403
    assert (post(south, "move", **body).json()["move"]["refused"], urls()) == (1, before)
    assert post(north, "move", **body).json()["move"]["not_yours"] == 2
    assert urls() == [[f"{OLD}/m", f"{NEW}/n"], *before[1:]]

    report = post(owner, "move", **body).json()["move"]
    assert (report["moved"], report["not_yours"], report["depositors"]) == (2, 1, ["South"])
    assert urls() == [[f"{NEW}/m", f"{NEW}/n"], [f"{NEW}/s"], *before[2:]]
    assert post(south, "undo", batch=report["batch"]).status_code == 403
    assert "undone in 2 names" in post(owner, "undo", batch=report["batch"]).json()["detail"]


def test_the_page_writes_only_what_it_has_previewed(branch, as_, owner):
    record(f"{PREFIX}1", urls=[f"{OLD}/1"])
    client = as_(owner)
    page = press(
        client, client.get(f"/branch/{branch.pk}/move/"), "Preview", old=f"{OLD}.uk", new=NEW
    )
    assert ("No address here begins" in text(page), buttons(page)) == (True, ["Preview again"])
    page = press(client, page, "Preview again", old=OLD)
    page = press(client, page, "Move the addresses", new=f"{NEW}/x", reason="A new host.")
    assert (f"{NEW}/x/1" in text(page), urls()) == (True, [[f"{OLD}/1"]])
    assert "have moved in 1 name" in text(press(client, page, "Move the addresses"))
    assert urls() == [[f"{NEW}/x/1"]]
    call_command("undo_batch", NameBatch.objects.last().pk)
    assert "would move" in text(press(client, page, "Move the addresses", once=""))


def test_names_are_found_by_an_address_or_its_beginning(client):
    for number, url in enumerate([f"{OLD}/ä", f"{OLD}/b", f"{OLD}.uk/b", f"{NEW}/?{OLD}/b"]):
        record(f"{PREFIX}{number}", urls=[NEW, url])
    record(f"{PREFIX}4", urls=[f"{OLD}/b"], state="reserved")

    def found(url):
        page = client.get("/api/v1/names/", {"under": PREFIX, "url": url}).json()
        return [each["urn"][-1] for each in page["results"]]

    assert (found(OLD), found(f"{OLD}/ä"), found(f"{OLD}/B")) == (["0", "1"], ["0"], [])
    assert client.get("/api/v1/names/", {"under": PREFIX, "url": "b"}).status_code == 400


def test_minting_for_an_address_that_has_a_name_gives_a_warning(post, branch, as_, owner):
    record(f"{PREFIX}1", urls=[f"{OLD}/a", f"{OLD}/b"])
    record(f"{PREFIX}2", urls=[f"{OLD}/c"], state="reserved")
    results = post(owner, "mint", names=[{"urls": [f"{OLD}/{each}"]} for each in "abc"]).json()
    said = [[each["message"] for each in one.get("warnings", [])] for one in results["results"]]
    assert said == [*([f"{OLD}/{each} already has the name {PREFIX}1"] for each in "ab"), []]
    client = as_(owner)
    page = press(client, client.get(f"/branch/{branch.pk}/mint/"), "Mint a name", urls=f"{OLD}/a")
    assert ("already has the name" in text(page), Name.objects.count()) == (True, 5)
    assert "is minted" in text(press(client, page, "Mint a name"))


def test_an_undoing_that_begins_again_is_one_batch(post, owner, monkeypatch):
    for number in range(5):
        record(f"{PREFIX}{number}", urls=[f"{OLD}/{number}"])
    move(OLD, NEW)
    monkeypatch.setattr(undo_batch, "ENTRIES_AT_ONCE", 2)
    monkeypatch.setattr(running.Progress, "__call__", interrupted)
    assert post(owner, "undo", batch=NameBatch.objects.get().pk).status_code == 202
    assert process.run_next()
    assert [each.updated for each in NameBatch.objects.all()] == [5, 5]


def test_the_preview_counts_what_stays_on_the_old_host(post, branch, as_, owner, outsider):
    sites = "http://old.", "https://old.", "http://OLD.", "http://www.old.", "http://bold."
    for number, site in enumerate(sites):
        port = ":80" * ("OLD" in site)
        record(f"{PREFIX}{number}", urls=[f"{site}example.org{port}/item?id={number}"])
    make_branch(f"{PREFIX}9", outsider)
    record(f"{PREFIX}90", urls=["https://old.example.org/secret"], state="reserved")
    record(f"{PREFIX}8", urls=["https://old.example.org/lost"], state="withdrawn", reason="Lost.")
    said = {"old": "http://old.example.org/", "new": NEW}
    report = post(owner, "move", **said, dry_run=True).json()["move"]
    assert (report["moved"], report["staying"]) == (1, 3)
    assert [(each["site"], each["count"]) for each in report["staying_at"]] == [
        ("https://old.example.org", 1),
        ("http://OLD.example.org:80", 1),
        ("http://www.old.example.org", 1),
    ]
    client = as_(owner)
    page = text(press(client, client.get(f"/branch/{branch.pk}/move/"), "Preview", **said))
    assert "would stay on the old host: 3" in page
    assert "http://www.old.example.org/item?id=3" in page


def test_what_has_the_new_beginning_does_not_count_as_staying(capsys):
    for number, path in enumerate(["maps/1", "maps-archive/2", "charts/3"]):
        record(f"{PREFIX}{number}", urls=[f"{OLD}/{path}"])
    move(f"{OLD}/maps", f"{OLD}/charts")
    said = "".join(capsys.readouterr())
    assert f"Staying at {OLD}: 1, such as {OLD}/maps-archive/2" in said
