"""Each route of the DNB's service, and each habit of its clients."""

import base64
import json
import re
from urllib.parse import quote

import pytest

from namespaces.models import Name
from namespaces.people.tokens import make_token
from tests.factories import make_account, make_branch, make_depositor, record

PREFIX, URN = "urn:nbn:de:example-", "urn:nbn:de:example-17"
AT, A, B = f"urns/urn/{URN}", "https://example.org/a", "https://example.org/b?q=~~~"


def basic(user, secret):
    return "Basic " + base64.b64encode(f"{user}:{secret}".encode()).decode()


@pytest.fixture
def branch(owner):
    return make_branch(PREFIX, owner)


@pytest.fixture
def caller(client, branch):
    def make(account=None, header=None):
        header = basic(account.email.upper(), make_token(account)) if account else header or ""

        def call(method, path, body=None, kind="application/json"):
            data = "" if body is None else json.dumps(body)
            path = path if path.startswith("http") else f"/v2/{path}"
            return client.generic(method, path, data, kind, headers={"Authorization": header})

        return call

    return make


@pytest.fixture
def north(caller, branch):
    make_depositor(branch, "North", account=(account := make_account("north")))
    call = caller(account)
    call.created = call("POST", "urns/", {"urn": URN, "urls": [{"url": A, "priority": "1"}]})
    return call


def urls(reply):
    return [(each["url"], each["priority"]) for each in reply.json()["items"]]


def test_a_new_name_is_given_back_with_links_that_work(north):
    name = north.created.json()
    assert (north.created.status_code, name["urn"], name["successor"]) == (201, URN, None)
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", name["created"])
    assert north("GET", name["self"]).json() == name
    assert urls(north("GET", name["urls"])) == urls(north("GET", name["myUrls"])) == [(A, 1)]
    (item,) = north("GET", name["urls"]).json()["items"]
    assert (north("GET", item["self"]).json(), item["urn"]) == (item, name["self"])
    space = north("GET", name["namespace"]).json()
    assert (space["name"], space["allowsRegistration"]) == ("urn:nbn:de:example", True)
    assert north("GET", space["urns"]).json()["results"][0]["urn"] == URN


@pytest.mark.parametrize("path", [f"{AT}/", f"urns//urn/{URN}/", f"urns/urn/{quote(URN.upper())}"])
def test_no_habit_in_a_path_leads_to_a_redirect(north, path):
    assert north("HEAD", path).status_code == 200
    body, kind = [{"url": B, "priority": None}], "application/merge-patch+json"
    assert north("PATCH", f"{path}/my-urls/", body, kind).status_code == 204
    assert Name.objects.get().urls == [B]


def test_the_higher_priority_wins_among_ones_own(north):
    north("PATCH", f"{AT}/my-urls", [{"url": A, "priority": 5}, {"url": B, "priority": 9}])
    added = north("POST", f"{AT}/urls", {"url": f"{A}2", "priority": 7})
    assert (added.status_code, added.json()["priority"]) == (201, 7)
    assert urls(north("GET", f"{AT}/urls")) == [(B, 9), (f"{A}2", 7), (A, 5)]
    assert north("POST", f"{AT}/urls", {"url": A, "priority": 99}).status_code == 409
    assert Name.objects.get().urls == [B, f"{A}2", A]


@pytest.mark.parametrize("encode", [base64.b64encode, base64.urlsafe_b64encode])
def test_any_address_but_the_last_can_be_deleted(north, encode):
    north("POST", f"{AT}/urls", {"url": B})
    plain = "https://example.org/???~~~"
    north("POST", f"{AT}/urls", {"url": plain})
    first, *others = (f"{AT}/urls/base64/{encode(u.encode()).decode()}" for u in (A, B, plain))
    for path in others:
        statuses = [north(method, path).status_code for method in ("GET", "DELETE", "DELETE")]
        assert statuses == [200, 204, 404]
    assert north("DELETE", first).status_code == 400
    assert north("PATCH", f"{AT}/my-urls", []).status_code == 400
    assert Name.objects.get().urls == [A]


