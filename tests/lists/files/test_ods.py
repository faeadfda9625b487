"""An .ods file is read with the same care as an .xlsx file."""

import gc
import io
import zipfile

import pytest

from namespaces.lists.files.choices import Choices
from namespaces.lists.files.tables import FileTable
from namespaces.refusals import Refused
from tests.sample_lists import rows

A, B, C = (f"urn:example:{each}" for each in "abc")
OASIS = {"office": "office", "table": "table", "text": "text", "style": "style"}
OASIS |= {"number": "datastyle"}
NAMESPACES = " ".join(
    [
        *(f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for p, n in OASIS.items()),
        'xmlns:xlink="http://www.w3.org/1999/xlink"',
        'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"',
    ]
)
STYLES = """
    <style:style style:name="away" style:family="table">
      <style:table-properties table:display="false"/></style:style>
    <number:date-style style:name="N1"><number:month/><number:text>/</number:text><number:year/>
    </number:date-style>
    <style:style style:name="month" style:family="table-cell" style:data-style-name="N1"/>
    <style:style style:name="struck" style:family="table-cell">
      <style:text-properties style:text-line-through-style="solid"/></style:style>
    <style:style style:name="T1" style:family="text">
      <style:text-properties style:text-line-through-style="solid"/></style:style>
"""


def cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def row(*cells, attributes=""):
    cells = [each if each.startswith("<table:") else cell(each) for each in cells]
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    return f"<table:table-row {attributes}>{''.join(cells)}{rest}</table:table-row>"


def table(*parts, attributes='table:name="Names"'):
    rest = row(attributes='table:number-rows-repeated="1048000"')
    return f"<table:table {attributes}>{''.join(parts)}{rest}</table:table>"


def ods(*tables, doctype=""):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"{doctype}<office:document-content {NAMESPACES}>"
            f"<office:automatic-styles>{STYLES}</office:automatic-styles><office:body>"
            f"<office:spreadsheet>{''.join(tables)}</office:spreadsheet>"
            "</office:body></office:document-content>",
        )
    return file.getvalue()


def titles(*cells):
    found = rows(ods(table(row("urn", "title"), *(row(A, each) for each in cells))))
    return [each if isinstance(each, str) else each["title"] for each in found]


def test_a_cell_gives_what_it_shows():
    day = 'office:value-type="date" office:date-value="2019-07-05"'
    note = "<office:annotation><text:p>Private</text:p></office:annotation>"
    assert titles(
        cell("Box-017", 'office:value-type="float" office:value="17"'),
        cell("05.07.19", day),
        cell("7/2019", f'{day} table:style-name="month"'),
        'Two<text:s text:c="2"/><text:span>words</text:span>',
        cell("Plan").replace("<text:p>", f"{note}<text:p>"),
        '<table:table-cell office:value-type="float" office:value="3"/>',
        cell("", 'table:formula="of:=&quot;&quot;"'),
    ) == ["Box-017", "2019-07-05", "2019-07", "Two  words", "Plan", "3", ""]


def test_an_error_a_missing_result_and_a_hidden_value_make_bad_rows():
    assert titles(
        cell("Err:502", 'office:value-type="string" calcext:value-type="error"'),
        '<table:table-cell table:formula="of:=[.A1]"/>',
        cell("", 'office:value-type="float" office:value="3"'),
    ) == ["cell-error", "cell-error", "cell-format"]


def test_a_cell_that_is_struck_through_makes_a_bad_row():
    assert titles(cell("Old", 'table:style-name="struck"'), "New") == ["cell-struck", "New"]
    assert titles('<text:span text:style-name="T1">Old</text:span> new') == ["cell-struck"]


def test_a_full_disk_is_one_error_and_no_traceback_afterwards(monkeypatch):
    gc.collect()  # What earlier tests have left must not count.
    unraisable = []
    monkeypatch.setattr("sys.unraisablehook", unraisable.append)
    monkeypatch.setattr("tempfile.TemporaryFile", lambda: open("/dev/full", "w+b"))  # noqa: SIM115
    with pytest.raises(OSError, match="No space"):
        titles("Plan")
    gc.collect()
    assert unraisable == []


def test_a_link_gives_its_address():
    def formula(address):
        return cell("See", f"table:formula='of:=HYPERLINK({address};\"See\")'")

    link = '<text:a xlink:href="https://example.org/a">See</text:a>'
    links = link, formula('"https://example.org/a"'), formula("[.C4]")
    found = rows(ods(table(row("urn", "url"), *(row(A, each) for each in links))))
    assert found == [{"urn": A, "urls": ["https://example.org/a"]}] * 2 + ["link-formula"]


def test_what_is_hidden_is_not_loaded():
    columns = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    filtered = row(B, attributes='table:visibility="filter"')
    old = table(row("urn"), row(B), attributes='table:name="Old" table:style-name="away"')
    data = ods(old, table(columns, row("urn", "title"), row(A, "Secret"), filtered, row(C)))
    assert rows(data) == ["column-hidden", "row-hidden", {"urn": C}]
    assert rows(data, sheet="Old") == [{"urn": B}]


def test_repeated_and_merged_cells_count_in_each_place():
    twice = cell("Same", 'office:value-type="string" table:number-columns-repeated="2"')
    merged = cell("reserved", 'office:value-type="string" table:number-rows-spanned="2"')
    covered = cell("assigned").replace("table:table-cell", "table:covered-table-cell")
    gap = row(attributes='table:number-rows-repeated="3"')
    repeated = row(C, attributes='table:number-rows-repeated="2"')
    data = ods(table(row("urn", "state"), row(A, merged, twice), row(B, covered), gap, repeated))
    assert list(FileTable(io.BytesIO(data), Choices()))[1:] == [
        (2, [A, "reserved", "Same", "Same"]),
        (3, [B, "reserved"]),
        (7, [C]),
        (8, [C]),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ods(table(row(A, attributes='table:number-rows-repeated="999999999"'))), "a row past"),
        (ods(table(row("x" * 900, attributes='table:number-rows-repeated="900000"'))), "too large"),
        (ods(table(row(A, '<text:s text:c="999999999"/>'))), "far more"),
        (ods(table(row(A, "<text:tab/>" * 100_001))), "far more"),
        (ods(table(row(A)), doctype='<!DOCTYPE x [<!ENTITY a "b">]>'), "far more"),
        (ods("<table:table>"), "damaged"),
    ],
    ids=range(6),
)
def test_a_small_upload_cannot_unfold_without_end(data, cause):
    with pytest.raises(Refused, match=cause):
        FileTable(io.BytesIO(data), Choices(), is_limited=True)
