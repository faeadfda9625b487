"""The file of bad rows means what the original did."""

import pytest
from django.core.management import call_command

from namespaces.models import Name
from tests.factories import record
from tests.sample_lists import sheet

A, B, C, D = (f"urn:example:{each}" for each in "abcd")


@pytest.fixture
def bad_rows(load, tmp_path):
    def copy(content, *options):
        file = tmp_path / "bad.csv"
        file.unlink(missing_ok=True)
        load(content, "--skip-invalid", "--bad-rows", file, *options)
        return file.read_text()

    return copy


def hide_row(sheet):
    sheet.row_dimensions[2].hidden = True


def hide_column(sheet):
    sheet.column_dimensions["B"].hidden = True


def hide_value(sheet):
    sheet["B2"].number_format = ";;;"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (sheet(["urn", "title"], [A, "Hidden"], [B, "#REF!"], [C, "=A1"], change=hide_row), []),
        (sheet(["urn", "url"], [A, "https://staff.example.org/"], change=hide_column), []),
        (sheet(["urn", "title"], [A, 5], change=hide_value), []),
        ("urn\nurn:example:čaj".encode("cp1250"), []),
        (f'urn,title\n{A},"Cut\n{B},Seven"', []),
        (f"urn,title\n{A},One,Two", []),
        (f"urn,Phase\n{A},Later", ["--column", "state=Phase"]),
        (f"{A},Later\n{B},Soon", ["--column", "urn=#1", "--column", "state=#2"]),
        (f"urn,assigned\n{A},04.03.2020\n{B}.,25.03.2020\n{C},03.25.2020", []),
    ],
    ids=range(9),
)
def test_unmended_rows_are_refused_again(bad_rows, content, options):
    first = bad_rows(content, *options)
    count = Name.objects.count()
    for again in (options, []):
        assert len(bad_rows(first, *again).splitlines()) == len(first.splitlines()) > 1
    assert Name.objects.count() == count


def test_a_mended_row_keeps_its_links_and_leaves_out_what_was_left_out(bad_rows, load):
    def change(sheet):
        sheet["B2"].hyperlink = "https://example.org/a"
        sheet["C2"].hyperlink = "https://example.org/source"
        sheet.column_dimensions["D"].hidden = sheet.row_dimensions[2].hidden = True

    headings = ["urn", "url", "Source", "Phone", "title", "Verk"]
    data = sheet(headings, [A, "See", "Report", "555", "Private", "-5 °C"], change=change)
    copy = bad_rows(data, "--column", "title=Verk")
    load(copy.replace("#CHECK ", ""), "--keep-columns")
    name = Name.objects.get()
    assert (name.title, name.urls) == ("-5 °C", ["https://example.org/a"])
    assert [*name.fields.values()] == ["Report https://example.org/source"]


def test_a_mended_row_keeps_the_day_that_the_other_rows_settled(bad_rows, load):
    copy = bad_rows(f"urn,assigned\n{A}.,04.03.2020\n{B},25.03.2020")
    load(copy.replace(f"{A}.", A))
    assert Name.objects.get(urn=A).assignment == "2020-03-04"


def test_a_title_that_looks_like_a_mark_survives_an_export(load, capsys):
    for urn, title in zip((A, B, C, D), ("#N/A", "#CHECK this", "#LINK a b", "#1"), strict=True):
        record(urn, title=title)
    call_command("export_names", "urn:example:")
    assert "4 unchanged." in load(capsys.readouterr().out)
