import datetime
from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import SHEETS, codes
from urnkit.grammar import Rules
from urnkit.registration import lint_template
from urnkit.urn import NidSet


def found(code, template, **options):
    findings = lint_template(template, registered=NidSet(), **options)
    return [each for each in findings if each.code == code]


def successors(template, **options):
    return [each.section for each in found("reference-obsolete", template, **options)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Names follow RFC\n2141, as [RFC2141] says.", ["RFC 8141"]),
        ("See RFCs 2396, 4234 and 8126.", ["RFC 3986", "RFC 5234"]),
        ("https://example.org/rfc/rfc4122.txt", ["RFC 9562"]),
        ('[1] "Some Title", RFC 2611, June 1999.', ["RFC 8141"]),
        ("RFC 8141 obsoletes RFC 2141.", []),
        ("UUIDs follow RFC 9562 (RFC 4122).", []),
        ("Older parsers follow RFC 2141.", []),
        ('It was first registered in [RFC3188].\n\n[RFC3188] "A Title", RFC 3188.', []),
        ("Names such as urn:ietf:rfc:2141 are others', as are ISO 2141 and RFC 21410.", []),
    ],
)
def test_an_obsolete_rfc_counts_where_it_is_relied_on(text, expected):
    assert successors(replace(SHEETS, documentation=text)) == expected


def test_the_finding_names_the_successor_and_the_field():
    rules = Rules("NSS = 1*pchar ; see RFC 2396")
    (finding,) = found("reference-obsolete", SHEETS, rules=rules)
    assert finding.field == "abnf"
    assert "Cite RFC 3986" in finding.message
    assert successors(replace(SHEETS, revision_information="Drops RFC 2141.")) == []


@pytest.mark.parametrize(
    ("day", "published"),
    [(datetime.date(2024, 4, 30), []), (datetime.date(2024, 6, 1), ["RFC 9562"]), (None, [])],
)
def test_only_a_published_template_is_judged_by_its_date(day, published):
    template = replace(SHEETS, date=day, documentation="RFC 4122")
    assert successors(template, is_new=False) == published
    assert successors(template) == ["RFC 9562"]


@pytest.mark.parametrize(
    "mark",
    [
        "TODO",
        "TBD",
        "tbd",
        "T.B.D.",
        "FIXME",
        "To be determined",
        "[to be filled]",
        "[address to be added later]",
        "[to be filled in by the board]",
        "[Contact name]",
        "(to be confirmed)",
        "<insert the address>",
        "[Your name here]",
        "[[ this document ]]",
        "[RFCthis]",
        "RFC XXXX",
        "???",
    ],
)
def test_a_placeholder_inside_a_field(mark):
    template = replace(SHEETS, purpose=f"Names sheets.\nThe keeper: {mark}")
    (finding,) = found("placeholder-in-text", template)
    assert (finding.field, finding.line, finding.severity) == ("purpose", 2, "warning")
    assert f"“{mark}”" in finding.message


@pytest.mark.parametrize(
    "text",
    [
        "Names the items of a todo list, or a TODO list.",
        "Numbers are to be assigned by the board (to be defined by each member).",
        "See https://example.org/TODO and urn:sheets:TBD:1.",
        'A state is "TODO" or "DONE".',
        "The form is urn:sheets:<your code here>:xxxx.",
        "See [this document](https://example.org/) or [click here](https://example.org/).",
        "Cite it in the form RFC NNNN.",
        'id = [[":" state] ":" edition]',
        "The Transit Bike Council (TBC) keeps them. TBC meets yearly.",
    ],
)
def test_text_that_only_looks_unfinished(text):
    assert found("placeholder-in-text", replace(SHEETS, purpose=text)) == []


def test_a_field_that_is_only_a_placeholder_gets_only_the_error():
    assert codes(lint_template(replace(SHEETS, purpose="TBD"), registered=NidSet())) == [
        "placeholder"
    ]
