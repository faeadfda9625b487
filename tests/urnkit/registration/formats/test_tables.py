"""A table within a field stays whole, though one of its rows starts with a field's name."""

import pytest

from tests.urnkit.registration.samples import docx, odt, paragraph, read_one

BEFORE = ("Namespace Identifier: sheets", "Registrant: Us", "Purpose: Ours.", "Syntax: In parts.")
AFTER = ("That is all.", "Assignment: By us.")


def tagged(tag, pieces):
    return "".join(f"<{tag}>{piece}</{tag}>" for piece in pieces)


def word(before, rows, after):
    table = tagged("w:tr", (tagged("w:tc", map(paragraph, row)) for row in rows))
    above, below = ("".join(map(paragraph, lines)) for lines in (before, after))
    return docx(f"{above}<w:tbl>{table}</w:tbl>{below}")


def open_document(before, rows, after):
    cells = (tagged("table:table-cell", (tagged("text:p", [x]) for x in row)) for row in rows)
    table = tagged("table:table", [tagged("table:table-row", cells)])
    return odt(tagged("text:p", before) + table + tagged("text:p", after))


def page(before, rows, after):
    table = tagged("tr", (tagged("td", row) for row in rows))
    return f"<html>{tagged('p', before)}<table>{table}</table>{tagged('p', after)}</html>"


def sections(mark, before, table, after):
    above, below = (
        [f"{mark} " + line.replace(": ", "\n\n") if ": " in line else line for line in lines]
        for lines in (before, after)
    )
    return "\n\n".join([*above, "\n".join(table), *below])


def asciidoc(before, rows, after):
    return sections("==", before, ["|===", *("|" + " |".join(row) for row in rows), "|==="], after)


def markdown(before, rows, after):
    head, *body = (f"| {' | '.join(row)} |" for row in rows)
    return sections("##", before, [head, "| --- | --- |", *body], after)


def pasted(before, rows, after):
    return "\n".join([*before, *map("\t".join, rows), *after])


every_format = pytest.mark.parametrize(
    "write", [word, open_document, page, asciidoc, markdown, pasted]
)


@every_format
@pytest.mark.parametrize(
    "rows",
    [
        [("Part", "Meaning", "Sample"), ("version", "its edition", "2"), ("date", "a day", "2024")],
        [("Version", "its edition"), ("code", "its code")],
        [("Part", "Use"), ("urn", "fixed"), ("NID", "fixed"), ("a", "any"), ("Resolution", "dpi")],
        [("Version", "Date", "Change"), ("2", "2020-01-01", "Longer codes")],
    ],
    ids=["parts", "first-row", "other-fields", "history"],
)
def test_a_table_within_a_field_stays_whole(write, rows):
    reading = read_one(write(BEFORE, rows, AFTER))
    template = reading.template
    assert (template.nid, template.version, template.date) == ("sheets", None, None)
    lines = [line.replace("|", "").split() for line in template.syntax.split("\n")]
    expected = ["In parts.", *map(" ".join, rows), "That is all."]
    assert [" ".join(words) for words in lines if words and words[0] != "---"] == expected
    assert (template.assignment, reading.findings) == ("By us.", [])


@every_format
@pytest.mark.parametrize("others", [[], [("Author", "Us"), ("Status", "Draft"), ("Web", "None")]])
def test_a_table_can_still_give_the_version_and_the_date(write, others):
    rows = [("Field", "Value"), *others, ("Version", "2"), ("Date", "2024-03-19")]
    template = read_one(write(BEFORE[:1], rows, (*BEFORE[1:], *AFTER))).template
    assert (template.nid, template.version, str(template.date)) == ("sheets", 2, "2024-03-19")


@every_format
def test_a_cover_with_other_numbers_is_no_table_of_contents(write):
    rows = [("Author", "Us"), ("Status", "Draft"), ("Version", "2"), ("Pages", "3")]
    assert read_one(write(BEFORE[:1], rows, (*BEFORE[1:], *AFTER))).template.version == 2


def test_a_page_number_is_no_version():
    contents = [("Version", "3"), ("Registrant", "3"), ("Purpose", "4")]
    text = pasted(["Contents"], contents, ["", BEFORE[0], "Version: 2", *BEFORE[1:], *AFTER])
    assert read_one(text).template.version == 2