def test_a_successor_is_set_and_cleared_and_the_name_stays(north):
    link = north("POST", "urns", {"urn": f"{URN}0", "urls": [{"url": A}]}).json()["self"]
    assert north("PATCH", AT, {"successor": link}).status_code == 204
    assert north("GET", AT).json()["successor"] == link
    assert north("PATCH", link, {"successor": f"https://example.org/v2/{AT}"}).status_code == 400
    north("PATCH", AT, {"successor": None})
    assert list(Name.objects.values_list("state", "successor").distinct()) == [("assigned", "")]


@pytest.mark.parametrize(
    "body",
    [
        [],
        {"urn": f"{URN}0"},
        {"urn": f"{URN}0", "urls": [A]},
        {"urn": f"{URN}0", "urls": [{"url": "example.org"}]},
        {"urn": f"{URN}0", "urls": [{"url": A, "priority": 65_536}]},
        {"urn": f"{URN}0", "urls": [{"url": A, "priority": True}]},
        {"urn": 17, "urls": [{"url": A}]},
        {"urn": "urn:nbn:\ud800", "urls": [{"url": A}]},
    ],
)
def test_a_bad_body_gets_the_dnbs_error(north, body):
    error = north("POST", "urns", body).json()
    assert (error.pop("status"), error.pop("code"), list(error)) == (
        400,
        "400007",
        ["developerMessage"],
    )


def test_others_are_refused_as_the_table_says(north, caller, branch, outsider, owner):
    make_depositor(branch, "South", account=(account := make_account("south")))
    new = {"urn": URN, "urls": [{"url": B}]}
    callers = {
        "none": (caller(), 401, 401),
        "another’s token": (caller(header=basic(outsider.email, make_token(owner))), 401, 401),
        "garbled": (caller(header="Basic ä"), 401, 401),
        "outsider": (caller(outsider), 403, 403),
        "south": (caller(account), 409, 403),
    }
    for who, (call, creating, changing) in callers.items():
        replies = [
            call("POST", "urns", new),
            call("PATCH", f"{AT}/my-urls", new["urls"]),
            call("POST", f"{AT}/urls", new["urls"][0]),
            call("PATCH", AT, {"successor": None}),
            call("HEAD", AT),
        ]
        assert [each.status_code for each in replies] == [creating, *[changing] * 3, 200], who
    assert "Basic" in caller()("GET", f"{AT}/my-urls")["WWW-Authenticate"]
    assert urls(caller(account)("GET", f"{AT}/my-urls")) == []
    assert north("POST", "urns", new | {"urls": [{"url": A, "priority": 1}]}).status_code == 409
    assert north("POST", "urns", new, "text/plain").status_code == 415
    assert Name.objects.get().urls == [A]


def test_head_gives_only_200_or_404_and_a_withdrawn_name_takes_no_writes(north, caller, owner):
    record(URN, update=True, state="withdrawn", reason="Lost.")
    record(f"{URN}0", state="reserved")
    paths = [AT, f"{AT}0", f"{AT}1", "urns/urn/nonsense"]
    assert [north("HEAD", path).status_code for path in paths] == [200, 404, 404, 404]
    assert north("PATCH", f"{AT}1/my-urls", [{"url": A}]).status_code == 404
    for call in (north, caller(owner)):
        assert call("PATCH", f"{AT}/my-urls", [{"url": B}]).status_code == 409
        assert call("PATCH", AT, {"successor": "urn:example:a"}).status_code == 409
    assert Name.objects.get(urn=URN).successor == ""


def test_a_maintainer_who_is_also_an_archive_writes_here_as_the_archive(caller, branch, owner):
    record(URN, urls=[A])
    make_depositor(branch, account=owner, is_archive=True)
    caller(owner)("PATCH", f"{AT}/my-urls", [{"url": B}])
    assert Name.objects.get().urls == [A, B]


@pytest.mark.parametrize("pattern", ["", "{sequence}{check}"])
def test_a_suggestion_is_free_is_not_stored_and_never_comes_again(
    north, caller, branch, outsider, pattern
):
    type(branch).objects.update(mint=pattern)
    path = "namespaces/name/urn:nbn:de:example/urn-suggestion"
    many, one = north("GET", f"{path}?count=50").json(), north("GET", path).json()
    assert len({*many["suggestedUrns"], one["suggestedUrn"], URN}) == 52
    assert Name.objects.count() == 1
    verdict = north("GET", f"http://testserver/api/v1/urns/check/?urn={one['suggestedUrn']}").json()
    assert (verdict["valid"], verdict["findings"]) == (True, [])
    replies = north("GET", f"{path}?count=51"), caller()("GET", path), caller(outsider)("GET", path)
    assert [each.status_code for each in replies] == [400, 401, 403]
    assert north("GET", path.replace("example", "other")).json()["code"] == "404001"


