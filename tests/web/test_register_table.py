"""The table on a branch's page."""

from namespaces.models import Column
from tests.factories import FDC, make_branch, record
from tests.pages import html

A = f"{FDC}2026:"


def table(client, branch):
    lines = html(client.get(branch.get_absolute_url())).xpath(
        "//table[contains(@class, 'register')]//tr"
    )
    return [[cell.text_content() for cell in line] for line in lines]


def test_a_state_stands_beside_its_name_and_numbers_are_in_order(client, branch):
    record(f"{A}100", standing="deprecated", assigned="2020")
    record(f"{A}2", state="withdrawn", reason="Lost.", assigned="2021")
    record(f"{A}1", assigned="2022")
    assert table(client, branch) == [
        ["Name", "Assigned"],
        [f"{A}1", "2022"],
        [f"{A}2 Withdrawn", "2021"],
        [f"{A}100 Deprecated", "2020"],
    ]


def test_a_parent_shows_only_its_own_columns(client, branch, outsider):
    child = make_branch(A, outsider)
    Column.objects.create(branch=branch, label="Shelf")
    Column.objects.create(branch=child, label="Habitat")
    record(f"{A}1", fields={"Shelf": "<b>7", "Habitat": "Marsh"}, assigned="2020")
    assert table(client, branch) == [["Name", "Shelf", "Assigned"], [f"{A}1", "<b>7", "2020"]]
    assert table(client, child)[0] == ["Name", "Shelf", "Habitat", "Assigned"]
