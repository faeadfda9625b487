"""One draft in each language that authors keep drafts in."""

import datetime
import textwrap
from itertools import product
from pathlib import Path

import pytest

from tests.urnkit.registration.samples import OLD_STYLE, SHEETS, VALUES, codes, laid_out, read_one
from urnkit.registration import LABELS, lint_reading, read_document
from urnkit.urn import NidSet

DRAFTS = {path.name: path for path in (Path(__file__).parent.parent / "drafts").iterdir()}
GRAMMAR = 'NSS        = collection ":" number\ncollection = 2*8ALPHA\nnumber     = 1*DIGIT'
WORDS = {
    "registrant": "Example Herbarium curator@example.org",
    "purpose": "Names the pressed specimens that member herbaria hold, as [LOANS] explains. "
    "Loans cite them.",
    "syntax": "A name such as urn:sheets:kew:17 has the form urn:sheets:<collection>:{{number}}. "
    f"{GRAMMAR} Collection: A code, in which case matters, as do leading zeros.",
    "assignment": "Members never reuse a number: - Date: the day of pressing - Keeper: a member",
    "security_and_privacy": "See [security].",
    "interoperability": "None known.",
    "resolution": "No resolution is planned.",
    "documentation": "[RFC8141]",
}


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("name", sorted(DRAFTS))
def test_every_language_gives_the_same_template(name, line_end):
    reading = read_one(DRAFTS[name].read_bytes().replace(b"\n", line_end))
    template = reading.template
    assert (template.nid, template.version) == ("sheets", 1)
    assert (template.date, reading.title) == (datetime.date(2024, 3, 19), "Herbarium Sheets")
    for field, words in WORDS.items():
        assert getattr(template, field).replace("* ", "- ").split() == words.split()
    assert template.registrant.count("\n") == 1
    assert template.purpose.endswith("explains.\n\nLoans cite them.")
    assert any(textwrap.indent(GRAMMAR, " " * n) in template.syntax for n in range(5))
    assert "Ask the board" not in reading.document
    assert lint_reading(reading, registered=NidSet()) == reading.findings


@pytest.mark.parametrize("name", sorted(set(DRAFTS) - {"page.html", "xml2rfc-v2.xml"}))
def test_an_include_is_reported_at_its_line_and_not_fetched(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for suffix in ("md", "adoc", "xml"):
        (tmp_path / f"annex.{suffix}").write_text("Private")
    text = DRAFTS[name].read_text()
    reading = read_one(text)
    (finding,) = (each for each in reading.findings if each.code == "text-left-out")
    assert "annex" in finding.message
    assert "annex" in text.split("\n")[finding.line - 1]
    assert "Private" not in reading.document


def test_an_include_matters_only_in_the_template_or_in_a_section_that_syntax_cites():
    far = "".join(f"{{::include far-{number}.md}}\n\n" for number in range(30))
    fields = laid_out(values=VALUES | {"syntax": "See the Grammar section.\n\n{::include near.md}"})
    text = (
        f"---\ntitle: Sheets\ndocname: draft-curator-sheets-00\n\n--- middle\n\n"
        f"# Introduction\n\nHerbaria lend sheets.\n\n{far}# Registration\n\n{fields}\n"
        f"# Grammar\n\n~~~\n{{::include sheets.abnf}}\n~~~\n\n# Test Vectors\n\n{far}"
    )
    messages = [each.message for each in read_one(text).findings if each.code == "text-left-out"]
    assert [message.split("“")[1].split("”")[0] for message in messages] == [
        "near.md",
        "sheets.abnf",
    ]


@pytest.mark.parametrize("name", sorted(DRAFTS))
def test_a_finding_gives_the_line_of_the_file(name):
    text = DRAFTS[name].read_text().replace("2024", "March")
    (finding,) = (each for each in read_one(text).findings if each.field == "date")
    assert "Date" in text.split("\n")[finding.line - 1]


def test_entities_are_not_expanded():
    entities = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(10))
    reading = read_one(
        f'<!DOCTYPE rfc [<!ENTITY a0 "ha">{entities}]><rfc><t anchor="&a10;">Namespace ID: sheets'
        "</t><t>Purpose: &a10; &amp; &eacute;</t><artwork><![CDATA[&eacute;]]></artwork></rfc>"
    )
    assert reading.template.purpose.split() == ["&a10;", "&", "é", "&eacute;"]
    assert "text-left-out" in codes(reading.findings)


