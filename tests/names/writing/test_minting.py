import datetime
import re

import pytest
from django.utils import timezone

from namespaces.caching import nid_index
from namespaces.models import Branch
from namespaces.names.branches.upkeep import change_settings
from namespaces.names.writing.minting import mint_names
from namespaces.refusals import Conflict, Refused
from namespaces.rights import OPERATOR
from tests.factories import FDC, make_branch, record
from urnkit.grammar import check_urn

THIS_YEAR = f"{FDC}2031:"


@pytest.fixture(autouse=True)
def _fixed_clock(monkeypatch):
    """Keep `{year}` the same, even if the tests run over New Year's Eve."""
    moment = datetime.datetime(2031, 6, 15, tzinfo=datetime.UTC)
    monkeypatch.setattr(timezone, "now", lambda: moment)


def test_a_sequence_passes_over_recorded_names_and_child_branches(branch, maintainer, outsider):
    record(THIS_YEAR + "002", state="reserved")
    make_branch(THIS_YEAR + "01", outsider)
    numbers = [urn.removeprefix(THIS_YEAR) for urn in mint_names(branch, maintainer, [{}] * 10)]
    assert numbers == ["001", *(f"00{n}" for n in range(3, 10)), "020", "021"]


@pytest.mark.parametrize(
    ("prefix", "pattern", "shape"),
    [
        ("urn:isbn:978-951-", "{sequence:6}-{check}", r"urn:isbn:978-951-0000\d\d-\d"),
        ("urn:issn:0000-", "{sequence:3}{check}", r"urn:issn:0000-0\d\d[\dX]"),
        ("urn:uuid:", "{uuid}", r"urn:uuid:[0-9a-f-]{36}"),
        ("urn:example:", "{random:8}", r"urn:example:[2-9b-z]{8}"),
        ("urn:oid:1.3.6.1.4.1.32473.", "1{random:8}", r"urn:oid:1.3.6.1.4.1.32473.1\d{8}"),
        ("urn:lei:000000", "{sequence:12}{check}{check}", r"urn:lei:\d{20}"),
    ],
)
def test_every_placeholder_gives_valid_names(owner, prefix, pattern, shape):
    urns = mint_names(make_branch(prefix, owner, mint=pattern), OPERATOR, [{}] * 12)
    assert len(set(urns)) == 12
    for urn in urns:
        assert re.fullmatch(shape, urn)
        assert check_urn(urn, nid_index.current().entries).valid


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("{sequence}", "no usable name"),
        ("2024:a", "same name"),
        ("2024:{serial}", "not a placeholder"),
        ("2024:{sequence} x", "a space"),
    ],
)
def test_a_pattern_is_tried_when_it_is_saved(branch, maintainer, pattern, cause):
    with pytest.raises(Refused, match=cause):
        change_settings(branch, maintainer, mint=pattern)


def test_a_repeated_key_returns_the_same_names(branch, maintainer):
    first = mint_names(branch, maintainer, [{"title": "A"}], "one")
    assert mint_names(branch, maintainer, [{"title": "A"}], "one") == first
    with pytest.raises(Conflict):
        mint_names(branch, maintainer, [{"title": "B"}], "one")
    assert mint_names(branch, maintainer, [{"title": "A"}], "two") == [THIS_YEAR + "002"]


def test_a_refused_call_uses_no_number(branch, maintainer):
    with pytest.raises(Refused):
        mint_names(branch, maintainer, [{}, {"urls": ["nonsense"]}])
    assert mint_names(branch, maintainer, [{}]) == [THIS_YEAR + "001"]


def test_a_branch_that_an_earlier_release_paused_waits_for_a_higher_number(branch, maintainer):
    mint_names(branch, maintainer, [{}, {}])
    Branch.objects.update(sequence_paused=True)
    with pytest.raises(Conflict, match="paused"):
        mint_names(branch, maintainer, [{}])
    with pytest.raises(Refused, match="only go up"):
        change_settings(branch, maintainer, next_number=2)
    change_settings(branch, maintainer, next_number=500)
    assert mint_names(branch, maintainer, [{}]) == [THIS_YEAR + "500"]


def test_a_pattern_that_has_run_out_says_so(owner):
    branch = make_branch("urn:example:", owner, mint="{random:1}")
    with pytest.raises(Conflict, match="all taken"):
        mint_names(branch, OPERATOR, [{}] * 28)
