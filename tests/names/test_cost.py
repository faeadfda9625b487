"""What one request costs does not grow with the names and branches that it leaves alone."""

import io
import tracemalloc
from contextlib import contextmanager

import openpyxl
import pytest
from django.db import connection
from django.db.models.signals import post_init
from django.test.utils import CaptureQueriesContext

from namespaces import workflow
from namespaces.caching import nid_index
from namespaces.models import Branch, Name
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.people.tokens import make_token
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR
from tests.factories import FDC, make_branch, record, submitted
from tests.sample_lists import name_file


@contextmanager
def rows_read(model):
    rows = []

    def note(instance, **signal):
        rows.append(instance)

    post_init.connect(note, model)
    yield rows
    post_init.disconnect(note, model)


def add_children(branch, count):
    prefixes = (f"{FDC}2020:{number}:" for number in range(count))
    Branch.objects.bulk_create(
        Branch(namespace=branch.namespace, parent=branch, prefix=each, spelling=each)
        for each in prefixes
    )


def test_one_write_reads_only_the_branches_around_its_name(branch, maintainer):
    add_children(branch, 500)
    with rows_read(Branch) as branches:
        record(f"{FDC}2026:a", maintainer)
        mint_names(branch, maintainer, [{}])
    assert len(branches) < 10


def test_a_comment_makes_no_worker_read_the_branches_again(branch, owner):
    request = submitted(owner)
    before = nid_index.current()
    workflow.comment(request, owner, "Hello.")
    assert nid_index.current() is before


def test_a_strangers_page_does_not_go_through_the_reserved_names(branch, as_, outsider):
    def queries():
        with CaptureQueriesContext(connection) as made:
            client.get(branch.get_absolute_url())
        return len(made)

    client = as_(outsider)
    queries()
    before = queries()
    write_names([{"urn": f"{FDC}2026:{n}", "state": "reserved"} for n in range(1_500)], OPERATOR)
    queries()
    assert queries() == before


def test_a_pattern_that_runs_out_says_how_many_are_left(owner):
    branch = make_branch("urn:isbn:978-1-23456-", owner, mint="{sequence:3}-{check}")
    Branch.objects.update(next_number=991)
    with pytest.raises(Refused, match="9 are left"):
        mint_names(branch, OPERATOR, [{}] * 20)
    assert not Name.objects.exists()


@pytest.mark.slow
@pytest.mark.once
def test_a_refusal_does_not_first_read_every_address(branch, client, outsider):
    urls = [f"https://example.org/{n}/" + "x" * 1_900 for n in range(20)]
    urns = [f"{FDC}2026:{n}" for n in range(3_000)]
    write_names([{"urn": urn, "urls": urls} for urn in urns], OPERATOR)
    token = {"Authorization": f"Bearer {make_token(outsider)}"}
    names = {"names": [{"urn": urn} for urn in urns]}
    tracemalloc.start()
    try:
        check = client.post("/api/v1/urns/check/", {"urns": urns}, "application/json")
        write = client.post("/api/v1/names/", names, "application/json", headers=token)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (check.status_code, write.status_code) == (400, 403)
    assert peak < len(urns) * len("".join(urls)) / 2


def workbook(*cells):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row, column, value in [(1, 1, "urn"), (2, 1, "urn:example:a"), *cells]:
        book.active.cell(row, column, value)
    book.save(file)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "file",
    [
        lambda: workbook(*((row, 16_384, "") for row in range(3, 200))),
        lambda: workbook((1_000_000, 1, "")),
        lambda: io.BytesIO(b"urn" + b"," * 16_000 + b"\nurn:example:a"),
    ],
    ids=["wide", "long", "commas"],
)
def test_empty_rows_and_columns_are_passed_over(file):
    assert [said.given["urn"] for said in name_file(file().read())] == ["urn:example:a"]
