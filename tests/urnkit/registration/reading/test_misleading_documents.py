"""Documents in which something other than the right answer looks like it."""

import datetime
from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import (
    OLD_STYLE,
    SHEETS,
    VALUES,
    as_rfc,
    codes,
    laid_out,
    read_one,
)
from urnkit.registration import LABELS, read_document

OLD = read_one(OLD_STYLE).template
REGISTRATION = "Registration Version Number: 1\n      Registration Date: 2004-03-19"
NO_EXAMPLE = VALUES | {"syntax": "Digits."}
WITHOUT_NID = dict(list(LABELS.items())[1:])


@pytest.mark.parametrize("heading", ["{label}: ", "{label}\n{rule}\n\n", "## {label}\n\n"])
@pytest.mark.parametrize("first", [["nid", "name"], ["name", "nid"]])
def test_the_namespaces_name_is_not_its_nid(heading, first):
    labels = dict.fromkeys(first) | LABELS | {"name": "Namespace Name"}
    reading = read_one(laid_out(heading, labels=labels, values=VALUES | {"name": "HSN Number"}))
    assert (reading.template.nid, codes(reading.findings)) == ("sheets", ["unplaced-text"])
    assert "HSN Number" in reading.template.additional_information


def test_the_name_stands_for_a_missing_nid_with_a_warning_unless_examples_agree():
    labels = LABELS | {"nid": "Namespace Name"}
    reading = read_one(laid_out(labels=labels))
    assert (reading.template, reading.findings) == (SHEETS, [])
    assert codes(read_one(laid_out(labels=labels, values=NO_EXAMPLE)).findings) == ["nid-uncertain"]


@pytest.mark.parametrize(
    "values",
    [
        {"nid": "urn:ietf:params:sheets"},
        {"nid": '"sheets" or "plants"'},
        {"nid": "sheets, or plants"},
        {"nid": "plants", "purpose": 'The namespace "sheets" names sheets.'},
        {"nid": "plants\n\nRequested NID: sheets"},
    ],
)
def test_a_nid_that_may_be_wrong_is_reported(values):
    assert "nid-uncertain" in codes(read_one(laid_out(values=NO_EXAMPLE | values)).findings)


@pytest.mark.parametrize(
    "prose",
    ['a new URN namespace "sheets"', "the Namespace Identifier (NID) `sheets`", "the “sheets” NID"],
)
def test_a_nid_that_only_prose_declares_is_inferred(prose):
    cited = "Unlike urn:ietf:rfc:1 and urn:ietf:rfc:2, they name plants."
    values = NO_EXAMPLE | {"purpose": cited}
    reading = read_one(f"We ask for {prose}.\n\n{laid_out(labels=WITHOUT_NID, values=values)}")
    assert reading.template.nid == "sheets"
    assert "nid-inferred" in codes(reading.findings)


@pytest.mark.parametrize("title", ["{label}", "Part {n} of the Request"])
def test_a_sections_title_above_a_label_is_in_no_field(title):
    text = laid_out(f"2.{{n}}.  {title}\n\n   {{label}}:\n\n", "      ")
    assert read_one(as_rfc(text)).template == SHEETS


def test_comments_in_an_appendix_do_not_make_an_rfc_markdown():
    code = "\nAppendix A.  Code\n\n# Count them\nn = 1\n\n# Sum:\n# of all\n# the sheets\n"
    assert read_one(as_rfc(OLD_STYLE) + code).template == read_one(as_rfc(OLD_STYLE)).template


def test_joint_considerations_are_purpose():
    title = "Namespace Considerations and Community Considerations"
    template = read_one(as_rfc(OLD_STYLE).replace("Security Considerations", title)).template
    assert template.purpose.endswith(f"{title}:\n\nRare plants may be traced.")


@pytest.mark.parametrize(
    ("label", "other"),
    [
        ("Identifier uniqueness", "Identifier and namespace uniqueness"),
        ("Identifier persistence", "Identifier and namespace persistence"),
        ("identifier assignment", "identifier and namespace assignment"),
        ("Declared registrant", "Declared registration"),
        (
            "of the namespace",
            'of the namespace (called the "Keeper": in the rest of\n   this text)',
        ),
    ],
)
def test_an_old_heading_with_more_words(label, other):
    texts = read_one(OLD_STYLE.replace(label, other)).template.texts()
    kept = " ".join(other.split())
    assert texts == {key: text.replace(label, kept) for key, text in OLD.texts().items()}


@pytest.mark.parametrize("is_first", [False, True])
@pytest.mark.parametrize(
    "row", ["| {0} | §1 {0} |\n", "| {0} | ✓ |\n", "- [x] {0}: done\n", "| {0} | Section 2.1 |\n"]
)
def test_a_checklist_is_not_another_template(row, is_first):
    parts = [
        laid_out("## {label}\n\n"),
        "## Checklist\n\n" + "".join(map(row.format, LABELS.values())),
    ]
    template = read_one("\n".join(parts[::-1] if is_first else parts)).template
    assert replace(template, additional_information=SHEETS.additional_information) == SHEETS


def test_a_second_template_may_point_to_the_first():
    values = dict.fromkeys(LABELS, "See Section 1.") | {"nid": "seeds"}
    readings = read_document(f"{laid_out()}\n{laid_out(values=values)}")
    assert [reading.template.nid for reading in readings] == ["sheets", "seeds"]


@pytest.mark.parametrize(
    ("text", "version", "found"),
    [
        ("Version: RFC 99901-bis (after Version 2.1, 2004-03-19)", None, ["version-unreadable"]),
        ("This version is dated 2001-01-01.\n\n      " + REGISTRATION, 1, []),
    ],
)
def test_other_numbers_are_not_the_version_or_the_date(text, version, found):
    reading = read_one(OLD_STYLE.replace(REGISTRATION, text))
    assert (reading.template.version, reading.template.date) == (
        version,
        datetime.date(2004, 3, 19),
    )
    assert codes(reading.findings) == [*found, "unplaced-text"]


@pytest.mark.parametrize(
    "text",
    [
        as_rfc(OLD_STYLE).replace(" " * 17 + "A URN Namespace for ", "A URN Namespace for\n     "),
        "Namespace Registration for Herbarium Sheets\n\n"
        + "A cover note.\n" * 20
        + "\n"
        + laid_out(),
        f"URN Specification for the Herbarium Sheets Namespace Identifier (NID)\n\n{laid_out()}",
    ],
    ids=["at the margin", "above a cover note", "a specification"],
)
def test_titles(text):
    assert read_one(text).title == ("Herbarium Sheets")
