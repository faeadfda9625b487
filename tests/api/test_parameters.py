"""A query parameter that a route does not know is refused, and never passed over."""

import re

import pytest

from namespaces.api import urls
from namespaces.models import Name
from namespaces.people.tokens import make_token
from tests.factories import make_branch, record

from .conftest import schema

PAGES = ("docs", "root")
ROUTES = [
    "/api/v1/" + re.sub("<.*?>", "1", str(each.pattern))
    for each in urls.urlpatterns
    if each.name not in PAGES
]


@pytest.mark.parametrize("path", ROUTES)
def test_every_route_refuses_an_unknown_parameter_with_every_method(client, db, path):
    for method in ("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"):
        reply = client.generic(method, f"{path}?colour=red")
        assert reply.status_code == 400, method
        assert [each["field"] for each in reply.json()["errors"]] == ["colour"]
    assert client.head(f"{path}?colour=red").status_code == 400


@pytest.mark.parametrize("path", ROUTES)
def test_every_route_lets_the_marks_of_scripts_and_newsletters_pass(client, db, path):
    plain, marked = client.get(path), client.get(f"{path}?_=17&utm_source=a&utm_source=b")
    assert (marked.status_code, marked.content) == (plain.status_code, plain.content)


def test_every_parameter_in_the_manual_is_known(client, db):
    tried = set()
    for path, operations in schema()["paths"].items():
        for method, operation in operations.items():
            names = [e["name"] for e in operation.get("parameters", []) if e["in"] == "query"]
            query = "&".join(f"{name}=1" for name in names)
            reply = client.generic(method.upper(), f"{re.sub('{.*?}', '1', path)}?{query}")
            assert b"has no parameter" not in reply.content
            tried.update(names)
    assert {"page", "cursor", "since", "kind", "published", "after_event"} <= tried


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ("namespaces/?kinds=informal", "Did you mean “kind”?"),
        ("namespaces/?Status=active", "Did you mean “status”?"),
        ("bundle/?origin=iana", "It takes none"),
        ("names/?under=urn:example:&limit=5", "It takes: cursor, q, standing, state, under, url."),
        ("names/?under=urn:example:&format=csv", "the header Accept"),
        ("urns/check/?urn=urn:example:a&b", "no parameter “b”"),
        ("namespaces/?kind=formal&kind=informal", "“kind” is given more than once"),
    ],
)
def test_the_refusal_says_what_to_send(client, db, address, advice):
    reply = client.get(f"/api/v1/{address}")
    assert reply.status_code == 400
    assert advice in reply.json()["detail"]


def test_a_dry_run_in_the_address_writes_nothing(client, owner):
    prefix, old = "urn:example:", "https://example.org/old/"
    make_branch(prefix, owner)
    record(f"{prefix}a", urls=[f"{old}a"])
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {make_token(owner)}"
    bodies = {
        "names/": {"names": [{"urn": f"{prefix}b"}]},
        "names/move/": {"branch": prefix, "old": old, "new": f"{old}new/", "reason": "Moved."},
    }
    for route, body in bodies.items():
        reply = client.post(f"/api/v1/{route}?dry_run=true", body, "application/json")
        assert (reply.status_code, "JSON body" in reply.json()["detail"]) == (400, True)
    assert [each.urls for each in Name.objects.all()] == [[f"{old}a"]]


def test_a_preflight_passes_so_that_a_script_can_read_the_refusal(client, db):
    headers = {"Origin": "https://example.org", "Access-Control-Request-Method": "GET"}
    assert client.options("/api/v1/nids/?origin=iana", headers=headers).status_code == 200
    assert client.get("/api/v1/nids/?origin=iana")["Access-Control-Allow-Origin"] == "*"
