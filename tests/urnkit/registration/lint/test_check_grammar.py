from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import SHEETS
from urnkit.grammar import Rules, Step
from urnkit.registration import lint_template
from urnkit.urn import NidSet

QUOTED = 'NSS = "leaf:" shelf\nshelf = 1*( "n" / "s" )'
NUMBERED = 'NSS = 2ALPHA ":" number\nnumber = 1*DIGIT'


@pytest.fixture(params=["syntax", "abnf"])
def review(request):
    """Return the findings with one code, with the grammar in Syntax and then in the rules."""

    def findings(code, abnf, prose="Names are short.", steps=(), **fields):
        in_rules = request.param == "abnf"
        syntax = prose if in_rules else f"{prose}\n\n```abnf\n{abnf}\n```"
        template = replace(SHEETS, syntax=syntax, additional_information="", **fields)
        rules = Rules(abnf if in_rules else "", equivalence=steps)
        found = lint_template(template, registered=NidSet(), rules=rules)
        found = [each for each in found if each.code == code]
        assert all((each.field, each.severity) == (request.param, "warning") for each in found)
        return found

    return findings


@pytest.mark.parametrize(
    "prose",
    [
        "The NSS is case-\nsensitive.",
        "Letter case matters.",
        "Case is significant in the NSS.",
        "Names must be written in lower case.",
        "Upper-case letters are not allowed.",
        "Comparison is not case-insensitive.",
        "Case is not ignored.",
        "Write every name in lower case.",
        "Names are written in small letters.",
        "Capital letters are not allowed.",
        "There are no other rules: case matters.",
        "Everything after the NID is case-sensitive.",
        "Names that differ only in case are not equivalent.",
        "Upper- and lower-case letters are distinct.",
        "The NID is case-insensitive and the NSS is case-sensitive.",
        "Domain names are case-insensitive, but the rest of the name is case-sensitive.",
    ],
)
def test_ways_to_say_that_case_counts(review, prose):
    (finding,) = review("abnf-case", QUOTED, prose)
    assert "“leaf:”, “n” and “s”" in finding.message
    assert '%s"leaf:"' in finding.message


@pytest.mark.parametrize(
    "prose",
    [
        "The NSS is not case-sensitive.",
        "Case does not matter.",
        "Case isn't significant.",
        "Names are case-insensitive, but must be written in lower case.",
        "Names should be in lower case.",
        "The NID must be written in lower case.",
        "In this case the order matters.",
        "In the case of maps, size matters.",
        "Case-sensitive: no",
        "Upper case is allowed.",
        "The city is always the capital.",
        "Names must be converted to lower case before they are compared.",
        "Percent-encodings must use upper case.",
        "Only upper and lower case letters occur.",
        "The NSS is case-insensitive, except where it holds a case-sensitive address.",
        "Names are case-sensitive. In ABNF, strings are case-insensitive, so both spellings occur.",
    ],
)
def test_text_that_demands_no_case(review, prose):
    assert review("abnf-case", QUOTED, prose) == []


@pytest.mark.parametrize(
    "abnf",
    [
        'NSS = %s"leaf:" 1*ALPHA',
        'NSS = %i"leaf:" 1*ALPHA',
        'name = "urn:sheets:" 1*ALPHA [ "?=" "lang" ]',
        'name = "URN" ":" "sheets" ":" 1*ALPHA',
        'NSS = 1*( "x" / "X" )',
        'NSS = 1*( "%" hex hex / "%2F" )\nhex = DIGIT / "a" / "b"',
    ],
)
def test_strings_whose_case_is_no_mistake(review, abnf):
    assert review("abnf-case", abnf, "The NSS is case-sensitive.") == []


@pytest.mark.parametrize(
    ("prose", "steps", "strings"),
    [
        ("The shelf is case-sensitive.", (), "“n” and “s”"),
        ("The NSS is case-insensitive, except for the shelf.", (), "“n” and “s”"),
        ("The NSS is case-sensitive, except for the shelf.", (), "“leaf:”"),
        ("Case does not count in {shelf}. The rest is case-sensitive.", (), "“leaf:”"),
        ("Case counts.", (Step("lowercase", "shelf"),), "“leaf:”"),
    ],
)
def test_a_claim_on_one_part_concerns_only_that_part(review, prose, steps, strings):
    (finding,) = review("abnf-case", QUOTED, prose, steps)
    assert f"takes {strings} in any case" in finding.message


