from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import OLD_STYLE, SHEETS, codes, read_one
from urnkit.grammar import Rules
from urnkit.registration import (
    PLACEHOLDER_NID,
    Template,
    lint_reading,
    lint_template,
    write_template,
)
from urnkit.urn import NidSet, limits

REGISTERED = NidSet(["isbn", "uuid", "example"])


def found(template=SHEETS, **options):
    findings = lint_template(template, registered=REGISTERED, **options)
    return [(finding.code, finding.severity, finding.field) for finding in findings]


def test_a_good_template_has_no_findings():
    assert found() == []


def test_an_empty_template_misses_each_required_field_with_errors_first():
    required = "nid registrant purpose syntax assignment security_and_privacy interoperability"
    assert found(Template()) == [
        *(("missing-field", "error", field) for field in [*required.split(), "resolution"]),
        ("missing-field", "warning", "documentation"),
    ]


def test_the_fast_track_needs_documentation():
    template = replace(SHEETS, documentation="")
    assert found(template, fast_track=True) == [("missing-field", "error", "documentation")]


def test_a_revision_says_what_changed_and_keeps_its_nid():
    template = replace(SHEETS, nid="isbn", syntax="Digits.", revision_information="")
    assert found(template, is_new=False, is_revision=True) == [
        ("missing-field", "error", "revision_information")
    ]


def test_the_rules_for_a_nid_bind_only_a_new_formal_request():
    template = replace(SHEETS, nid="isbn", syntax="Digits.")
    assert found(template) == [("nid-registered", "error", "nid")]
    assert found(template, is_new=False) == []
    assert found(replace(template, nid=PLACEHOLDER_NID), kind="informal") == []
    assert found(requested={"sheets"}) == [("nid-requested", "warning", "nid")]


def test_an_informal_request_cannot_choose_its_number():
    template = replace(SHEETS, nid="urn-99", syntax="Digits.")
    assert found(template, kind="informal") == [("nid-informal-number", "warning", "nid")]


@pytest.mark.parametrize(
    "text",
    [
        "TODO",
        "(TODO)",
        "tbd.",
        "**T.B.D.**",
        "TODO: ask the board",
        "To be determined",
        "???",
        "...",
        "xxx",
        "[insert text]",
        "Lorem ipsum dolor",
        "Described in Section 6.4.1 of this document.",
        "Scope:\n\nTBD",
    ],
)
def test_a_placeholder_is_an_error(text):
    assert found(replace(SHEETS, purpose=text)) == [("placeholder", "error", "purpose")]


@pytest.mark.parametrize(
    "text", ["None.", "N/A", "None known.", "Not applicable", "See RFC 99901."]
)
@pytest.mark.parametrize("field", ["security_and_privacy", "interoperability", "resolution"])
def test_an_honest_short_answer_passes(field, text):
    assert found(replace(SHEETS, **{field: text})) == []


def test_a_sentence_that_mentions_tbd_is_an_answer():
    template = replace(SHEETS, purpose="Names to-do lists whose due date is TBD.")
    assert found(template) == [("placeholder-in-text", "warning", "purpose")]


def test_none_is_a_doubtful_syntax():
    assert found(replace(SHEETS, syntax="N/A")) == [("empty-answer", "warning", "syntax")]


def test_a_field_has_a_limit():
    template = replace(SHEETS, purpose="a" * (limits.FIELD_LENGTH + 1))
    assert found(template) == [("field-too-long", "error", "purpose")]


@pytest.mark.parametrize(
    ("text", "is_reachable"),
    [
        ("curator&example.org", True),
        ("curator at example.org", True),
        ("Herbarium, +1 555 010 0199", True),
        ("Herbarium, 1 Example Street, Exampleton", True),
        ("Herbarium, Beispielweg 1, 12345 Beispielstadt", True),
        ("The Example Herbarium", False),
        ("The Example Herbarium, founded in 1998 (RFC 99901)", False),
        ("The Example Herbarium, since 1998-03-19", False),
        ("Herbarium\nAddress: N/A", False),
    ],
)
def test_the_registrant_needs_a_contact(text, is_reachable):
    expected = [] if is_reachable else [("registrant-no-contact", "warning", "registrant")]
    assert found(replace(SHEETS, registrant=text)) == expected


