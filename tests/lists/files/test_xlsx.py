"""A workbook gives what its owner sees, or a bad row."""

import datetime
import io
import re
import zipfile

import pytest
from openpyxl.styles import Font
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from tests.sample_lists import name_file, rows, sheet

A, B = "urn:example:a", "urn:example:b"
DAY = datetime.datetime.fromisoformat("2019-07-05 16:20")


def formatted(value, format):
    def change(sheet):
        sheet["B2"].number_format = format

    return sheet(["urn", "title"], [A, value], change=change)


def edited(data, old, new):
    """Return a workbook with other XML in its sheet, such as openpyxl cannot write."""
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    assert old.encode() in source.read("xl/worksheets/sheet1.xml")
    with zipfile.ZipFile(file, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old.encode(), new.encode()))
    return file.getvalue()


@pytest.mark.parametrize(
    ("value", "format", "shown"),
    [
        (17, '"Box-"000', "Box-017"),
        (1500000, '"1 : "#,##0', "1 : 1,500,000"),
        (1204.5, "#,##0.00\\ [$kr-41D]", "1,204.50 kr"),
        (3178471, "0000\\-0000", "0317-8471"),
        (123456, "00-00", "1234-56"),
        (1.005, "0.00", "1.01"),
        (0.256, "0.0%", "25.6%"),
        (-4, "0.0", "-4.0"),
        (-4, "0;[Red](0)", "(4)"),
        (0, '0;-0;"none"', "none"),
        (9780306406157, "General", "9780306406157"),
        (1.1 + 2.2, "General", "3.3"),
        (True, "General", "TRUE"),
        ("IV", '"Room "@', "Room IV"),
        (DAY, "dd.mm.yyyy", "2019-07-05"),
        (DAY, "d mmm yyyy h:mm", "2019-07-05 16:20"),
        (DAY.time(), "h:mm AM/PM", "4:20 PM"),
        (datetime.timedelta(minutes=1510), "[h]:mm", "25:10"),
    ],
)
def test_a_format_gives_what_it_shows(value, format, shown):
    assert rows(formatted(value, format)) == [{"urn": A, "title": shown}]


@pytest.mark.parametrize(
    ("value", "format"),
    [
        (2.25, "# ?/?"),
        (2500, "0.0E+00"),
        (2500, "#,##0,"),
        (7, '[<5]"few";0'),
        (7, ";;;"),
        ("private", ";;;"),
        (DAY, "d-mmm"),
        (DAY, '"about "yyyy'),
    ],
)
def test_any_other_format_makes_a_bad_row_that_names_it(value, format):
    (said,) = name_file(formatted(value, format))
    assert (said.given.code, format in said.given.message) == ("cell-format", True)


def test_a_number_that_has_lost_digits_is_refused():
    assert rows(formatted(12345678901234567890, "General")) == ["cell-format"]


def test_a_value_in_a_hidden_column_is_used_only_by_choice():
    def hide(sheet):
        sheet.column_dimensions["B"].hidden = True

    data = sheet(["urn", "url"], [A, "https://staff.example.org/a"], [B], change=hide)
    assert rows(data) == ["column-hidden", {"urn": B}]
    assert rows(data, uses=[("", "url")]) == [{"urn": A}, {"urn": B}]
    assert rows(data, uses=[("url", "url")])[0]["urls"] == ["https://staff.example.org/a"]


def test_a_name_that_is_struck_through_is_not_assigned():
    def strike(sheet):
        for place in ("A2", "A3", "A4"):
            sheet[place].font = Font(strike=True)
        sheet.row_dimensions[4].hidden = True

    data = sheet(["urn", "state"], [A], [B, "withdrawn"], [B, "withdrawn"], change=strike)
    assert rows(data) == ["cell-struck", {"urn": B, "state": "withdrawn"}, "row-hidden"]


@pytest.mark.parametrize("is_shared", [True, False])
@pytest.mark.parametrize("is_struck", [True, False])
def test_a_line_through_part_of_a_cell_counts(is_shared, is_struck):
    font = "<strike/>" if is_struck else '<strike val="false"/>'
    runs = f"<r><rPr>{font}</rPr><t>Old</t></r><r><t> </t></r><r><t>new</t></r>"
    title = '<c t="s"><v>0</v></c>' if is_shared else f'<c t="inlineStr"><is>{runs}</is></c>'
    heads = "".join(f'<c t="str"><v>{each}</v></c>' for each in ("urn", "title"))
    body = f'<row>{heads}</row><row><c t="s"><v>1</v></c>{title}</row>'
    texts, file = f"<si>{runs}</si><si><t>{A}</t></si>", io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sheet(["urn"]))) as old, zipfile.ZipFile(file, "w") as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        parts["xl/sharedStrings.xml"] = f'<sst xmlns="{SHEET_MAIN_NS}">{texts}</sst>'
        end = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{SHARED_STRINGS}"/></Types>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", end)
        for name, xml in parts.items():
            new.writestr(name, re.sub("(?<=<sheetData>).*(?=</sheetData>)", body, xml))
    expected = "cell-struck" if is_struck else {"urn": A, "title": "Old new"}
    assert rows(file.getvalue()) == [expected]


def test_rows_and_cells_need_not_give_their_places():
    runs = "<r><t>Old </t></r><r><t>plan</t></r><rPh><t>its sound</t></rPh>"
    cells = f'<c t="str"><v>{A}</v></c><c t="inlineStr"><is>{runs}</is></c>'
    data = edited(sheet(["urn", "title"]), "</sheetData>", f"<row>{cells}</row></sheetData>")
    assert rows(data) == [{"urn": A, "title": "Old plan"}]


def test_a_row_of_no_height_is_hidden():
    assert rows(edited(sheet(["urn"], [A]), '<row r="2"', '<row r="2" ht="0"')) == ["row-hidden"]


def test_what_a_merged_cell_covers_is_not_read():
    merged = '</sheetData><mergeCells><mergeCell ref="B2:C2"/></mergeCells>'
    data = sheet(["urn", "title", "url"], [A, "Plan", "https://staff.example.org/a"])
    assert rows(edited(data, "</sheetData>", merged)) == [{"urn": A, "title": "Plan", "urls": []}]


def test_a_link_that_a_formula_works_out_is_named():
    formula = 'HYPERLINK("https://example.org/"&amp;A2,"See")'
    first = f'<c r="B2" t="str"><f t="shared" si="0" ref="B2:B3">{formula}</f><v>See</v></c>'
    second = '<c r="B3" t="str"><f t="shared" si="0"/><v>See</v></c>'
    data = sheet(["urn", "url"], [A, 1], [B, 2])
    data = edited(data, '<c r="B2" t="n"><v>1</v></c>', first)
    data = edited(data, '<c r="B3" t="n"><v>2</v></c>', second)
    assert ["=HYPERLINK(" in each.given.message for each in name_file(data)] == [True, True]
    assert rows(data, uses=[("title", "url")])[0] == {"urn": A, "title": "See"}
