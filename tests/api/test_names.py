from datetime import timedelta

import pytest
from django.utils import timezone

from namespaces.api.check_replies import ENCODED_AT_ONCE
from namespaces.caching import invalidation
from namespaces.models import Name, Token
from namespaces.names.writing.batches import write_names
from namespaces.people.tokens import make_token
from namespaces.rights import OPERATOR
from registry.accounts.models import Account
from registry.http.read_only import READ_CACHE
from tests.factories import make_branch, record

E = "urn:example:"


@pytest.fixture
def branch(owner):
    return make_branch(E, owner, mint="n{sequence}", title="Examples")


@pytest.fixture
def token(client, owner, branch):
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {make_token(owner, E)}"


def test_writing_minting_and_looking_up(api, token):
    row = {"urn": "URN:example:a", "title": "Ferns", "urls": ["https://example.org/a"]}
    assert api("names/", {"names": [row]}) == {"results": [{"urn": f"{E}a", "outcome": "created"}]}
    assert api("names/mint/", {"branch": E, "names": [{}]})["results"][0]["urn"] == f"{E}n1"
    found = api("names/lookup/", urn=f"{E}a?+r")
    assert (found["branch"], found["urls"], found["reason"]) == (E, row["urls"], None)
    assert [(entry["actor"], entry["action"]) for entry in found["history"]] == [
        ("Owner", "assigned")
    ]
    refused = api("names/", {"names": [{"urn": f"{E}b"}, {"urn": f"{E}a"}]}, 409)
    assert [(each["row"], each["code"]) for each in refused["rows"]] == [(2, "exists")]


@pytest.mark.parametrize(
    "body",
    [
        {},
        [],
        {"names": {}},
        {"names": ["urn"]},
        {"names": [{"urn": "x"}]},
        {"names": [], "dryrun": True},
        {"names": [{}] * 10_001},
        {"names": [{"urn": f"{E}a", "\ud800": 1}]},
    ],
    ids=range(8),
)
def test_anything_else_wrong_is_a_400(api, token, body):
    assert api("names/", body, 400)["detail"]


@pytest.mark.parametrize("route", ["names/", "names/mint/"])
@pytest.mark.parametrize(
    ("kind", "status"),
    [
        ("own", 200),
        ("unlimited", 200),
        ("none", 401),
        ("unknown", 401),
        ("expired", 401),
        ("revoked", 401),
        ("locked", 401),
        ("session", 401),
        ("narrower", 403),
        ("stranger", 403),
        ("registrar", 403),
        ("former", 403),
    ],
)
def test_each_kind_of_token(client, branch, owner, outsider, registrar, route, kind, status):
    holder = {"stranger": outsider, "registrar": registrar}.get(kind, owner)
    secret = make_token(holder, {"narrower": f"{E}z:", "unlimited": ""}.get(kind, E))
    {
        "expired": lambda: Token.objects.update(expires=timezone.localdate() - timedelta(days=1)),
        "revoked": lambda: Token.objects.all().delete(),
        "locked": lambda: Account.objects.update(is_active=False),
        "former": branch.maintainers.clear,
        "session": lambda: client.force_login(owner),
    }.get(kind, int)()
    headers = (
        {}
        if kind in ("none", "session")
        else {"Authorization": f"Bearer {secret}{'x' * (kind == 'unknown')}"}
    )
    body = {"branch": E, "names": [{}]} if "mint" in route else {"names": [{"urn": f"{E}a"}]}
    reply = client.post(f"/api/v1/{route}", body, "application/json", headers=headers)
    assert (reply.status_code, Name.objects.exists()) == (status, status == 200)
    assert ("WWW-Authenticate" in reply) == (status == 401)
    assert secret not in str(list(Token.objects.values()))


def test_a_token_opens_no_page(client, token):
    assert client.get("/requests/mine/").status_code == 302


def everything(client, address):
    while address:
        page = client.get(address).json()
        yield from page["results"]
        address = page["next"]