def test_a_write_with_a_parameter_is_refused_and_a_read_is_not(north):
    other = {"urn": f"{PREFIX}18", "urls": [{"url": A}]}
    refused = north("POST", "urns?dry_run=true", other)
    assert (refused.status_code, Name.objects.count()) == (400, 1)
    assert "no parameter “dry_run”" in refused.json()["developerMessage"]
    assert north("GET", f"{AT}/urls?sortby=priority").status_code == 200
    assert north("POST", "urns?_=1", other).status_code == 201


def test_an_option_of_the_sites_own_api_is_refused_in_a_body(north):
    other = {"urn": f"{PREFIX}18", "urls": [{"url": A}]}
    for key, value in {"dry_run": True, "only_update": True, "state": "reserved"}.items():
        refused = north("POST", "urns", other | {key: value})
        assert f"Only /api/v1/ takes “{key}”" in refused.json()["developerMessage"]
    assert north("PATCH", f"{AT}/my-urls", [{"url": A, "dry_run": True}]).status_code == 400
    assert north("POST", "urns", other | {"dry_run": False, "self": "x"}).status_code == 201


def at(url):
    return f"{AT}/urls/base64/{base64.b64encode(url.encode()).decode()}"


def test_a_higher_priority_puts_an_address_first(north):
    north("POST", f"{AT}/urls", {"url": B})
    for _ in range(2):
        assert north("PATCH", at(B), {"priority": 10}).status_code == 204
    assert urls(north("GET", f"{AT}/urls")) == [(B, 10), (A, 1)]
    assert north("PATCH", at(B), {"priority": None}).status_code == 204
    assert urls(north("GET", f"{AT}/urls")) == [(A, 1), (B, 0)]


def test_only_the_priority_of_an_address_of_ones_own_can_be_changed(north, caller, owner):
    for body in ({}, {"priority": -1}, {"priority": 2, "url": B}, [{"priority": 2}]):
        assert north("PATCH", at(A), body).status_code == 400
    assert north("PATCH", at(B), {"priority": 2}).status_code == 404
    assert caller()("PATCH", at(A), {"priority": 2}).status_code == 401
    record(URN, update=True, urls=[A, B])
    assert north("PATCH", at(B), {"priority": 2}).status_code == 403
    assert caller(owner)("PATCH", at(B), {"priority": 2}).status_code == 204
    assert sorted(urls(north("GET", f"{AT}/urls"))) == [(A, 1), (B, 2)]
    record(URN, update=True, state="withdrawn", reason="Lost.")
    assert north("PATCH", at(A), {"priority": 3}).status_code == 409


@pytest.fixture
def taker(caller, branch):
    make_depositor(branch, "Taker", account=(account := make_account("taker")), takes_over=True)
    return caller(account)


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "after"),
    [
        ("PATCH", f"{AT}/my-urls", [{"url": B}], 204, [B]),
        ("POST", f"{AT}/urls", {"url": B}, 201, [A, B]),
        ("POST", "urns", {"urn": URN, "urls": [{"url": B}, {"url": A}]}, 201, [B, A]),
    ],
)
def test_a_write_takes_over_a_name_of_the_maintainers(taker, method, path, body, status, after):
    record(URN, urls=[A])
    assert taker(method, path, body).status_code == status
    name = Name.objects.get()
    assert (name.urls, name.depositor.title) == (after, "Taker")
    assert taker("POST", "urns", {"urn": URN, "urls": [{"url": A}]}).status_code == 409


def test_a_new_work_does_not_take_over_a_name_that_it_hits_on(taker):
    record(URN, urls=[A])
    assert taker("POST", "urns", {"urn": URN, "urls": [{"url": B}]}).status_code == 409
    assert list(Name.objects.values_list("urls", "depositor")) == [([A], None)]


def test_another_depositors_name_is_never_taken_over(north, taker):
    assert taker("PATCH", f"{AT}/my-urls", [{"url": B}]).status_code == 403
    assert taker("POST", "urns", {"urn": URN, "urls": [{"url": A}]}).status_code == 409
    assert Name.objects.get().depositor.title == "North"