@pytest.mark.parametrize(
    ("text", "is_clear"),
    [
        ("The society will operate a resolver.", True),
        ("Append the NSS to https://example.org/.", True),
        ("These names are non-resolvable.", True),
        ("Yes.", True),
        ("Sheets are kept in cabinets.", False),
        ("Resolution is a hard problem.", False),
    ],
)
def test_resolution_must_say_whether_it_is_intended(text, is_clear):
    expected = [] if is_clear else [("resolution-unclear", "warning", "resolution")]
    assert found(replace(SHEETS, resolution=text)) == expected


@pytest.mark.parametrize(
    ("field", "text", "code"),
    [
        ("syntax", "For example, urn:sheets:100%", "example-malformed"),
        ("purpose", "Such as urn:sheets:café", "example-malformed"),
        ("syntax", "For example, urn:sheets:a?b", "example-malformed"),
        ("syntax", "Names are urn:plants:{number}", "example-other-namespace"),
        ("syntax", "urn:sheets:{n}, for example urn:isbn:17", "example-other-namespace"),
        ("syntax", "For example, urn:example:17", "example-other-namespace"),
        ("purpose", "Such as urn:sheet:17", "example-other-namespace"),
        ("syntax", "urn:sheets:17 is equivalent to urn:isbn:17", None),
        ("syntax", "urn:sheets:100% is invalid", None),
        ("interoperability", "Books keep urn:isbn:17.", None),
    ],
)
def test_examples(field, text, code):
    assert found(replace(SHEETS, **{field: text})) == ([(code, "warning", field)] if code else [])


def test_grammar_in_prose_is_tried_on_the_whole_documents_examples():
    assert found(document="See urn:sheets:17.") == [("example-mismatch", "warning", "syntax")]


def test_a_requests_own_grammar_does_not_hide_the_one_in_prose():
    template = replace(SHEETS, syntax="nss = undefined-rule")
    assert found(template) == [("abnf-undefined-rule", "warning", "syntax")]
    rules = Rules(abnf="nss = 1*DIGIT", examples=("urn:sheets:x",))
    assert found(template, rules=rules) == [
        ("example-mismatch", "error", "examples"),
        ("abnf-undefined-rule", "warning", "syntax"),
    ]


def test_an_informal_request_is_checked_under_its_placeholder():
    syntax = 'name = "urn:assignedNID:" 1*DIGIT\n\nFor example, urn:urn-N:x'
    template = replace(SHEETS, nid=PLACEHOLDER_NID, syntax=syntax)
    assert found(template, kind="informal") == [("example-mismatch", "warning", "syntax")]


def test_a_published_template_is_judged_leniently():
    reading = read_one(OLD_STYLE)
    assert lint_reading(reading, registered=REGISTERED, published=True) == []
    assert codes(lint_reading(reading, registered=REGISTERED)) == ["missing-field"] * 2
    assert found(replace(SHEETS, resolution=""), is_new=False) == [
        ("missing-field", "warning", "resolution")
    ]


def lint_text(template, **options):
    return codes(lint_reading(read_one(write_template(template)), **options))


def test_a_document_is_new_unless_it_shows_otherwise():
    taken = NidSet(["sheets"])
    second = replace(SHEETS, version=2)
    assert lint_text(SHEETS, registered=taken) == ["nid-registered"]
    assert lint_text(SHEETS, registered=taken, published=True) == []
    assert lint_text(second, registered=taken) == []
    assert lint_text(SHEETS, registered=taken, previous=SHEETS) == ["version-not-next"]
    assert lint_text(second, registered=taken, previous=Template("seeds")) == ["nid-changed"]


def test_a_document_needs_a_version_and_a_date():
    template = replace(SHEETS, version=None, date=None)
    assert lint_text(template, registered=REGISTERED) == ["missing-field"] * 2


def test_a_revision_that_narrows_the_grammar():
    second = replace(SHEETS, version=2, syntax=SHEETS.syntax.replace("2*8", "3*8"))
    assert lint_text(second, registered=REGISTERED, previous=SHEETS) == ["abnf-narrowed"]