def test_pages_filters_and_csv(client, api, branch):
    urns = [f"{E}{letter}{number:03}" for letter in "Ba" for number in range(150)]
    write_names([{"urn": urn, "title": f"Sheet {urn[-3:]}"} for urn in urns], OPERATOR)
    record(f"{E}hidden", state="reserved")
    assert len(api("names/", under=E)["results"]) == 200
    assert [name["urn"] for name in everything(client, f"/api/v1/names/?under={E}")] == urns
    assert len(api("names/", under=f"{E}a01")["results"]) == 10
    assert api("names/", under=E, state="reserved")["results"] == []
    lines = b"".join(
        client.get(f"/api/v1/names/?under={E}", headers={"Accept": "text/csv"})
    ).splitlines()
    assert (len(lines), lines[1].split(b",")[:2]) == (301, [urns[0].encode(), b"Sheet 000"])
    found = everything(client, f"/api/v1/names/?under={E}&q=SHEET+149")
    assert [name["urn"] for name in found] == [f"{E}B149", f"{E}a149"]


def test_a_token_lists_only_its_own_reserved_names(api, token, outsider):
    make_branch(f"{E}child:", outsider)
    for nss in ("mine", "child:theirs"):
        record(E + nss, state="reserved")
    assert [name["urn"] for name in api("names/", under=E)["results"]] == [f"{E}mine"]
    api("names/lookup/", status=404, urn=f"{E}mine")


def test_changes_and_branches(api, branch, owner):
    before = api("changes/")
    record(f"{E}a")
    record(f"{E}hidden", state="reserved")
    record(f"{E}a", update=True, state="withdrawn", reason="Burnt.")
    make_branch(f"{E}child:", owner, resolver="https://example.org/{NSS}")
    changes = api("names/changes/", nid="EXAMPLE")["results"]
    assert [(c["action"], c["urn"] or c["prefix"]) for c in changes] == [
        ("opened", E),
        ("assigned", f"{E}a"),
        ("withdrawn", f"{E}a"),
        ("opened", f"{E}child:"),
    ]
    assert (
        api("names/changes/", nid="example", since=changes[2]["sequence"])["results"] == changes[3:]
    )
    assert api("changes/") == before
    top, child = api("branches/", under=E)["results"]
    assert top == {
        "prefix": E,
        "parent": None,
        "title": "Examples",
        "organisation": None,
        "resolver": None,
        "policy": "closed",
        "columns": [],
    }
    assert (child["parent"], child["resolver"]["kind"]) == (E, "url")


def test_a_check_gives_the_records_in_few_queries(
    api, client, branch, monkeypatch, settings, django_assert_num_queries
):
    settings.ACCOUNT_RATE_LIMITS = False
    record(f"{E}a", title="Ferns")
    record(f"{E}hidden", state="reserved")
    single = api("urns/check/", urn=f"{E}a#f")
    assert (single["name"]["title"], single["branch"], single["valid"]) == ("Ferns", E, True)
    monkeypatch.setattr(invalidation, "POLL_SECONDS", 3600)
    with django_assert_num_queries(1_000 // ENCODED_AT_ONCE):
        results = api("urns/check/", {"urns": [f"{E}a#f", f"{E}hidden", "urn:oid:1", "x"] * 250})[
            "results"
        ]
    assert (len(results), results[0], results[-4]) == (1_000, single, single)
    assert [(r["name"], r["branch"]) for r in results[1:4]] == [
        (None, E),
        (None, None),
        (None, None),
    ]


@pytest.mark.parametrize(
    "address",
    [
        "/api/v1/names/?under=",
        "/api/v1/names/lookup/?urn=",
        "/api/v1/urns/check/?urn=",
        "/api/v1/names/changes/?nid=example&_=",
        "/names/",
        "/?q=",
        "/check/?urn=",
        "/uri-res/N2C?",
        "/uri-res/N2Ls?",
    ],
)
def test_replies_that_carry_names_are_not_for_the_read_cache(client, branch, address):
    record(f"{E}a")
    reply = client.get(f"{address}{E}a")
    assert (reply.status_code, READ_CACHE in reply.wsgi_request.META) == (200, False)


def test_minting_names_the_separator_that_a_prefix_lacks(api, token):
    assert api("names/mint/", {"branch": E[:-1], "names": [{}]}, 400)["detail"].endswith(f"as {E}")


@pytest.mark.parametrize(("words", "count"), [("åland (öst", 1), ("ÅLAND", 1), ("å.and", 0)])
def test_a_search_ignores_the_case_of_any_letter(api, branch, words, count):
    record(f"{E}a", title="Åland (Östersjön)")
    assert len(api("names/", under=E, q=words)["results"]) == count
