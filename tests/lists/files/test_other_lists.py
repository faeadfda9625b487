"""Lists that were kept for other purposes, with their own headings and habits."""

import datetime

import pytest

from namespaces.refusals import Refused
from tests.sample_lists import name_file, rows, sheet

A, B, C = (f"urn:example:{each}" for each in "abc")
LINK = "https://resolver.example.org/"


@pytest.mark.parametrize(
    "data",
    [
        f"label,identifier\nOne,{A}\nTwo,{B}",
        f"Our list\n\nAmt;Jahr;base.url;id\nx;2014;https://example.org;{A}\ny;2014;;{B}",
        f"Kennung\n{A}\n{B}",
        f"Kennung\tNotiz, kurz\n{A}\ta, b\n{B}\tc, d",
        f"id,link\n{A},{LINK}{A}\n{B},{LINK}{B}",
        f"Id;Titel, Untertitel\n{A};Foo, Bar\n{B};Baz, Q",
        f"Id,Type\n{A},URN\n{B},URN",
        sheet(["Prefix:", "urn:example:"], [], ["Id", "Verk"], [A, "One"], [B, "Two"]),
        f"id,other\n{A},\n{B},",
        f"urn,note\n{LINK}{A},x\n{LINK}resolve?urn={B},y",
        f'"{LINK}{A} Writer, A., 1881"\n"{LINK}{B} Writer, B., 1912"',
        sheet(["Verk", "Länk"], ["One", LINK + A], ["Two", LINK + B]),
    ],
    ids=range(12),
)
def test_the_one_column_of_urns_is_found(data):
    assert rows(data) == [{"urn": A}, {"urn": B}]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f"Page,Picture\n{A},{B}\n{C},{B}", "“Page”, “Picture”"),
        (f"A registry\n\n  one    {A}    [Doc1]\n  two    {B}    [Doc2]", f"line 3 has {A}"),
        (f"{A}\treserved\n{B}\treserved", "no header"),
        (f"{A};https://example.org/a", "no header"),
    ],
    ids=range(4),
)
def test_a_doubt_is_never_settled_by_a_guess(data, cause):
    with pytest.raises(Refused, match=cause):
        rows(data)


def test_a_mistyped_first_name_is_no_heading():
    assert rows(f"urm:example:a\n{B}") == [{"urn": "urm:example:a"}, {"urn": B}]


def test_names_that_need_a_semicolon_are_no_table():
    names = [f"urn:lex:br:exemplo:lei:2001-01-1{n};10{n}" for n in (1, 2)]
    assert rows("\n".join(names)) == [{"urn": each} for each in names]


def test_chosen_columns_take_the_place_of_those_that_headings_name():
    data = f"Page,Picture,title,Verk\n{A},{B},Old,New"
    assert rows(data, uses=[("urn", "picture"), ("title", "Verk")]) == [{"urn": B, "title": "New"}]
    with pytest.raises(Refused, match="No column is headed “Work”"):
        rows(data, uses=[("title", "Work")])


def test_a_stray_quotation_mark_swallows_no_row():
    lines = ["urn\ttitle", f'{A}\t"Harbour, cut', f"{B}\tMiddle", f'{C}\tA single of 7"']
    assert [each["title"] for each in rows("\n".join(lines))] == [
        x.split("\t")[1] for x in lines[1:]
    ]
    assert rows("\n".join(lines).replace(", cut", "").replace("\t", ",")) == ["quote-unclosed"]
    assert rows(f'urn\ttitle\n{A}\t"Two\nlines"\n{B}\t"Hi" there') == [
        {"urn": A, "title": "Two\nlines"},
        {"urn": B, "title": '"Hi" there'},
    ]


@pytest.mark.parametrize(
    ("cell", "urls"),
    [
        ("/annual report.pdf", ["/annual%20report.pdf"]),
        ("/wiki/Annual  report https://example.org/b", ["/wiki/Annual%20%20report", "/b"]),
        ("/report (1).pdf", ["/report%20(1).pdf"]),
        ("/a (PDF)", ["/a", "(PDF)"]),
        ("/a.pdf broken", ["/a.pdf", "broken"]),
        ("/a www.example.org", ["/a", "www.example.org"]),
        ("/a mirror.example.org", ["/a", "mirror.example.org"]),
        ("/a and https://example.org/b", ["/a", "and", "/b"]),
    ],
)
def test_a_space_in_an_address_but_not_a_remark_after_one(cell, urls):
    (row,) = rows(f"urn,url\n{A},https://example.org{cell}")
    assert [each.removeprefix("https://example.org") for each in row["urls"]] == urls


