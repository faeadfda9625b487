"""What editors, mail programs and page widths do to a template."""

import re
import textwrap
from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import (
    OLD_STYLE,
    PAGE_BREAK,
    SHEETS,
    VALUES,
    as_rfc,
    codes,
    docx,
    laid_out,
    paragraph,
    read_one,
)
from urnkit.registration import LABELS, UnreadableDocument, lint_reading, read_document
from urnkit.registration.reading.headings import candidates
from urnkit.urn import NidSet

OLD = read_one(OLD_STYLE).template
REGISTRATION = "Registration Version Number: 1\n      Registration Date: 2004-03-19"


@pytest.mark.parametrize(
    "heading",
    [
        "<b>{label}:</b>\n",
        "<strong>{label}</strong>:\n",
        "<h2>{label}</h2>\n",
        '## <a id="x"></a>{label}\n',
        '## {label} <a name="x"></a>\n',
        "## 📌 {label}\n",
        "`{label}`:\n",
        "[{label}]\n",
        "== {label} ==\n",
        "--- {label} ---\n",
        "{n} - {label}\n",
        "Section {n}: {label}\n",
        "{label}.\n",
        "{label}:<br>\n",
        "**{label}**<br>\n",
        "**{label}:**\\\n",
        "{label}:&nbsp;\n",
        "●\t{label}:\n",
        "\uf0b7\t{label}:\n",
        "- [x] {label}:\n",
    ],
)
def test_markup_around_a_heading_is_seen_through(heading):
    assert read_one(laid_out(heading)).template == SHEETS


@pytest.mark.parametrize("row", ["|{}|{}|\n", "| {}: | {} |\n", "|**{}**|{}|\n"])
def test_a_table_needs_no_padding(row):
    rows = (row.format(label, VALUES[key].replace("\n", "<br>")) for key, label in LABELS.items())
    assert read_one("".join(rows)).template == SHEETS


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("nid", "<code>sheets</code>"),
        ("nid", "We would like to register sheets"),
        ("version", "1."),
        ("version", "1st"),
        ("version", "1\\.0"),
        ("date", "2024\\-03\\-19"),
        ("date", "2024年3月19日"),
    ],
)
def test_markup_and_wording_around_a_short_value(key, value):
    reading = read_one(laid_out(values=VALUES | {key: value}))
    assert (reading.template, reading.findings) == (SHEETS, [])


def test_the_date_may_share_the_versions_line():
    labels = {key: label for key, label in LABELS.items() if key != "date"}
    text = laid_out(labels=labels, values=VALUES | {"version": "1, Date: 2024-03-19"})
    assert read_one(text).template == SHEETS


@pytest.mark.parametrize(
    "text",
    [
        "2004-03-19, version 1",
        "Registration Number: 1\n      Date submitted: 2004-03-19",
        "This is version 1.\n      Dated: 2004-03-19",
        "Rev. 1\n      Date: 2004-03-19",
    ],
)
def test_registration_information_in_other_words(text):
    assert read_one(OLD_STYLE.replace(REGISTRATION, text)).template == OLD


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("nid", "Namespace"),
        ("nid", "URN Namespace"),
        ("nid", "Namespace\nIdentifier"),
        ("version", "Version No."),
        ("date", "Date of submission"),
        ("registrant", "Registrant contact information"),
        ("registrant", "Applicant"),
        ("purpose", "Purpose statement"),
        ("syntax", "Syntax Considerations"),
        ("security_and_privacy", "Security, Privacy"),
        ("security_and_privacy", "Security and\nPrivacy Implications"),
        ("documentation", "Documentation and References"),
        ("additional_information", "Additional\nInformation"),
        ("additional_information", "Additional Info."),
    ],
)
def test_a_heading_may_be_wrapped_or_loosely_worded(key, label):
    assert read_one(laid_out(indent="  ", labels=LABELS | {key: label})).template == SHEETS


@pytest.mark.parametrize(
    ("label", "other"),
    [
        ("Declared registrant of the namespace", "Declared registrant of the\n   namespace"),
        ("Declared registrant of the namespace", 'Declared registrant of the "sheets" namespace'),
        ("Declared registrant of the namespace", "Declared registrant of this namespace"),
        ("Identifier uniqueness considerations", "Identifier unique considerations"),
        ("Process of identifier assignment", "Process for assigning identifiers"),
        ("Process for identifier resolution", "Process for resolution of identifiers"),
        ("Rules for Lexical Equivalence", "Rules for URN-equivalence"),
        ("Validation mechanism", "Validation mechanisms/procedures"),
    ],
)
def test_an_old_heading_may_be_wrapped_or_loosely_worded(label, other):
    texts = read_one(OLD_STYLE.replace(label, other)).template.texts()
    kept = " ".join(other.split())
    assert texts == {key: text.replace(label, kept) for key, text in OLD.texts().items()}


@pytest.mark.parametrize("heading", ["{label}:\n\n", "{label}\n", "## {label}\n\n"])
def test_a_glossary_of_parts_does_not_start_another_template(heading):
    syntax = f"{SHEETS.syntax}\n\nNID: sheets\n\nVersion: a number\n\nDate: the day of pressing"
    text = laid_out(heading, values=VALUES | {"syntax": syntax})
    assert read_one(text).template == replace(SHEETS, syntax=syntax)


