"""Whose a name and an address are."""

import pytest
from django.core.management import CommandError, call_command

from namespaces.models import Depositor, Invitation, Name
from namespaces.names.addresses import begins_with
from namespaces.names.branches.maintainers import take_back
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.problems import RowsRefused
from namespaces.people.closing_accounts import close_account
from namespaces.refusals import NotAllowed
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from tests.factories import make_account, make_branch, make_depositor, record
from tests.pages import press, text

PREFIX, URN = "urn:example:t-", "urn:example:t-1"
A, B, COPY, OWN = (f"https://{host}.example.org/1" for host in ("a", "b", "archive", "own"))


@pytest.fixture
def branch(owner):
    return make_branch(PREFIX, owner, mint="{sequence}")


@pytest.fixture
def writers(branch, owner):
    made = {"owner": Actor(owner)}
    for title in ("North", "South", "Archive"):
        made[title] = Actor(account := make_account(title.lower()))
        make_depositor(branch, title, account=account, is_archive=title == "Archive")
    record(URN, made["North"], title="A thesis", urls=[A])
    record(URN, made["Archive"], update=True, urls=[COPY])
    return made


def refusal(by, urn=URN, **fields):
    with pytest.raises(RowsRefused) as refused:
        record(urn, by, update=True, **fields)
    return refused.value.problems[0].code


def test_a_depositor_changes_only_the_names_that_it_created(writers, outsider):
    record(f"{PREFIX}2")
    make_branch(f"{PREFIX}child:", outsider)
    assert refusal(writers["South"], urls=[B]) == "not-yours"
    for urn in (f"{PREFIX}2", f"{PREFIX}child:1"):
        assert refusal(writers["North"], urn, urls=[B]) == "not-yours"
    assert record(URN, writers["North"], update=True, title="New").title == "New"


def test_an_archive_only_adds_its_addresses_in_the_branch_and_below(writers, branch, outsider):
    make_branch(f"{PREFIX}child:", outsider)
    record(f"{PREFIX}child:1", urls=[A])
    record(f"{PREFIX}5", state="reserved")
    archive = writers["Archive"]
    assert record(f"{PREFIX}child:1", archive, update=True, urls=[COPY]).urls == [A, COPY]
    tries = [{"title": "Mine"}, {"remove_urls": [A]}, {"urn": f"{PREFIX}9"}, {"urn": f"{PREFIX}5"}]
    assert {refusal(archive, **each) for each in tries} == {"not-yours"}
    with pytest.raises(NotAllowed):
        mint_names(branch, archive, [{}])


def test_a_write_replaces_only_the_writers_own_addresses(writers):
    assert record(URN, writers["North"], update=True, urls=[B]).urls == [B, COPY]
    assert record(URN, writers["owner"], update=True, urls=[OWN]).urls == [OWN, B, COPY]
    assert record(URN, writers["owner"], update=True, urls=[COPY, B, OWN]).urls == [B, OWN, COPY]
    assert record(URN, writers["North"], update=True, urls=[A, B]).urls == [A, B, OWN, COPY]
    assert record(URN, writers["owner"], update=True, urls=[]).urls == [A, B, COPY]


@pytest.mark.parametrize("who", ["owner", "North", "Archive"])
def test_reading_the_addresses_and_writing_them_back_changes_nothing(writers, who):
    record(URN, writers["North"], update=True, urls=[A, B])
    name = record(URN, writers["owner"], update=True, urls=[B, OWN, A])
    entries = name.history.count()
    again = record(URN, writers[who], update=True, urls=name.urls)
    assert (again.urls, again.deposits, again.history.count()) == (
        name.urls,
        name.deposits,
        entries,
    )


def test_the_api_says_who_gave_each_address(writers, client):
    record(URN, writers["owner"], update=True, urls=[OWN])
    name = client.get(f"/api/v1/names/lookup/?urn={URN}").json()
    unchecked = {"health": "unchecked", "checked": None, "vouched": None}
    assert name["addresses"] == [
        {"url": OWN, "depositor": None, "archive": False, **unchecked},
        {"url": A, "depositor": "North", "archive": False, **unchecked},
        {"url": COPY, "depositor": "Archive", "archive": True, **unchecked},
    ]
    assert [each["depositor"] for each in name["history"]] == ["North", "Archive", None]
    assert name["history"][1]["changes"] == {"urls": [[A], [A, COPY]]}
    (listed,) = client.get(f"/api/v1/names/?under={PREFIX}").json()["results"]
    assert (listed["addresses"], listed["depositor"]) == (name["addresses"], "North")


