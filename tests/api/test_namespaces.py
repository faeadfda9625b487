import pytest

import urnkit
from namespaces import workflow
from namespaces.models import ChangeAction, Namespace, Status
from namespaces.workflow.namespaces.versions import record_change
from tests.factories import TEXTS, approve_and_register, registered, revision_of, submitted


def test_nids_as_json_and_as_lines(api, client):
    nids = api("nids/")
    assert len(nids) == 106
    assert nids == sorted(nids)
    assert client.get("/api/v1/nids/", headers={"Accept": "text/plain"}).text.split("\n") == [
        *nids,
        "",
    ]


@pytest.mark.parametrize(
    ("nid", "available", "codes"),
    [
        ("free", True, []),
        ("ISBN", False, ["nid-registered"]),
        ("", False, ["nid-syntax"]),
        ("free\n", False, ["nid-syntax"]),
        ("Herbarium", True, ["nid-requested"]),
    ],
)
def test_nid_check(api, owner, nid, available, codes):
    submitted(owner)
    result = api("nids/check/", nid=nid)
    assert (result["available"], [each["code"] for each in result["findings"]]) == (
        available,
        codes,
    )


def test_what_is_not_on_file_is_null(api):
    record = api("namespaces/3GPP/")
    assert (record["nid"], record["origin"]) == ("3gpp", "iana")
    absent = ("version", "registered", "updated", "template", "rules", "successor")
    assert {record[key] for key in absent} == {None}
    assert record["references"] == [
        {"label": "RFC 5279", "url": "https://www.rfc-editor.org/info/rfc5279"}
    ]


def test_built_in_rules_attach_by_nid(api):
    assert {"name": "lowercase", "part": "ProviderId"} in api("namespaces/fdc/")["rules"][
        "equivalence"
    ]


def test_a_local_namespace_and_its_versions(api, owner, expert):
    namespace = registered(owner, expert)
    approve_and_register(revision_of(namespace, owner, purpose="Wider."), expert)
    record = api("namespaces/herbarium/")
    assert (record["origin"], record["version"], record["rules"]) == ("local", 2, None)
    assert record["template"]["purpose"] == "Wider."
    assert [each["version"] for each in api("namespaces/herbarium/versions/")["results"]] == [1, 2]
    assert api("namespaces/HERBARIUM/versions/1/")["template"]["purpose"] == TEXTS["purpose"]
    api("namespaces/herbarium/versions/3/", status=404)


def test_filters(api, client, owner, expert, registrar):
    workflow.set_status(registered(owner, expert), registrar, Status.OBSOLETE, "Closed.")

    def nids(**query):
        return [each["nid"] for each in client.get("/api/v1/namespaces/", query).json()["results"]]

    assert nids(origin="local") == nids(status="obsolete") == nids(q="pressed") == ["herbarium"]
    assert api("namespaces/", kind="informal")["count"] == 8
    assert nids(updated_since="2026-10-08", origin="iana") == ["dnp", "wfa"]
    assert nids(updated_since="2026-10-12T00:00:00Z", origin="iana") == ["dnp"]


@pytest.mark.parametrize(
    ("path", "query", "status"),
    [
        ("namespaces/nothing/", {}, 404),
        ("namespaces/", {"kind": "odd"}, 400),
        ("namespaces/", {"updated_since": "soon"}, 400),
        ("namespaces/", {"page": "9" * 40}, 404),
        ("namespaces/", {"q": "a\0"}, 400),
        ("nids/check/", {}, 400),
        ("changes/", {"since": "9" * 40}, 400),
    ],
)
def test_errors_are_problem_documents(api, path, query, status):
    assert api(path, status=status, **query)["status"] == status


def test_it_is_read_only(client, db):
    for reply in (client.post("/api/v1/namespaces/"), client.delete("/api/v1/namespaces/isbn/")):
        assert (reply.status_code, reply["Content-Type"]) == (405, "application/problem+json")


def test_changes_page_in_order(api, owner, expert):
    registered(owner, expert, kind="informal")
    (change,) = api("changes/", since=106)["results"]
    del change["time"]
    assert change == {"sequence": 107, "nid": "urn-9", "action": "registered", "version": 1}
    isbn = Namespace.objects.get(nid="isbn")
    for _ in range(100):
        record_change(isbn, ChangeAction.UPDATED)
    first, rest = api("changes/"), api("changes/", since=200)
    assert (first["next"], rest["next"]) == ("http://testserver/api/v1/changes/?since=200", None)
    assert [each["sequence"] for each in first["results"] + rest["results"]] == list(range(1, 208))


def test_nids_are_filtered_by_origin(api, client, owner, expert):
    registered(owner, expert)
    assert api("nids/", origin="local") == ["herbarium"]
    assert api("nids/", origin="iana") == [nid for nid in api("nids/") if nid != "herbarium"]
    assert api("nids/", origin="") == api("nids/")
    lines = client.get("/api/v1/nids/?origin=local", headers={"Accept": "text/plain"})
    assert lines.text == "herbarium\n"
    assert client.get("/api/v1/nids/?origin=ours").status_code == 400


def test_a_namespace_has_the_pattern_that_the_library_gives(api, owner, expert):
    assert api("namespaces/ISBN/")["pattern"] == urnkit.pattern("isbn").as_dict()
    assert api("namespaces/dvb/")["pattern"] is None
    registered(owner, expert, "ferns", abnf="NSS = 1*DIGIT")
    assert api("namespaces/ferns/")["pattern"] == {
        "regex": "^[Uu][Rr][Nn]:[Ff][Ee][Rr][Nn][Ss]:[0-9]+$",
        "exact": True,
        "abnf": 'assigned-name = "urn:ferns:" NSS\nNSS           = 1*DIGIT\n',
    }
    registered(owner, expert, "mosses", abnf='NSS = *ALPHA "a" 30ALPHA')
    assert api("namespaces/mosses/")["pattern"]["regex"] is None
