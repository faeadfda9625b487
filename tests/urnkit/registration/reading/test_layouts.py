import textwrap
from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import SHEETS, VALUES, codes, laid_out, read_one
from urnkit.registration import LABELS, read_document

HEADINGS = [
    "{label}:\n",
    "{label}:\n\n",
    "{label}\n",
    "{label}\n\n",
    "{label}: ",
    "{label} : ",
    "{label}:\t",
    "{label}\t",
    "{label} - ",
    "{upper}:\n",
    "{upper}\n\n",
    "{lower}: ",
    "{n}. {label}\n\n",
    "{n}.  {label}: ",
    "{n}) {label}:\n",
    "({n}) {label}:\n",
    "3.{n} {label}\n",
    "A.{n}.  {label}\n\n",
    "{label}\n{rule}\n",
    "{label}:\n======\n\n",
    "# {label}\n\n",
    "### {n}. {label} ###\n",
    "## **{label}:**\n\n",
    "**{label}:** ",
    "**{label}**: ",
    "**{label}**\n\n",
    "**{label}** ",
    "__{label}:__\n",
    "*{label}:* ",
    "**{n}. {label}**\n",
    "- {label}: ",
    "* **{label}:** ",
    "• {label}:\n",
    "o  {label}:\n",
]


@pytest.mark.parametrize("between", ["\n\n", "\n"])
@pytest.mark.parametrize("indent", ["", "  "])
@pytest.mark.parametrize("heading", HEADINGS)
def test_every_way_to_set_a_heading_gives_the_same_fields(heading, indent, between):
    template = read_one(laid_out(heading, indent, between)).template
    if not heading.endswith("\n"):
        # After a value on the heading's line, nothing shows how far in the rest should be.
        assert textwrap.dedent(template.syntax.partition("\n")[2]) == textwrap.dedent(
            SHEETS.syntax.partition("\n")[2]
        )
        template = replace(template, syntax=SHEETS.syntax)
    assert template == SHEETS


@pytest.mark.parametrize("prefix", ["    ", "\t", "> "])
def test_a_whole_template_may_be_indented_or_quoted(prefix):
    text = textwrap.indent(laid_out(), prefix, lambda line: True)
    assert read_one(text).template == SHEETS


def test_a_paste_may_lose_the_indentation_of_its_first_line():
    assert read_one(textwrap.indent(laid_out(indent="   "), "   ").strip()).template == SHEETS


@pytest.mark.parametrize("heading", ["{label}:\n\n", "## {label}\n\n", "{n}. {label}\n\n"])
@pytest.mark.parametrize("order", [sorted, reversed])
def test_fields_come_in_any_order(heading, order):
    labels = {key: LABELS[key] for key in order(LABELS)}
    assert read_one(laid_out(heading, labels=labels)).template == SHEETS


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("nid", "Namespace ID"),
        ("nid", "NamespaceID"),
        ("nid", "Namespace Identifier (NID)"),
        ("nid", "Requested NID"),
        ("version", "Version number"),
        ("date", "Registration date"),
        ("registrant", "Registrant information"),
        ("purpose", "Purpose of the namespace"),
        ("syntax", "URN syntax"),
        ("assignment", "SHEETS assignment"),
        ("assignment", "Assignement"),
        ("security_and_privacy", "Security & Privacy"),
        ("security_and_privacy", "Security/Privacy considerations"),
        ("security_and_privacy", "Security"),
        ("interoperability", "Interoperabilty"),
        ("resolution", "Resolution mechanism"),
        ("documentation", "Additional documentation"),
        ("documentation", "Additional documentation / information"),
        ("additional_information", "Additional info"),
        ("revision_information", "Revision history"),
    ],
)
def test_a_heading_may_be_reworded(key, label):
    assert read_one(laid_out(labels=LABELS | {key: label})).template == SHEETS


@pytest.mark.parametrize("indent", ["", "   "])
@pytest.mark.parametrize("heading", ["{label}:\n\n", "{label}: ", "## {label}\n\n", "{label}\n\n"])
@pytest.mark.parametrize(
    "body",
    [
        "Sheets are named.\n\nDocumentation can be found on each label.",
        "The scanner that each member must use has a rather low\nresolution: 300 dots an inch.",
        "What members have agreed on is set out below under\nSyntax: see there.",
        "Each loan form records the sheet and also its\nassignment",
        "A label shows:\n\n  Date: the day of collection\n  Version: the mount",
        "A label shows:\n\n- Date: the day of collection\n- Resolution: of the scan",
        "A label shows:\n\n```\nNamespace Identifier: plants\nVersion: 2\nSyntax:\n```",
        "1. Sheets are named.\n\n2. Loans\n\n3. Assignment of rights is no part of this.",
        "Sheets are named.\n\nBenefits:\n\nFewer are lost.",
    ],
)
def test_a_body_line_that_starts_with_a_fields_name_is_not_a_heading(body, heading, indent):
    template = read_one(laid_out(heading, indent, values=VALUES | {"purpose": body})).template
    assert template.purpose.split() == body.split()
    assert replace(template, purpose=SHEETS.purpose, syntax=SHEETS.syntax) == SHEETS


def test_a_sentence_does_not_stand_in_for_a_missing_field():
    labels = {key: label for key, label in LABELS.items() if key != "resolution"}
    purpose = "The scanner that each member must use has a rather low\nresolution: 300 dots."
    template = read_one(laid_out(labels=labels, values=VALUES | {"purpose": purpose})).template
    assert (template.purpose, template.resolution) == (purpose, "")