def test_case_may_be_demanded_in_a_comment_or_another_field(review):
    assert review("abnf-case", QUOTED + " ; lower case only")
    assert review("abnf-case", QUOTED, interoperability="These URNs are case-sensitive.")
    assert not review("abnf-case", QUOTED, interoperability="Some file names are case-sensitive.")


@pytest.mark.parametrize(
    ("abnf", "prose"),
    [
        (NUMBERED, "Only RFC 8141's rules of equivalence apply."),
        ("NSS = sheetNo\nsheetNo = 1*6DIGIT", ""),
        ("NSS = serial-num\nserial-num = digits\ndigits = DIGIT *DIGIT", ""),
        ('NSS = "v" 1*DIGIT ; the edition, as an integer', ""),
        ("NSS = leaf\nleaf = 1*HEXDIG", "The <leaf> is a running number."),
        ("NSS = leaf\nleaf = 1*DIGIT", "Each has a leaf number."),
        ("NSS = leaf\nleaf = 1*DIGIT", "Each has a running number (leaf)."),
        ("NSS = place number\nplace = <a town>\nnumber = 1*DIGIT", ""),
    ],
)
def test_a_number_with_two_spellings(review, abnf, prose):
    (finding,) = review("abnf-leading-zeros", abnf, prose)
    assert "007”" in finding.message


@pytest.mark.parametrize(
    ("abnf", "prose"),
    [
        ('NSS = number\nnumber = "0" / %x31-39 *DIGIT', ""),
        ("NSS = number\nnumber = 6DIGIT", ""),
        ("NSS = part-number\npart-number = 1*alphanum", ""),
        ("NSS = code\ncode = 1*DIGIT", "The code is any number of digits."),
        ("NSS = note\nnote = 1*DIGIT", ""),
        (NUMBERED, "Leading zeroes are significant."),
        (NUMBERED, "A number never starts with 0."),
        (NUMBERED, "So 12 and 012 are different sheets."),
        (NUMBERED, "Numbers are compared as integers."),
        (NUMBERED + " ; not zero-padded", ""),
    ],
)
def test_numbers_that_are_settled_and_parts_that_are_none(review, abnf, prose):
    assert review("abnf-leading-zeros", abnf, prose) == []


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ('unreserved = ALPHA / DIGIT / "-" / "." / "_"', "RFC 3986 Appendix A: it refuses “~”"),
        ("ALPHA = %x61-7A", "RFC 5234 Appendix B.1: it refuses “A”"),
        ('pchar =/ "/"', "it also takes “/”"),
        ("char = ALPHA / DIGIT", "than “CHAR”"),
        ("DIGIT = %x31-39\nalphanum = ALPHA / DIGIT", "it refuses “0”"),
        ("nibble = %x30-39 / %x41-46 / %x61-66", "Use HEXDIG"),
        ('escape = "%" 2HEXDIG', "Use pct-encoded"),
        ('id = 8HEXDIG "-" 4HEXDIG "-" 4HEXDIG "-" 4HEXDIG "-" 12HEXDIG', "Use UUID"),
    ],
)
def test_a_standard_rule_changed_or_copied(review, rule, words):
    (finding,) = review("abnf-redefines", f"NSS = 1*2SP\n{rule}")
    assert words in finding.message


@pytest.mark.parametrize(
    "rule",
    [
        'HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"',
        "pchar = <pchar, see RFC 3986>",
        "lower-hex = DIGIT / %x61-66",
        "check = DIGIT",
        "let-dig = ALPHA / DIGIT",
        'NID = "sheets"',
        "segment = 1*ALPHA",
    ],
)
def test_rules_that_mislead_nobody(review, rule):
    assert review("abnf-redefines", f"NSS = 1*2SP\n{rule}") == []


def test_a_plain_word_is_a_standard_rule_once_its_rfc_is_cited(review):
    assert review("abnf-redefines", "NSS = host\nhost = 1*ALPHA", "Rules are from RFC 3986.")


def test_a_grammar_in_both_places_is_reviewed_once_and_lines_count_from_the_field():
    template = replace(SHEETS, syntax=f"The form is:\n\n{NUMBERED}", additional_information="")

    def places(rules):
        found = lint_template(template, registered=NidSet(), rules=rules)
        return [(each.field, each.line) for each in found if each.code == "abnf-leading-zeros"]

    assert places(None) == [("syntax", 4)]
    assert places(Rules(NUMBERED)) == [("abnf", 2)]


def test_a_grammar_too_hard_to_compare_is_passed_over(review):
    abnf = "NSS = number\nnumber = *DIGIT %x37 60DIGIT\npchar = 99999( 99999pchar )"
    assert review("abnf-redefines", abnf) == []
