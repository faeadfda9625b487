"""Counting resolutions, and a branch's figures."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.db import OperationalError

from namespaces.links.figures import counting
from namespaces.links.figures.report import figures_of
from namespaces.models import MonthlyTally, UnknownName
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from tests.factories import make_branch, make_depositor, record
from tests.pages import html

PREFIX = "urn:example:"


@pytest.fixture(autouse=True)
def branch(owner):
    counting.store_counts()  # whatever other tests have left
    return make_branch(PREFIX, owner)


def figures(branch):
    counting.store_counts()
    return {each.key: dict(each.rows) for each in figures_of(branch)}


def test_the_figures_count_names_and_requests(branch, client, outsider, as_, owner):
    make_depositor(branch, "North", account=outsider)
    make_branch(f"{PREFIX}child:", outsider)
    record(f"{PREFIX}1", Actor(outsider), assigned="2020", urls=["https://example.org/1"])
    record(f"{PREFIX}2", assigned="2021-02-03", state="withdrawn", reason="Lost.")
    year = str(record(f"{PREFIX}child:1", assigned="unknown").updated.year)
    for nss in ("3", "child:2"):
        record(PREFIX + nss, state="reserved")
    for nss in ("1", "1", "child:1", "2", "3", "typo?=private", "typo", "child:typo", "later"):
        client.get(f"/{PREFIX}{nss}")
    client.head(f"/{PREFIX}1")
    found = figures(branch)
    assert found["year"] == {"2020": 1, "2021": 1, year: 1}
    assert found["state"] == {"Assigned": 2, "Reserved": 1, "Withdrawn": 1}
    assert found["depositor"] == {"The maintainers": 2, "North": 1}
    assert [sum(found[key].values()) for key in ("resolved", "withdrawn", "unknown")] == [3, 1, 5]
    assert found["health"]["Unchecked"] == 1
    record(f"{PREFIX}later")
    assert figures(branch)["asked"] == {f"{PREFIX}typo": 2, f"{PREFIX}3": 1}

    page = html(as_(owner).get(f"/branch/{branch.pk}/figures/"))
    assert page.xpath("//section[h3='Names by state']//rect/@width") == ["100.0", "33.3", "33.3"]
    csv = b"".join(as_(owner).get(f"/branch/{branch.pk}/figures.csv")).decode()
    assert "Names by depositor,North,1\r\n" in csv


def test_the_totals_of_one_year_and_of_all(branch, as_, owner):
    for nss, assigned in enumerate(["2019-05", "2020", "2020-12-31"]):
        record(f"{PREFIX}{nss}", assigned=assigned)
    record(f"{PREFIX}held", state="reserved")
    for month, resolved in {"2020-01-01": 5, "2020-12-01": 7, "2021-01-01": 100}.items():
        branch.tallies.create(month=month, resolved=resolved, unknown=1)
    client, address = as_(owner), f"/branch/{branch.pk}/figures"
    totals = {"": ["3", "112", "0", "3"], "2020": ["2", "12", "0", "2"], "2019": ["1", *"000"]}
    for year, expected in totals.items():
        page = html(client.get(f"{address}/", {"year": year}))
        assert page.xpath("//dl[@class='totals']//dd/text()") == expected
        assert page.xpath("//option/text()") == ["All years", "2021", "2020", "2019"]
    csv = b"".join(client.get(f"{address}.csv?year=2020")).decode()
    assert "Names of 2020 by state,Assigned,2\r\n" in csv
    assert ("2020-12,7" in csv, "2021-01" in csv, "Reserved" in csv) == (True, False, False)
    assert client.get(f"{address}/?year=0000").status_code == 404


def test_a_flood_neither_fills_the_database_nor_pushes_out_what_people_ask_for(branch):
    for wave in range(3):
        for number in range(3_000):
            counting.count_unknown(PREFIX, f"{PREFIX}{wave}-{number}")
            if number % 100 == 50:
                counting.count_unknown(PREFIX, f"{PREFIX}wanted")
        assert len(counting._unknown) <= counting.MOST_IN_MEMORY
        counting.store_counts()
    assert UnknownName.objects.count() == counting.MOST_PER_BRANCH
    assert next(iter(figures(branch)["asked"].items())) == (f"{PREFIX}wanted", 90)
    assert MonthlyTally.objects.get().unknown == 9_090


def test_a_resolution_writes_nothing_and_its_count_outlasts_an_outage(
    client, django_assert_max_num_queries, monkeypatch, caplog
):
    def fail(*arguments):
        raise OperationalError("The disk is full.")

    record(f"{PREFIX}1")
    with django_assert_max_num_queries(10) as queries:
        client.get(f"/{PREFIX}1")
    assert all(each["sql"].startswith("SELECT") for each in queries)
    with monkeypatch.context() as patch:
        patch.setattr(counting, "_store", fail)
        counting.store_counts()
        counting.store_counts()
        patch.setattr(counting, "_store", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            counting.store_counts()
    counting.store_counts()
    assert caplog.text.count("The disk is full.") == 1
    assert MonthlyTally.objects.get().resolved == 1


def test_the_last_storing_waits_for_counts_that_are_on_their_way(monkeypatch):
    has_begun, may_end = threading.Event(), threading.Event()

    def store_slowly(*arguments):
        has_begun.set()
        may_end.wait(60)

    monkeypatch.setattr(counting, "_store", store_slowly)
    counting.count(PREFIX)
    with ThreadPoolExecutor(2) as threads:
        threads.submit(counting.store_counts)
        assert has_begun.wait(60)
        last = threads.submit(counting.store_counts)
        ended_early = wait([last], timeout=0.05).done
        may_end.set()
    assert (ended_early, last.exception()) == (set(), None)


def test_a_takedown_reaches_unknown_names(branch, client):
    client.get(f"/{PREFIX}the:quillon-zephyrine")
    assert figures(branch)["asked"]
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert not UnknownName.objects.exists()


def test_a_name_can_climb_a_list_that_is_full(branch):
    for number in [*range(counting.MOST_PER_BRANCH)] * 2:
        counting.count_unknown(PREFIX, f"{PREFIX}{number}")
    for _ in range(4):
        counting.store_counts()
        counting.count_unknown(PREFIX, f"{PREFIX}wanted")
    assert next(iter(figures(branch)["asked"].items())) == (f"{PREFIX}wanted", 4)


def test_counts_for_many_branches_are_stored_in_few_queries(owner, django_assert_max_num_queries):
    prefixes = [make_branch(f"{PREFIX}{number}:", owner).prefix for number in range(20)]
    for _ in range(2):
        for prefix in prefixes:
            counting.count(prefix)
            counting.count_unknown(prefix, f"{prefix}missing")
        with django_assert_max_num_queries(8):
            counting.store_counts()
    assert list(MonthlyTally.objects.values_list("resolved", "unknown")) == [(2, 2)] * 20
    assert list(UnknownName.objects.values_list("count", flat=True)) == [2] * 20
