"""Syntax and the rules tell the same story, wherever in a document the grammar stands."""

from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import SHEETS, codes, read_one
from urnkit.grammar import Rules, Step, read_typed_rules
from urnkit.grammar.abnf.rule_texts import with_abnf
from urnkit.registration import (
    lint_reading,
    lint_template,
    syntax_disagreement,
    with_cited_grammar,
    write_template,
)
from urnkit.urn import NidSet

ABNF = 'NSS = code ":" number\ncode = 2*8ALPHA\nnumber = 1*DIGIT'
RULES = Rules(ABNF)
SIX = ABNF.replace("1*DIGIT", "6DIGIT")
GENERIC = 'RFC 8141 has:\n\nassigned-name = "urn" ":" NID ":" NSS\nNSS = pchar *(pchar / "/")'


def lint(syntax, rules=RULES, **fields):
    template = replace(SHEETS, syntax=syntax, **fields)
    return lint_template(template, registered=NidSet(), rules=rules)


@pytest.mark.parametrize(
    ("syntax", "name", "side"),
    [
        (SIX, "aa:0", "The rules accept"),
        (ABNF.replace("2*8", "1*8"), "a:0", "The grammar in Syntax accepts"),
        ('name = "urn:sheets:" 2*8ALPHA ":" 2*DIGIT', "aa:0", "The rules accept"),
        (ABNF.replace("ALPHA", "%x61-7A"), "aA:0", "The rules accept"),
        ("A name ends in a number.\n\n  number = 6DIGIT", "aa:0", "The rules accept"),
        ('As in urn:sheets:kew:17.\n\n  id = 2*8ALPHA ":" 2DIGIT', "aa:0", "The rules accept"),
        (f"{ABNF}\n\nAnd now:\n\n{SIX}", "aa:0", "The rules accept"),
        (f"{GENERIC}\n\nHere it is:\n\n{SIX}", "aa:0", "The rules accept"),
        (GENERIC, "a", "The grammar in Syntax accepts"),
        ('NSS = code "/" number', "aa:0", "The rules accept"),
    ],
)
def test_another_grammar_is_an_error_that_shows_a_name(syntax, name, side):
    (error,) = [each for each in lint(syntax) if each.is_error]
    assert (error.code, error.field) == ("syntax-disagrees", "syntax")
    assert error.message.startswith(f"{side} “urn:sheets:{name}”")
    assert error.example == f"urn:sheets:{name}"


@pytest.mark.parametrize(
    "syntax",
    [
        ABNF,
        'name = "urn:sheets:" 2*8ALPHA ":" DIGIT *DIGIT [ "#" fragment ]',
        "A name ends in a number.\n\n  number = DIGIT *DIGIT",
        "Names are urn:sheets:{code}:{serial}.\n\n  serial = 1*DIGIT",
        "A code, a colon and a number.",
    ],
)
def test_the_same_names_in_other_words_are_no_finding(syntax):
    assert lint(syntax) == []


@pytest.mark.parametrize("own", [ABNF, ABNF.replace("NSS", "sheets-nss")])
def test_what_is_quoted_from_rfc_8141_is_no_second_grammar(own):
    template = replace(SHEETS, syntax=f"{GENERIC}\n\nHere it is:\n\n{own}")
    assert syntax_disagreement(template, RULES) is None


def test_syntax_need_not_spell_out_a_validator():
    rules = replace(RULES, validators=(Step("luhn", "number"),))
    assert lint('NSS = 2*8ALPHA ":" 1*DIGIT', rules) == []


def test_a_name_that_a_validator_refuses_too_shows_no_difference():
    typed = {"abnf": 'NSS = "a" / "b"', "validators": "none-of NSS b,B"}
    assert codes(lint('NSS = "a"', read_typed_rules(typed)[0])) == ["abnf-not-proved"]


@pytest.mark.parametrize(
    ("syntax", "reason"),
    [
        ("The last part is a serial.\n\n  serial = 1*DIGIT", "may be only a part"),
        ('NSS = segment ":" 1*DIGIT\n\nA segment consists of 2 to 8 letters.', "only the prose"),
        ('name = "urn:sheets:" NSS\n\nThe NSS has a code and a number.', "does not define “NSS”"),
        ('For example:\n\n  NID = "sheets"\n  NSS = "kew:17"', "may be an example"),
        (f'{ABNF}\n\nKew uses these:\n\nkew = "urn:sheets:kew:" 1*DIGIT', "only some of them"),
    ],
)
def test_a_grammar_whose_meaning_is_in_doubt_only_warns(syntax, reason):
    (finding,) = lint(syntax)
    assert (finding.code, finding.severity) == ("abnf-not-proved", "warning")
    assert reason in finding.message


def test_a_proof_that_passes_its_budget_only_warns():
    hard = 'NSS = *("a" / "b") "a" 30("a" / "b")'
    template = replace(SHEETS, syntax=hard.replace('"a" / "b"', '"b" / "a"'))
    finding = syntax_disagreement(template, Rules(hard)).finding
    assert (finding.code, finding.severity) == ("abnf-not-proved", "warning")


