import pytest

from tests.urnkit.grammar.helpers import check, codes, conforms, findings
from urnkit.urn.limits import GRAMMAR_LENGTH


@pytest.mark.parametrize(
    ("abnf", "good", "bad"),
    [
        ('NSS = "aB"', "Ab", "a"),
        ('NSS = %s"aB" %i"c"', "aBC", "abc"),
        ("NSS = %x61.62 %d48-50 %b1111010", "ab2z", "ab3z"),
        ('NSS = 2*3"a" [ "b" ] 0"c"', "aaab", "aaaa"),
        ('NSS = "a"\nnss =/ "b"', "b", "ab"),
        ('NSS = 1*ALPHA\nALPHA =/ "_"', "a_", "a-"),
        ('   NSS = "a;" ; one\r\n      "b"\r\n\r\n      / "c"', "a;b", "a;"),
        ('NSS\n    = long-name\nlong-name\n    = "a"\nlong-name\n  =/ "b"', "b", "c"),
        ('NSS = 1*<x>\nx = "a"', "aa", "x"),
        ('NSS = DIGIT\nDIGIT = "a"', "a", "1"),
        ('NSS = DIGIT pchar\nDIGIT = "a"', "a1", "1a"),
        ('part = "a"\nother = part part', "aa", "a"),
        ('NSS = "a"\nNSS = "a"', "a", "aa"),
        ("NSS = 1500DIGIT", "1" * 1500, "1" * 1499),
        ('NSS = 40( 2*50DIGIT "." )', "12." * 40, "1." * 40),
        ("NSS = 1*65535DIGIT", "1" * 4000, "a"),
    ],
    ids=lambda value: value[:20],
)
def test_the_notation_of_rfc_5234_and_7405(abnf, good, bad):
    assert findings(abnf) == []
    assert conforms(abnf, good)
    assert not conforms(abnf, bad)


@pytest.mark.parametrize(
    ("abnf", "line"),
    [
        ('NSS = a_b\na_b = "a" / "b"', 2),
        ('NSS = "a" / "b" ; the shelf\nmark of the item', 2),
        ('NSS = "a" / "b" ;\nShelf', 2),
        ('NSS = "a" /\n"b"', 2),
        ('NSS = "a" | "b"', 1),
        ("NSS = %x61-%x62", 1),
        ('NSS = %s "a" / %s  "b"', 1),
        ('NSS = %i "B"', 1),
        ("NSS = %x61–62", 1),
        ('```abnf\nNSS = "a" / "b"\n```', 1),
        ("NSS = “a” / “b”", 1),
        ('NSS = ""( "a" / "b" )', 1),
        ('NSS = 1*1 ( "a" / "b" )', 1),
    ],
)
def test_a_plain_slip_is_a_warning_and_the_grammar_is_enforced(abnf, line):
    assert [(f.code, f.severity, f.line) for f in findings(abnf)] == [
        ("abnf-slip", "warning", line)
    ]
    assert conforms(abnf, "b")
    assert not conforms(abnf, "c")


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ('a = ( "x" ]', "never closed"),
        ('a = "x" )', "closes nothing"),
        ('a = "x', "no closing quote"),
        ("a = 'x'", "double quotes"),
        ('a = "x" /', "ends where an element"),
        ('a = / "x"', "missing before"),
        ("a = DIGIT+", "write 1*"),
        ("a = DIGIT* ALPHA", "right before its element"),
        ("a = 0 DIGIT", "right before its element"),
        ("a = 3*2DIGIT", "smaller count"),
        ("a = 9999999999DIGIT", "nine digits"),
        ("a = %x5A-41", "smaller value"),
        ("a = %s'x'", 'as in %s"a"'),
        ('a = %s( "x" )', "right before a string"),
        ('a = % s"x"', "No space follows"),
        ('a = "a"-"z"', "%x61-7A"),
        ("a = %xZZ", "not a value"),
        ("a = %x110000", "beyond the last"),
        ('a = "é"', "U+00E9"),
        ('3a = "x"', "cannot name a rule"),
        ('a =/ "x"', "has no definition"),
        ('nss = "x"', "defined twice"),
        ("a = " + "(" * 500, "nest at most"),
    ],
    ids=lambda value: value[:20],
)
def test_a_syntax_error_gives_its_line_and_cause(rule, cause):
    [found] = findings(f"NSS = a\n\n{rule}")
    assert (found.code, found.severity, found.field) == ("abnf-syntax", "error", "abnf")
    assert found.line == 3
    assert cause in found.message


@pytest.mark.parametrize("text", ["[a-z]+", "; only a comment"])
def test_text_without_a_rule_is_an_error(text):
    assert codes(findings(text)) == ["abnf-syntax"]


def test_an_undefined_rule_is_an_error_with_a_suggestion():
    [found] = findings('NSS = "a"\n      serail\nserial = 1*DIGIT')
    assert (found.code, found.severity, found.line) == ("abnf-undefined-rule", "error", 2)
    assert "“serial”" in found.message


def test_undefined_rules_after_a_comment_are_not_taken_for_more_of_it():
    assert codes(findings('NSS = "a" ; first\n  ":" shelf item')) == ["abnf-undefined-rule"] * 2


@pytest.mark.parametrize(
    "abnf",
    [
        "NSS = a\na = <any shelf mark>",
        "NSS = host\nhost = <host>",
        "urn = namestring\nNSS = <any shelf mark>",
        "; BNF\n<NSS> ::= <a> | <b>",
        'NSS = a\na = "(" [ a ] ")"',
        "; too large\nNSS = 1000( 1000DIGIT )",
    ],
)
def test_what_cannot_be_checked_is_a_warning_and_is_not_enforced(abnf):
    found = [(f.code, f.severity, f.line) for f in findings(abnf)]
    assert found == [("abnf-not-checkable", "warning", 2)]
    assert check(abnf, "anything")["status"] == "registered"


def test_an_unused_rule_is_pointed_out_and_its_prose_does_no_harm():
    abnf = "NSS = 1*DIGIT\nnote = <free text>"
    assert [(f.code, f.line) for f in findings(abnf)] == [("abnf-unused-rule", 2)]
    assert conforms(abnf, "1")


def test_a_rule_with_no_way_out_is_an_error():
    assert [(f.code, f.severity) for f in findings('NSS = "a" NSS')] == [("abnf-empty", "error")]


def test_the_length_limit_is_named():
    abnf = "NSS = DIGIT ;".ljust(GRAMMAR_LENGTH, "x")
    assert findings(abnf) == []
    [found] = findings(abnf + "x")
    assert (found.code, found.severity) == ("abnf-too-long", "error")
    assert "20,000" in found.message
