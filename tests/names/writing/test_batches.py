import pytest
from django.db import IntegrityError, transaction

from namespaces import workflow
from namespaces.caching import invalidation
from namespaces.models import Branch, HistoryEntry, Name, Status
from namespaces.names.reading.history_entries import public_history
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.problems import RowsRefused
from namespaces.names.writing.single_names import delete_reserved, reinstate
from namespaces.refusals import NotAllowed, Refused
from namespaces.rights import Actor
from namespaces.takedown.redaction import take_down
from tests.factories import FDC, record, registered

A, B = f"{FDC}2024:a", f"{FDC}2024:b"
SHOUTED = A.replace("urn:fdc:example.org", "URN:FDC:EXAMPLE.ORG")
URL = "https://example.org/a"


def outcomes(actor, *rows, **options):
    try:
        return [step.outcome for step in write_names(rows, actor, **options)]
    except RowsRefused as refusal:
        return [(problem.row, problem.code) for problem in refusal.problems]


def test_the_same_again_is_unchanged_and_anything_else_a_conflict(maintainer):
    row = {"urn": A, "title": "Ferns", "urls": [URL]}
    assert outcomes(maintainer, row, row) == ["created", "unchanged"]
    assert outcomes(maintainer, row | {"urn": SHOUTED}) == ["unchanged"]
    assert (
        outcomes(maintainer, row | {"title": "Moss"})
        == outcomes(maintainer, {"urn": SHOUTED})
        == [(1, "exists")]
    )
    assert outcomes(maintainer, {"urn": SHOUTED, "title": "Moss"}, update=True) == ["updated"]
    name = Name.objects.get()
    assert (name.urn, name.title, name.urls) == (A, "Moss", [URL])
    assert [(e.action, e.actor, e.changes) for e in list(public_history(name))[::-1]] == [
        ("assigned", maintainer.account, {}),
        ("updated", maintainer.account, {"title": ["Ferns", "Moss"]}),
    ]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ({}, "urn-missing"),
        ({"urn": "a b"}, "urn-syntax"),
        ({"urn": A + "#f"}, "urn-component"),
        ({"urn": A + "x" * 1000}, "too-long"),
        ({"urn": "urn:nobody:a"}, "nid-unregistered"),
        ({"urn": f"{FDC}20020230:a"}, "nonconforming"),
        ({"urn": "urn:fdc:example.com:2024:a"}, "no-branch"),
        ({"urn": A, "title": "x" * 1001}, "too-long"),
        ({"urn": A, "title": 7}, "title-invalid"),
        ({"urn": A, "url": URL}, "unknown-key"),
        ({"urn": A, "urls": URL}, "url-invalid"),
        ({"urn": A, "urls": ["javascript:alert(1)"]}, "url-invalid"),
        ({"urn": A, "urls": [URL + "\r\nSet-Cookie: a"]}, "url-invalid"),
        ({"urn": A, "urls": [f"{URL}{n}" for n in range(21)]}, "too-many-urls"),
        ({"urn": A, "state": "gone"}, "state-invalid"),
        ({"urn": A, "state": "withdrawn"}, "reason-missing"),
        ({"urn": A, "reason": "Why."}, "not-withdrawn"),
        (
            {"urn": A, "state": "withdrawn", "reason": "Gone.", "successor": SHOUTED},
            "successor-invalid",
        ),
        ({"urn": A, "assigned": "03/04/2020"}, "date-invalid"),
        ({"urn": A, "assigned": "2999-01-01"}, "date-invalid"),
        ({"urn": B.replace("example", "EXAMPLE")}, "duplicate"),
    ],
)
def test_one_bad_row_stops_them_all(maintainer, row, code):
    assert outcomes(maintainer, {"urn": B}, row) == [(2, code)]
    assert not Name.objects.exists()


def test_a_dry_run_writes_nothing_and_a_write_leaves_the_caches_alone(maintainer):
    stamp = invalidation.current()
    assert (
        outcomes(maintainer, {"urn": A}, dry_run=True)
        == outcomes(maintainer, {"urn": A})
        == ["created"]
    )
    assert invalidation.current() == stamp


def test_a_withdrawn_name_is_never_given_again(maintainer):
    record(A, maintainer, title="Ferns", urls=[URL])
    name = record(A, maintainer, update=True, state="withdrawn", reason="Burnt.", successor=B)
    for row in ({"urn": SHOUTED}, {"urn": A, "state": "assigned"}, {"urn": A, "title": "Moss"}):
        assert (
            outcomes(maintainer, row)
            == outcomes(maintainer, row | {"urls": []}, update=True)
            == [(1, "withdrawn")]
        )
    with pytest.raises(Refused, match="Say why"):
        reinstate(name, maintainer, "")
    reinstate(name, maintainer, "Found again.")
    assert (name.state, name.title, name.urls, name.reason) == ("assigned", "Ferns", [URL], "")