def test_a_letter_is_encoded_but_an_invisible_character_is_not():
    found = rows("urn\nurn:example:pöytä\nurn:example:a\u200bb")
    assert found == [{"urn": "urn:example:p%C3%B6yt%C3%A4"}, {"urn": "urn:example:a\u200bb"}]


@pytest.mark.parametrize(
    ("others", "read"),
    [
        (["25.11.2024"], "2024-03-04"),
        (["11.25.2024"], "2024-04-03"),
        (["25.11.2024", "11.25.2024"], "04.03.2024"),
        (["25/11/2024"], "04.03.2024"),
    ],
)
def test_the_other_dates_settle_the_order_of_day_and_month(others, read):
    lines = [f"{A},{each}" for each in ("04.03.2024", *others)]
    assert rows("\n".join(["urn,assigned", *lines]))[0]["assigned"] == read


def test_a_merged_cell_counts_in_each_of_its_rows():
    data = sheet(
        ["urn", "state"], [A, "reserved"], [B], [C], change=lambda s: s.merge_cells("B2:B3")
    )
    assert [each["state"] for each in rows(data)] == ["reserved", "reserved", ""]


def test_what_a_sheet_hides_or_has_not_worked_out_is_a_bad_row():
    def hide(sheet):
        sheet.row_dimensions[2].hidden = True

    lines = [A, "Hidden"], [B, "#N/A"], [C, "=A1&B1"], [A, "Two_x000D_\nlines", "#N/A"]
    assert rows(sheet(["urn", "title", "other"], *lines, change=hide)) == [
        "row-hidden",
        "cell-error",
        "cell-error",
        {"urn": A, "title": "Two\r\nlines"},
    ]


def test_a_link_gives_its_address():
    def link(sheet):
        sheet["B2"].hyperlink = sheet["C2"].hyperlink = "https://example.org/a"

    formula = '=HYPERLINK("https://example.org/b","Open")'
    data = sheet(["urn", "url", "Source"], [A, "Open", "Doc 1"], [B, formula], change=link)
    first, second = rows(data, keeps=True)
    assert (first["urls"], second["urls"]) == (["https://example.org/a"], ["https://example.org/b"])
    assert first["fields"] == {"Source": "Doc 1 https://example.org/a"}


def test_a_cell_says_what_its_format_shows():
    def formats(sheet):
        sheet["B2"].number_format, sheet["C2"].number_format = "000", "mmm-yy"

    data = sheet(["urn", "title", "assigned"], [A, 7, datetime.date(2021, 4, 1)], change=formats)
    assert rows(data) == [{"urn": A, "title": "007", "assigned": "2021-04"}]


def test_the_first_visible_sheet_of_names_is_read():
    def more(first):
        for title, urn in (("Old", A), ("Names", B)):
            first.parent.create_sheet(title).append([urn])
        first.parent["Old"].sheet_state = "hidden"

    data = sheet(["Read me first"], change=more)
    assert (rows(data), rows(data, sheet="old")) == ([{"urn": B}], [{"urn": A}])
    with pytest.raises(Refused, match="“Sheet”, “Old”, “Names”"):
        rows(data, sheet="New")


@pytest.mark.parametrize(
    ("mark", "title"),
    [("\t", f"See\n{LINK}{B} too"), ("\t", f"See also\n{B}"), (",", f"Replaces\n{B}, see there")],
)
def test_a_quoted_cell_may_have_a_urn_on_its_second_line(mark, title):
    for more in ([], ["reserved"]):
        lines = ["urn", "title", "state"][: 2 + len(more)], [A, f'"{title}"', *more]
        assert [each["title"] for each in rows("\n".join(map(mark.join, lines)))] == [title]


def test_a_row_that_lacks_its_name_is_no_header():
    assert rows(f"Id,Verk,\nTBD,Pending,note\n{A},One,") == [{"urn": "TBD"}, {"urn": A}]


def test_a_hidden_column_is_neither_proposed_nor_kept():
    def hide(sheet):
        sheet.column_dimensions["C"].hidden = True

    data = sheet(["URN", "Titel", "Link"], [A, "Eins", "https://example.org/a"], change=hide)
    proposed = name_file(data).layout.proposals()
    assert [(use, column.heading) for use, column in proposed] == [("title", "Titel")]
    assert rows(data, keeps=True) == [{"urn": A, "fields": {"Titel": "Eins"}}]


def test_an_example_on_the_first_sheet_is_not_the_list():
    def more(first):
        names = first.parent.create_sheet("Names")
        names.append(["urn"])
        names.append([B])

    assert rows(sheet(["Field", "Example"], ["Id", A], change=more)) == [{"urn": B}]