def test_a_template_quoted_inside_a_field_stays_there():
    quoted = "The draft said:\n\n" + textwrap.indent(laid_out("{label}: "), "    ").rstrip()
    text = laid_out("{label}:\n", values=VALUES | {"additional_information": quoted})
    assert read_one(text).template == replace(SHEETS, additional_information=quoted)


def test_a_heading_that_comes_twice_is_reported_and_its_text_kept():
    reading = read_one(laid_out("{label}:\n") + "\nPurpose:\nAlso seeds.\n\nSyntax:\nAny.\n")
    assert reading.template.purpose == SHEETS.purpose
    assert "Also seeds." in reading.template.revision_information
    assert "repeated-heading" in codes(reading.findings)


@pytest.mark.parametrize(
    ("heading", "body"),
    [
        ("{n}. {label}\n\n", "Uses:\n\n5. Loans\n\n6. Gifts\n\n7. Returns"),
        ("- {label}: ", "Uses:\n\n* Loans: for a year\n* Gifts: for ever"),
    ],
)
def test_a_list_in_a_field_is_not_taken_for_the_list_of_fields(heading, body):
    assert read_one(laid_out(heading, values=VALUES | {"purpose": body})).template.purpose == body


def test_a_bare_heading_may_follow_a_line_without_a_full_stop():
    values = VALUES | {"registrant": "The keeper of the herbarium at curator@example.org"}
    assert (
        read_one(laid_out("{label}\n", "", "\n", values=values)).template.purpose == SHEETS.purpose
    )


def test_a_markdown_table():
    rows = [f"| **{LABELS[key]}** | {value} |" for key, value in VALUES.items()]
    text = "| | |\n|---|---|\n" + "\n".join(row.replace("\n", "<br>") for row in rows)
    assert read_one(text).template == SHEETS


def test_labels_may_give_way_to_sections():
    head, _, rest = laid_out("{label}: ").partition("Registrant:")
    assert rest
    prose = dict(list(LABELS.items())[3:])
    text = f"## Registration\n\n{head}" + laid_out("## {label}\n\n", labels=prose)
    assert read_one(text).template == SHEETS


def test_security_and_privacy_may_be_two_headings():
    text = laid_out("{label}:\n").replace("Security and Privacy:", "Security:\nNone.\n\nPrivacy:")
    assert read_one(text).template.security_and_privacy == (
        f"None.\n\nPrivacy:\n\n{SHEETS.security_and_privacy}"
    )


def test_background_after_the_registrant_is_purpose():
    template = read_one(laid_out().replace("Purpose:", "Background:\n\nOld.\n\nPurpose:")).template
    assert template.registrant == SHEETS.registrant
    assert "Old." in template.purpose
    assert SHEETS.purpose in template.purpose


@pytest.mark.parametrize(
    ("heading", "indent"), [("{label}:\n\n", "   "), ("## {label}\n\n", ""), ("- {label}: ", "  ")]
)
def test_an_unknown_heading_goes_to_additional_information(heading, indent):
    labels = dict([*list(LABELS.items())[:6], ("funding", "Funding"), *list(LABELS.items())[6:]])
    reading = read_one(
        laid_out(heading, indent, labels=labels, values=VALUES | {"funding": "Fees."})
    )
    assert reading.template.additional_information.endswith("Funding:\n\nFees.")
    assert "Fees." not in reading.template.syntax
    assert codes(reading.findings) == ["unplaced-text"]


def test_the_date_of_an_e_mail_is_not_the_templates():
    reading = read_one("Date: Mon, 3 Mar 2025 10:00:00 +0000\n\n" + laid_out("{label}: "))
    assert (reading.template.date, codes(reading.findings)) == (SHEETS.date, ["unplaced-text"])


def test_a_cover_note_and_filing_stamps_are_kept():
    reading = read_one(f"Dear experts, here it is.\n\n{laid_out()}\n(created 2002-08-16)\n\n[]\n")
    assert reading.template.revision_information == SHEETS.revision_information
    assert "Dear experts" in reading.template.additional_information
    assert "(created 2002-08-16)" in reading.template.additional_information
    assert (reading.findings[0].code, reading.findings[0].line) == ("unplaced-text", 1)


@pytest.mark.parametrize("order", [list, sorted, reversed])
@pytest.mark.parametrize("heading", ["{label}:\n\n", "## {label}\n\n", "{n}. {label}\n\n"])
def test_several_templates_in_one_file(heading, order):
    labels = {key: LABELS[key] for key in order(LABELS)}
    nids = ["sheets", "seeds", "spores"]
    text = "\n".join(
        f"Namespace Registration for the {nid.title()} Club\n\n"
        + laid_out(heading, labels=labels, values=VALUES | {"nid": nid})
        for nid in nids
    )
    readings = read_document(text)
    assert [reading.template for reading in readings] == [replace(SHEETS, nid=nid) for nid in nids]
    assert [reading.title for reading in readings] == ["Sheets Club", "Seeds Club", "Spores Club"]


def test_an_unfinished_template_is_still_read():
    template = read_one("Namespace Identifier: sheets\nPurpose: Names sheets.").template
    assert (template.nid, template.purpose, template.syntax) == ("sheets", "Names sheets.", "")


def test_a_template_without_a_nid_is_given_none():
    labels = dict(list(LABELS.items())[1:])
    assert read_one(laid_out(labels=labels)).template == replace(SHEETS, nid="")


def test_a_template_ends_with_the_markdown_section_that_holds_it():
    labels = laid_out("**{label}:**\n\n")
    text = f"# Sheets\n\n## Namespace ID Proposal\n\n{labels}\n\n## Examples\n\nSee the annex.\n"
    template = read_one(text).template
    assert replace(template, additional_information="") == replace(
        SHEETS, additional_information=""
    )
    assert "See the annex." in template.additional_information
