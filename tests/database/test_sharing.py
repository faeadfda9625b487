import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from namespaces.caching import nid_index
from namespaces.names.reading.resolution import resolve_names
from registry.database import sharing
from registry.database.sharing import SharedTrips
from tests.factories import make_branch, record
from tests.harness.waiting import eventually


@pytest.mark.parametrize("fails", [False, True])
def test_those_who_arrive_during_a_trip_share_the_next_and_never_that_one(fails, monkeypatch):
    monkeypatch.setattr(sharing, "PATIENCE_SECONDS", 30)
    made, may_return = [], threading.Event()

    def trip(numbers):
        made.append(sorted(numbers))
        assert may_return.wait(30)
        if fails and len(made) == 2:
            raise OSError
        return [-each for each in numbers]

    trips = SharedTrips(trip)
    with ThreadPoolExecutor(4) as threads:
        first = threads.submit(trips.ask, 1)
        eventually(lambda: made)
        later = [threads.submit(trips.ask, number) for number in (2, 3, 4)]
        eventually(lambda: len(trips._waiting) == 3)
        may_return.set()
    answers = [each.result() for each in later if not each.exception()]
    assert (first.result(), answers) == (-1, [None, None] if fails else [-2, -3, -4])
    assert (trips.ask(5), made) == (-5, [[1], [2, 3, 4], [5]])


def test_a_slow_trip_holds_up_nobody_else():
    has_begun, may_return = threading.Event(), threading.Event()

    def trip(numbers):
        if 1 in numbers:
            has_begun.set()
            assert may_return.wait(30)
        return [-each for each in numbers]

    trips = SharedTrips(trip)
    with ThreadPoolExecutor(4) as threads:
        slow = threads.submit(trips.ask, 1)
        assert has_begun.wait(30)
        assert (list(threads.map(trips.ask, (2, 3, 4))), slow.done()) == ([-2, -3, -4], False)
        may_return.set()
    assert (slow.result(), trips._is_under_way) == (-1, False)


@pytest.mark.parametrize("patience", [0.0002, 30])
def test_each_of_many_threads_gets_its_own_answer(patience, monkeypatch):
    monkeypatch.setattr(sharing, "PATIENCE_SECONDS", patience)
    trips = SharedTrips(lambda numbers: time.sleep(0.0001) or [-each for each in numbers])
    with ThreadPoolExecutor(16) as threads:
        assert list(threads.map(trips.ask, range(5_000))) == list(range(0, -5_000, -1))
    assert (trips._is_under_way, trips._waiting) == (False, [])


def test_one_query_answers_each_name_for_itself(db):
    branch, a, b = make_branch("urn:example:"), "https://example.org/a", "https://example.org/b"
    record("urn:example:1", urls=[a, b]).links.create(branch=branch, url=a, health="broken")
    record("urn:example:2,'", urls=[a, b])
    record("urn:example:3", urls=[a], state="reserved")
    texts = [f"urn:example:{nss}" for nss in ("1", "2,'", "3", "1 2", "1?=q")]
    answers = resolve_names(texts, nid_index.current())
    assert [each and each.resolution.url for each in answers] == [b, a, None, None, f"{b}?q"]