def test_a_reservation_is_private_until_it_is_assigned(maintainer, outsider):
    name = record(A, maintainer, state="reserved", title="Secret plan")
    assert (
        outcomes(Actor(outsider), {"urn": A})
        == outcomes(Actor(outsider), {"urn": B})
        == [(1, "not-yours")]
    )
    assert outcomes(maintainer, {"urn": A, "state": "withdrawn", "reason": "No."}, update=True) == [
        (1, "state-change")
    ]
    delete_reserved(name, maintainer)
    record(A, maintainer, state="reserved", title="Secret plan")
    name = record(A, maintainer, update=True, state="assigned", title="Ferns")
    assert [(entry.action, entry.changes) for entry in list(public_history(name))[::-1]] == [
        ("assigned", {})
    ]
    assert name.assigned is not None
    assert outcomes(maintainer, {"urn": A, "state": "reserved"}, update=True) == [
        (1, "state-change")
    ]
    with pytest.raises(Refused, match="only be withdrawn"):
        delete_reserved(name, maintainer)


def test_a_registrar_withholds_text_from_the_history_too(maintainer, registrar):
    record(A, maintainer, title="Ring 555-0100", urls=[URL, "https://example.org/555-0100"])
    record(A, maintainer, update=True, state="withdrawn", reason="555-0100 moved.", title="Gone")
    with pytest.raises(NotAllowed):
        take_down("555-0100", maintainer, "Private.")
    take_down("555-0100", Actor(registrar), "555-0100 is private.")
    assert "0100" not in str(
        [
            *Name.objects.values("title", "urls", "reason"),
            *HistoryEntry.objects.values("changes", "note"),
        ]
    )
    assert Name.objects.values_list("urls", "reason").get() == ([URL], "[redacted] moved.")


@pytest.mark.parametrize(
    "attempt",
    [
        lambda name: Name.objects.all().delete(),
        lambda name: Name.objects.update(urn=B),
        lambda name: Name.objects.update(state="reserved"),
        lambda name: Name.objects.create(
            namespace=name.namespace, key=name.key, urn=B, state="assigned", updated=name.updated
        ),
        lambda name: name.history.all().delete(),
        lambda name: name.history.update(actor=None),
        lambda name: name.history.update(note="Rewritten"),
        lambda name: name.history.update(public=False),
        lambda name: Branch.objects.all()._raw_delete("default"),
    ],
)
def test_the_database_itself_refuses(maintainer, attempt):
    name = record(A, maintainer)
    with pytest.raises(IntegrityError), transaction.atomic():
        attempt(name)


@pytest.mark.parametrize(
    ("urls", "cause"),
    [
        ([f"{URL},", URL], "before the next address"),
        ([f"{URL};{URL}"], "before the next address"),
        (["example.org/a"], "Begin it with https://"),
        ([f"{URL} b"], "%20"),
        (["https://"], "no valid host"),
        (["https://[example.org"], "no valid host"),
        (["https://example.org:a/"], "no valid host"),
        (["https://https://example.org/"], "scheme twice"),
    ],
)
def test_an_address_that_would_lead_nowhere_is_refused_with_its_cause(maintainer, urls, cause):
    with pytest.raises(RowsRefused, match=cause):
        record(A, maintainer, urls=urls)


def test_unusual_addresses_are_kept(maintainer):
    urls = [
        "http://reader@[2001:db8::1]:8080",
        f"https://example.org/2020/{URL}",
        f"{URL}?from=a,{URL}",
        f"{URL},",
    ]
    assert record(A, maintainer, urls=[f" {url} " for url in urls]).urls == urls


def test_an_actor_with_no_account_may_write_nothing(branch):
    with pytest.raises(RowsRefused, match="you do not maintain"):
        write_names([{"urn": f"{FDC}2026:a"}], Actor(None))


def test_an_obsolete_namespace_takes_no_new_names(owner, expert, registrar):
    namespace = registered(owner, expert)
    record("urn:herbarium:1")
    workflow.set_status(namespace, registrar, Status.OBSOLETE, "It has closed.")
    with pytest.raises(RowsRefused, match="obsolete"):
        record("urn:herbarium:2")
    assert record("urn:herbarium:1", update=True, title="Still kept").title == "Still kept"