def test_the_old_template_may_be_artwork_in_several_figures():
    first, second = OLD_STYLE.split("   Identifier persistence")
    figures = (first, f"   Identifier persistence{second}")
    art = "".join(f"<figure><artwork>\n{text}</artwork></figure>" for text in figures)
    template = read_one(
        f'<rfc><middle><section title="Template">{art}</section>'
        '<section title="Security Considerations"><t>None.</t></section></middle></rfc>'
    ).template
    assert template.assignment == read_one(OLD_STYLE).template.assignment
    assert template.security_and_privacy == "Security Considerations:\n\nNone."


SHORT = {key: value for key, value in VALUES.items() if "\n" not in value}


def rows(pattern):
    return "".join(pattern.format(LABELS[key], value) for key, value in SHORT.items())


@pytest.mark.parametrize(
    "text",
    [
        "|===\n|Field |Answer\n\n" + rows("|{} |{}\n") + "|===\n",
        '[cols="1,3"]\n|===\n' + rows("h|{}\na|{}\n\n") + "|===\n",
        rows("[#part]\n=== {}\n\n{}\n\n"),
        "<rfc><texttable><ttcol/><ttcol/>" + rows("<c>{}</c><c>{}</c>") + "</texttable></rfc>",
        "<rfc><table><tbody>" + rows("<tr><td>{}</td><td>{}</td></tr>") + "</tbody></table></rfc>",
        "<rfc>" + rows("<section><name>{}</name><t>{}</t></section>") + "</rfc>",
        "<rfc><t>" + rows("{}: {}\n") + "</t></rfc>",
        "<dl>" + rows("<dt>{}<dd>{}") + "</dl>",
        "<ol>" + rows("<li><b>{}:</b> {}</li>") + "</ol>",
        rows("<b>{}:</b> {}<br>\n"),
        "<table>" + rows("<tr><td>1.</td><td>{}</td><td>{}</td></tr>") + "</table>",
        "<table><tr><td>" + rows("<p class=MsoNormal>{}: {}<o:p></o:p></p>") + "</table>",
        "# Sheets\n\n<table>\n" + rows("<tr><td>{}</td>\n<td>{}</td></tr>\n") + "</table>\n",
        rows("{}\n:   {}\n\n"),
        rows("**{}**:\n: {}\n"),
    ],
    ids=range(15),
)
def test_tables_lists_and_sections_in_each_language(text):
    template = read_one(text).template.as_dict()
    for key in SHORT.keys() - {"additional_information"}:
        assert template[key] == SHEETS.as_dict()[key]


def test_a_page_may_declare_its_encoding():
    text = "<html><meta charset=iso-8859-2><p>Namespace ID: sheets<p>Registrant: Zielnik Łódź"
    reading = read_one(text.encode("iso-8859-2"))
    assert (reading.template.registrant, reading.findings) == ("Zielnik Łódź", [])


def test_a_links_address_is_kept_as_it_is():
    link = '<a href="https://example.org/?a=1&copy=2&amp;b">Handbook</a>'
    template = read_one(f"<p>Namespace ID: sheets</p><p>Documentation: {link}</p>").template
    assert template.documentation == "Handbook <https://example.org/?a=1&copy=2&b>"


@pytest.mark.parametrize(
    "body",
    ["<p>Sheets</p> is markup.", "Sheets:: are named.", "Names are {{a}} and \\<b\\> &amp; so on."],
)
def test_a_little_markup_in_plain_text_stays_text(body):
    assert read_one(laid_out(values=VALUES | {"purpose": body})).template.purpose == body


def test_a_picture_inside_markdown_is_no_obstacle():
    picture = f"![logo](data:image/png;base64,{'A' * 300_000})\n\n"
    assert read_one(picture + laid_out()).template.syntax == SHEETS.syntax


def test_a_definition_that_is_only_a_break_leaves_no_mark():
    head = "%%%\n%%%\n\nNamespace Identifier:\n: sheets\n\nRegistrant:\n: Us\n\nPurpose:\n"
    lines = [": <br/>\n", ":<br/>\n", "  : <br/>\n", ": one\n", "\n", "  two\n"]
    for chosen in product(lines, repeat=3):
        (reading,) = read_document(head + "".join(chosen) + "\nSyntax:\n: Digits.\n")
        assert ":" not in reading.template.purpose.split(), chosen