def test_a_maintainer_removes_any_address_and_it_stays_out(writers, as_, owner):
    client = as_(owner)
    page = client.get(f"/name/{Name.objects.get().pk}/edit/")
    assert "A copy kept by Archive" in text(press(client, page, "Save", title="New", once=""))
    press(client, client.get(page.wsgi_request.path), "Save", remove_urls=A)
    assert record(URN, writers["North"], update=True, urls=[A, B]).urls == [B, COPY]
    assert record(URN, writers["owner"], update=True, urls=[A]).urls == [A, B, COPY]


def test_a_takedown_reaches_who_gave_what(writers):
    take_down("archive.example.org", OPERATOR, "Private.")
    assert "archive.example" not in str(list(Name.objects.values()))


@pytest.mark.parametrize(
    ("url", "start", "fits"),
    [
        ("https://example.org/a", "https://example.org", True),
        ("https://EXAMPLE.org", "https://example.org/", True),
        ("https://example.org/repo/1", "https://example.org/repo/", True),
        ("https://example.org.uk/a", "https://example.org", False),
        ("https://example.org@other.example.org/", "https://example.org", False),
        ("https://example.org:8443/", "https://example.org", False),
        ("http://example.org/a", "https://example.org", False),
        ("https://example.org/repo/%2e./other", "https://example.org/repo/", False),
    ],
)
def test_how_an_address_begins(url, start, fits):
    assert begins_with(url, start) == fits


def test_a_depositor_keeps_to_its_starts_and_can_mint(branch, outsider):
    options = (
        "--title",
        "North",
        "--account",
        outsider.email,
        "--addresses",
        "https://a.example.org",
    )
    call_command("add_depositor", PREFIX, *options)
    assert refusal(Actor(outsider), urls=[B]) == "url-not-allowed"
    assert mint_names(branch, Actor(outsider), [{"urls": [A]}]) == [URN]
    assert Name.objects.get().depositor.title == "North"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--harvest https://example.org/oai", "--format"),
        ("--harvest ftp://example.org/ --format epicur", "not an http"),
        ("--harvest https://me:secret@example.org/ --format epicur", "password"),
        ("--harvest https://example.org/ --format mapping --set a", "no sets"),
        ("--account nobody@example.org", "has no account"),
        ("--account owner@example.org --addresses example.org", "not an http"),
    ],
)
def test_a_depositor_that_cannot_work_is_refused(branch, options, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("add_depositor", PREFIX, "--title", "North", *options.split())
    assert not Depositor.objects.exists()


def test_an_account_writes_from_when_it_accepts_until_it_is_stopped(branch, as_, owner, outsider):
    keeper, invited = as_(owner), as_(outsider)
    page = keeper.get(f"/branch/{branch.pk}/depositors/")
    page = press(keeper, page, "Add the depositor", title="North", email=outsider.email)
    assert refusal(Actor(outsider)) == "not-yours"
    own = press(invited, invited.get(Invitation.objects.get().get_absolute_url()), "Accept")
    assert ("/v2/" in text(own), "Stop it" in text(own)) == (True, False)
    assert "urnreg_" in text(press(invited, invited.get("/accounts/tokens/"), "Make a token"))
    record(URN, Actor(outsider), urls=[A])
    page = press(keeper, page, "Stop it")
    assert refusal(Actor(outsider), urls=[B]) == "not-yours"
    removing = keeper.post(page.wsgi_request.path, {"action": "remove"}, follow=True)
    assert "can only be stopped" in text(removing)


def test_depositors_stop_when_their_branch_is_taken_back(writers, registrar, branch):
    take_back(branch, Actor(registrar), "It was abandoned.")
    assert refusal(writers["North"], urls=[B]) == "not-yours"


def test_closing_its_account_leaves_a_depositors_names(writers):
    close_account(account := writers["North"].account, account)
    assert (Depositor.objects.first().account, Name.objects.get().urls) == (None, [A, COPY])


def test_an_archive_cannot_displace_or_crowd_out_the_owner(writers):
    record(URN, writers["Archive"], update=True, urls=[COPY, B])
    assert record(URN, writers["North"], update=True, urls=[B]).urls == [B, COPY]
    assert record(URN, writers["Archive"], update=True, urls=[]).urls == [B]
    assert refusal(writers["Archive"], urls=[f"{COPY}{n}" for n in range(6)]) == "too-many-urls"
