"""A register sorts numbers as numbers, across its pages. The API keeps the order of the keys."""

import random
import re

import pytest

from namespaces.models import Name
from namespaces.models.sort_keys import key_of, sort_key
from namespaces.names.reading.listing import NameListing
from namespaces.names.searching import candidates
from namespaces.names.searching.indexing import catch_up
from namespaces.names.sorting import fill_sort_keys
from namespaces.names.writing.batches import write_names
from namespaces.rights import OPERATOR
from tests.factories import approve_and_register, make_branch, record, registered, revision_of

E = "urn:example:"
IN_ORDER = ["1", "1:9", "1:10", "2", "2-b", "10", "10:1", "100", "101", "9" * 50, "a2", "a10", "b"]


@pytest.fixture(autouse=True)
def _branch(owner):
    make_branch(E, owner)


def write(ends, **fields):
    write_names([{"urn": E + end, **fields} for end in ends], OPERATOR, allow_doubtful=True)


def paged(prefix=E, size=3, **filters):
    ends, after = [], ""
    while after is not None:
        names, after, is_ready = NameListing(prefix, **filters).register_page(after, size)
        assert names or not is_ready
        ends += [name.urn.removeprefix(E) for name in names]
    return ends


def test_numbers_sort_as_numbers_except_in_the_api(client):
    write(reversed(IN_ORDER))
    assert paged() == paged(size=1) == paged(size=len(IN_ORDER)) == IN_ORDER
    listed = client.get("/api/v1/names/", {"under": E}).json()["results"]
    assert [each["urn"].removeprefix(E) for each in listed] == sorted(IN_ORDER)


def test_a_prefix_may_end_within_a_number():
    write(IN_ORDER)
    assert paged(f"{E}1") == ["1", "1:9", "1:10", "10", "10:1", "100", "101"]
    assert paged(f"{E}10", size=2, words="example") == ["10", "10:1", "100", "101"]
    assert paged(E + "9" * 45) == ["9" * 50]


@pytest.mark.parametrize("words", ["", "example"])
def test_leading_zeros_do_not_move_a_number_or_bring_it_into_another_branch(words):
    ends = ["0", "00", "1", "7", "07", "007", "007:1", "7:1", "8", "010", "70", "070", "99", "0100"]
    write(reversed(ends))
    catch_up()
    for start in ("", "0", "00", "07", "7", "007:", "1"):
        wanted = [end for end in ends if end.startswith(start)]
        assert paged(E + start, size=2, words=words) == wanted
    assert [key_of(sort_key(end)) for end in ends] == ends


def test_empty_ranges_cost_no_queries(django_assert_max_num_queries):
    write(IN_ORDER)
    with django_assert_max_num_queries(7):
        assert len(NameListing(f"{E}1").register_page("", 100).names) == 7


def test_a_state_is_listed_in_the_same_order():
    write(["10", "9"], state="withdrawn", reason="Lost.")
    write(["8"], state="reserved")
    assert paged(size=1, state="withdrawn") == paged(size=1) == ["9", "10"]


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"SCANNED_FIRST": 5, "COMMON_SHARE": 2},
        {"SCANNED_FIRST": 5, "COMMON_SHARE": 0},
        {"LONGEST_BACKLOG": 0, "READ_WITHOUT_INDEX": 7},
    ],
    ids=["scan", "index", "common", "not ready"],
)
def test_a_search_is_in_the_same_order(monkeypatch, limits):
    for name, value in limits.items():
        monkeypatch.setattr(candidates, name, value)
    monkeypatch.setattr("namespaces.names.reading.listing.FEWEST_CANDIDATES", 1)
    ends = [f"{a}:{b}" for a in (1, 2, 10, 11) for b in (1, 3, 20, 100, 101, 1000)]
    random.Random(8141).shuffle(ends)
    write(ends[:6], title="Moss")
    write(ends[6:18], title="Fern")
    catch_up()
    write(ends[18:], title="Fern")
    wanted = sorted(ends[6:], key=lambda end: [int(each) for each in re.findall(r"\d+", end)])
    assert paged(words="fern") == wanted


def test_names_that_an_earlier_release_wrote_get_their_places():
    write(IN_ORDER)
    Name.objects.exclude(urn=f"{E}2").update(sort_key=None)
    fill_sort_keys()
    assert paged() == IN_ORDER


def test_a_change_of_rules_gives_names_their_new_places(owner, expert):
    abnf = 'NSS = shelf ":" 1*DIGIT\nshelf = 1*ALPHA'
    namespace = registered(owner, expert, abnf=abnf)
    for end in ("North:10", "north:9"):
        record(f"urn:herbarium:{end}")
    approve_and_register(revision_of(namespace, owner, equivalence="lowercase shelf"), expert)
    assert paged("urn:herbarium:north:") == ["urn:herbarium:north:9", "urn:herbarium:North:10"]