@pytest.mark.parametrize("between", ["\n", "\n\n"])
def test_a_field_keeps_bullets_that_are_set_like_the_headings(between):
    lists = {
        "registrant": f"{SHEETS.registrant}\n- Name: A. Curator\n- Phone: 555 0100",
        "assignment": "Members agree on:\n- Owner: the herbarium\n- Scope: one country",
    }
    text = laid_out("- {label}:\n", between=between, values=VALUES | lists)
    assert read_one(text).template == replace(SHEETS, **lists)


@pytest.mark.parametrize(
    "front",
    [
        "".join(f"{label}\t{page}\n" for page, label in enumerate(LABELS.values(), 1)),
        "".join(f"- [{label}](#part)\n" for label in LABELS.values()),
        "<!-- Fill in:\nNamespace Identifier: name\nVersion: number\n-->\n",
    ],
    ids=["contents", "links", "comment"],
)
def test_contents_and_comments_hold_no_headings(front):
    template = read_one(f"{front}\n{laid_out()}").template
    assert "Namespace Identifier" in template.additional_information
    assert replace(template, additional_information=SHEETS.additional_information) == SHEETS


@pytest.mark.parametrize("label", ["Note", "Where"])
def test_a_label_that_carries_on_its_field_stays_there(label):
    text = OLD_STYLE.replace("   Scope:", f"   {label}:\n\n      Ask twice.\n\n   Scope:")
    reading = read_one(text)
    assert reading.template.syntax.endswith("Ask twice.")
    assert reading.findings == []


@pytest.mark.parametrize("nid", ["TBD (informal)", "IANA to assign"])
def test_other_ways_to_ask_for_a_number(nid):
    assert read_one(laid_out(values=VALUES | {"nid": nid})).kind == "informal"


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("resolution", "Resolution is out of scope."),
        ("resolution", "Resolution is left to applications."),
        ("resolution", "These URNs are identifiers only."),
        ("resolution", "Resolution is unnecessary."),
        ("registrant", "curator\\@example.org"),
        ("registrant", "curator_at_example.org"),
        ("registrant", "Example Herbarium, Exampleton ZZ9 9ZZ"),
        ("syntax", "Names match ^urn:sheets:\\d+$"),
        ("syntax", "Names are urn:sheets:«id», such as urn:sheets:a\\_b—a fern."),
        ("syntax", 'NSS = box ":" item\nbox = 1*DIGIT\nitem = 1*DIGIT\n\nSo urn:sheets:box:item.'),
        ("syntax", 'NSS \\= 1\\*DIGIT \\[ "x" \\]\n\nSo urn:sheets:1x.'),
    ],
)
def test_a_sound_answer_raises_no_alarm(key, text):
    reading = read_one(laid_out(values=VALUES | {key: text}))
    assert lint_reading(reading, registered=NidSet()) == []


def test_a_grammar_is_checked_through_markdowns_escapes():
    syntax = 'NSS\n  \\= 1\\*DIGIT \\[ "x" \\]\n\nSo urn:sheets:1y.'
    reading = read_one(laid_out(values=VALUES | {"syntax": syntax}))
    assert codes(lint_reading(reading, registered=NidSet())) == ["example-mismatch"]


@pytest.mark.parametrize("date", ["19 March 2004", "19th March 2004"])
def test_the_day_of_a_bare_date_is_no_version(date):
    assert read_one(OLD_STYLE.replace(REGISTRATION, date)).template == replace(OLD, version=None)


def test_an_issue_form_with_its_prompts_and_blanks():
    values = VALUES | {"nid": "<!-- Keep it short -->\nsheets", "resolution": "_No response_"}
    reading = read_one(laid_out("### {label}\n\n", values=values))
    assert (reading.template.nid, reading.template.resolution) == ("sheets", "")
    assert "Keep it short" in reading.template.additional_information
    assert codes(reading.findings) == ["unplaced-text"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace("\n", "\r\r\n"),
        lambda text: re.sub(r"(?m)^", "> ", text),
    ],
    ids=["double-spaced", "two returns", "quoted"],
)
def test_a_pasted_rfc_reads_as_the_original(damage):
    text = as_rfc(OLD_STYLE.replace("   Scope:", PAGE_BREAK + "   Scope:"))
    assert read_one(damage(text)).template == read_one(text).template


def test_word_lists_keep_their_numbers_and_depth():
    def item(text, name, level=0):
        mark = f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{name}"/></w:numPr>'
        return paragraph(text).replace("<w:p>", f"<w:p><w:pPr>{mark}</w:pPr>")

    numbering = (
        '<w:abstractNum w:abstractNumId="5"><w:lvl w:ilvl="0"><w:numFmt w:val="decimal"/></w:lvl>'
        '</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="5"/></w:num>'
    )
    steps = item("Owner: a member", 2) + item("Scope: one country", 2, 1)
    steps += item("Apply", 3) + item("Wait", 3)
    numbering += '<w:num w:numId="3"><w:abstractNumId w:val="5"/></w:num>'
    body = "".join(
        item(label, 1)
        + (steps if key == "assignment" else "".join(map(paragraph, VALUES[key].split("\n"))))
        for key, label in LABELS.items()
    )
    assignment = """\
        - Owner: a member
          - Scope: one country
        (1) Apply
        (2) Wait"""
    template = read_one(docx(body, **{"numbering.xml": numbering})).template
    assert template == replace(SHEETS, assignment=textwrap.dedent(assignment))


def test_a_flood_of_headings_is_refused_with_the_limit(monkeypatch):
    monkeypatch.setattr(candidates, "_MOST_HEADINGS", 20)
    with pytest.raises(UnreadableDocument, match="limit of 20 headings"):
        read_document("NID:\n" * 21)
