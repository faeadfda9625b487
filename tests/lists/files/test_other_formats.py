"""A Markdown table loads, and any other kind of file is named for what it is."""

import io
import zipfile

import pytest

from namespaces.refusals import Refused
from tests.sample_lists import rows

A, B, C = (f"urn:example:{each}" for each in "abc")
HEAD = "| urn | title |\n| :-- | --- |\n"


def archive(name, content=""):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as zipped:
        zipped.writestr(name, content)
    return file.getvalue()


def test_the_tables_of_names_are_read_and_the_rest_is_passed_over():
    text = (
        f"# Plans\n\nEach begins like {C}, for example.\n\nKey | Meaning\n--- | ---\nP | Plan\n\n"
        f"{HEAD}| `{A}` | **Quay** \\| north<br>side |\n<!--\n| {C} | Not yet |\n-->\n\n"
        f"```\n{HEAD}| {C} | An example |\n```\n## More\n{HEAD}| {B}_1*2*3 | A &amp; B |\n\nEnd."
    )
    assert rows(text) == [
        {"urn": A, "title": "Quay | north\nside"},
        {"urn": f"{B}_1*2*3", "title": "A & B"},
    ]


def test_a_link_in_markdown_gives_its_address():
    text = f"urn | url\n--|--\n{A} | [See](https://example.org/a)\n{B} | <https://example.org/b>"
    assert [each["urls"] for each in rows(text)] == [[f"https://example.org/{x}"] for x in "ab"]


def test_what_markdown_shows_as_out_of_use_is_not_published():
    text = f"{HEAD}| ~~{A}~~ | Gone |\n\n## Reserved names\n\n{HEAD}| {B} | Later |"
    assert rows(text) == ["cell-struck", "state-missing"]


def test_two_unlike_tables_are_not_mixed():
    with pytest.raises(Refused, match="line 5 has other headings"):
        rows(f"{HEAD}| {A} | One |\n\n| urn | owner |\n|-|-|\n| {B} | Someone |")


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (f'[\n  {{"urn": "{A}"}}\n]', "JSON"),
        ('{"names": [' + f'"{A}", ' * 20_000 + "]}", "JSON"),
        (f"<!DOCTYPE html>\n<p>{A}</p>", "a web page"),
        (f"<h1>Names</h1>\n<table>\n<tr><td>{A}</td></tr></table>".encode("utf-16"), "a web page"),
        (f"<names>\n<name>{A}</name>\n</names>", "XML"),
        ('<?xml version="1.0"?>\n<office:document a="b"><office:spreadsheet>', "a flat Open.*fods"),
        ('<?xml version="1.0"?>\n<Workbook a="b"><Table>', "an Excel 2003"),
        (archive("xl/workbook.xml", "http://purl.oclc.org/ooxml/spreadsheetml/main"), "a Strict"),
        (archive("word/document.xml"), "a document"),
    ],
    ids=range(9),
)
def test_another_kind_of_file_is_named_with_how_to_save_it(data, kind):
    with pytest.raises(Refused, match=f"This is {kind}.*[Ss]ave"):
        rows(data)


def test_names_in_brackets_are_neither_xml_nor_json():
    assert rows(f"<{A}>\n<https://example.org/{B}/>") == [{"urn": A}, {"urn": B}]
    assert rows(f"[{A}]") == [{"urn": A}]