@pytest.mark.parametrize("field", ["syntax", "purpose"])
@pytest.mark.parametrize("rules", [RULES, Rules(validators=(Step("luhn"),))])
def test_examples_in_the_text_are_tried_on_the_rules(field, rules):
    texts = {"syntax": "A code and a number.", field: "One name is urn:sheets:17."}
    (finding,) = lint(rules=rules, **texts)
    assert (finding.code, finding.field) == ("example-mismatch", field)


def test_names_that_are_not_offered_as_valid_are_left_alone():
    changes = "Names like urn:sheets:18 are gone."
    assert lint("The name urn:sheets:17 is invalid.", revision_information=changes) == []


def test_a_file_is_judged_with_its_own_rules_and_leniently_once_published():
    reading = read_one(write_template(replace(SHEETS, syntax=SIX), rules=RULES))
    for published, severity in ((False, "error"), (True, "warning")):
        (finding,) = lint_reading(reading, registered=NidSet(), published=published)
        assert (finding.code, finding.severity) == ("syntax-disagrees", severity)


def test_an_informal_namespace_is_compared_under_its_placeholder():
    template = replace(SHEETS, nid="urn-N", syntax='name = "urn:assignedNID:" 2DIGIT')
    found = syntax_disagreement(template, Rules("NSS = 1*DIGIT"))
    assert (found.finding.code, found.abnf) == ("syntax-disagrees", 'name = "urn:urn-N:" 2DIGIT')


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("So:\n\n```abnf\nNSS = 2DIGIT\n```\n\nEnd.", "So:\n\n```abnf\nNSS = ALPHA\n```\n\nEnd."),
        ("So:\n  NSS = a\n  a = 2DIGIT\n\nEnd.", "So:\n\n  NSS = ALPHA\n\nEnd."),
        ("NSS\n  = 2DIGIT\n\nEnd.", "NSS = ALPHA\n\nEnd."),
        (
            "```\nNSS = a\n```\n\nMiddle.\n\n```\na = 2DIGIT\n```\n\nEnd.",
            "```\nNSS = ALPHA\n```\n\nMiddle.\n\nEnd.",
        ),
    ],
)
def test_a_grammar_is_replaced_and_the_sentences_stay(before, after):
    assert with_abnf(before, "NSS = ALPHA") == after


DOCUMENT = """\
# Sheets

## 1. Labels

    label = 1*ALPHA

## 2. Form of names

    {start} = {lead}serial
    serial = 4DIGIT

One of them is urn:sheets:x17.

## 3. IANA Considerations

Namespace Identifier: sheets

Version: 1

Registrant: curator@example.org

Purpose: Names sheets.

Syntax: {syntax}

Assignment: By the curator.
"""


def cited(syntax, start="sheet-name", lead=""):
    return read_one(DOCUMENT.format(syntax=syntax, start=start, lead=lead))


@pytest.mark.parametrize(
    ("syntax", "options"),
    [
        ("As the sheet-name rule has it.", {}),
        ("See Section 2.", {}),
        ("See Section 2 of this document.", {}),
        ("See the section “Form of names”.", {}),
        ("The grammar is given above.", {"lead": '"urn:sheets:" '}),
        ("See [names].", {"start": "NSS"}),
    ],
)
def test_a_grammar_that_syntax_refers_to_is_checked_with_its_examples(syntax, options):
    reading = cited(syntax, **options)
    assert "serial = 4DIGIT" in reading.cited_abnf
    assert "label" not in reading.cited_abnf
    assert "urn:sheets:x17" in with_cited_grammar(reading).syntax
    findings = lint_reading(reading, registered=NidSet())
    (finding,) = [each for each in findings if each.code == "example-mismatch"]
    assert (finding.example, finding.line) == ("urn:sheets:x17", None)


def test_rules_that_syntax_leaves_to_another_section_are_added():
    reading = cited('See Section 2 for serial.\n\n    NSS = "x" serial')
    assert reading.cited_abnf.strip() == "serial = 4DIGIT"


@pytest.mark.parametrize(
    "syntax",
    [
        "See Section 2 of RFC 8141.",
        "See [RFC8141], Section 2.",
        "See ISO 3166-1:2020, Clause 2.",
        "A label and a serial number.",
        "Names are urn:sheets:{label}:{year}. See Section 1 for the label.",
        "NSS = 1*DIGIT",
    ],
)
def test_a_grammar_that_is_not_referred_to_as_that_of_names_is_left(syntax):
    assert cited(syntax).cited_abnf == ""


@pytest.mark.parametrize("syntax", ["Section 2 says how it is sent.", "Sheet-Id is defined below."])
@pytest.mark.parametrize(
    ("title", "is_taken"),
    [("The HTTP header", False), ("Header syntax", False), ("Formal Syntax", True)],
)
def test_a_grammar_that_does_not_say_what_it_is_of_is_judged_by_its_section(
    syntax, title, is_taken
):
    document = DOCUMENT.format(syntax=syntax, start="Sheet-Id", lead='"id=" ')
    assert bool(read_one(document.replace("Form of names", title)).cited_abnf) == is_taken
