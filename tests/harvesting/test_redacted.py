"""A harvest does not bring back what was redacted from a name."""

import pytest

from namespaces.models import HarvestNote, HistoryEntry, Name
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from tests.factories import make_depositor, record
from tests.harness.repository import dublin_core

from .conftest import PREFIX, REPO, harvest, said

URN, TITLE = f"{PREFIX}0", "By Quillon Zephyrine"
A, B, PRIVATE = f"{REPO}a", f"{REPO}b", f"{REPO}quillon.pdf"


@pytest.fixture(params=[False, True], ids=["changes", "full"])
def gives(branch, repository, request):
    """Harvest one record, and return the name's title and addresses."""
    source = make_depositor(branch, source=repository.source, format="oai_dc")

    def gives(*urls, title=TITLE):
        repository.records = [dublin_core(URN, *urls, title=title)]
        gives.run = harvest(source, full=request.param)
        return Name.objects.values_list("title", "urls").get()

    return gives


def stored_anywhere(words):
    return any(
        words in str(list(each.objects.values())) for each in (Name, HistoryEntry, HarvestNote)
    )


def test_a_redacted_title_stands_and_the_addresses_still_follow(gives):
    gives(A)
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert gives(A) == ("By [redacted]", [A])
    assert gives(B, title=f"{TITLE}, revised") == ("By [redacted]", [B])
    assert gives(A) == ("By [redacted]", [A])
    assert not stored_anywhere("Quillon")


def test_a_title_that_was_redacted_only_in_history_goes_on_following(gives):
    gives(A)
    gives(A, title="Anonymous")
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert gives(A, title="Revised") == ("Revised", [A])


def test_a_redacted_address_stays_out_and_the_title_still_follows(gives):
    gives(A, B, PRIVATE)
    take_down(PRIVATE, OPERATOR, "Private.")
    assert gives(A, B, PRIVATE, title="New") == ("New", [A, B])
    assert said(gives.run, "warning") == {}
    assert gives(PRIVATE, B, title="New") == ("New", [B])
    assert "takes no new address" in said(gives.run, "warning")["0"]
    assert gives(PRIVATE)[1] == gives(B)[1] == gives(B, PRIVATE)[1] == [B]
    assert not stored_anywhere("quillon.pdf")


def test_it_stays_out_after_a_maintainer_has_given_another(gives):
    gives(PRIVATE)
    take_down(PRIVATE, OPERATOR, "Private.")
    record(URN, update=True, urls=[A])
    assert gives(B, PRIVATE)[1] == [A]


def test_it_stays_out_where_an_earlier_release_left_no_mark(gives):
    gives(A, PRIVATE)
    take_down(PRIVATE, OPERATOR, "Private.")
    Name.objects.update(deposits=Name.objects.get().deposits[:1])
    assert gives(A, B, PRIVATE)[1] == gives(A)[1] == gives(A, PRIVATE)[1] == [A]


def test_a_removal_is_not_taken_for_a_redaction(gives):
    gives(A, PRIVATE)
    record(URN, update=True, remove_urls=[PRIVATE])
    gives(A, PRIVATE, f"{REPO}c")
    take_down("By Quillon Zephyrine", OPERATOR, "Private.")
    assert gives(A, PRIVATE, B)[1] == [A, B]
