import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from namespaces.presenting.markup.railroad_diagrams import railroad_diagrams
from tests.urnkit.grammar.helpers import check, codes, findings, make, seeded
from urnkit.grammar import Rules
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.grammar.lint.examples import try_examples
from urnkit.grammar.lint.sample_names import sample_names
from urnkit.grammar.lint.syntax_field import lint_syntax
from urnkit.urn import has_errors

SHELF = 'NSS = room ":" marks\nroom = 1*ALPHA\nmarks = mark *( "." mark )\nmark = 1*DIGIT'


def test_examples_and_counterexamples_are_tried():
    rules = make(
        SHELF,
        examples=["URN:ACME:a:1#top", "a:1.2", "urn:acme:a:x", "urn:other:a:1", "urn:acme:a 1"],
        counterexamples=["urn:acme:1", "urn:acme:b:2"],
    )
    results = try_examples(rules, "acme")
    assert [r.expected for r in results] == [True] * 5 + [False] * 2
    assert [r.accepted for r in results] == [True, True, False, False, False, False, True]
    assert [(f.code, f.severity, f.field, f.example, f.position) for f in findings(rules)] == [
        ("example-mismatch", "error", "examples", "urn:acme:a:x", 11),
        ("example-mismatch", "error", "examples", "urn:other:a:1", 4),
        ("example-mismatch", "error", "examples", "urn:acme:a 1", 10),
        ("example-mismatch", "error", "counterexamples", "urn:acme:b:2", None),
    ]


def test_examples_are_not_judged_by_a_grammar_that_does_not_compile():
    rules = make("NSS = <words>", examples=["urn:acme:a"], counterexamples=["urn:acme:b"])
    assert codes(findings(rules)) == ["abnf-not-checkable"]
    assert try_examples(rules, "acme") == []


@pytest.mark.parametrize(
    ("rules", "field", "cause"),
    [
        (make(SHELF, validators="luhn shelf"), "validators", "NSS, room, marks"),
        (make(SHELF, equivalence="lowercase mark"), "equivalence", "repeats"),
        (make(SHELF, url="https://example.org/{shelf}"), "resolver", "no part “shelf”"),
        (make(equivalence="lowercase room"), "equivalence", "machine-checkable grammar"),
        (make("NSS = <x y>", validators="luhn x"), "validators", "machine-checkable grammar"),
    ],
)
def test_a_part_that_cannot_be_used_is_an_error(rules, field, cause):
    [found] = [finding for finding in findings(rules) if finding.is_error]
    assert (found.code, found.field) == ("part-unknown", field)
    assert cause in found.message


@pytest.mark.parametrize(
    "rules",
    [
        make(validators="lowercase"),
        make(equivalence="luhn"),
        make(equivalence="lowercase\n" * 21),
        Rules.from_dict({"equivalence": [{"name": "ignore-characters"}]}),
    ],
)
def test_a_step_that_cannot_run_is_an_error(rules):
    assert [(f.code, f.severity) for f in findings(rules)] == [("step-invalid", "error")]


@pytest.mark.parametrize(
    "abnf",
    [
        "".join(f"r{i} = r{i + 1} r{i + 1}\n" for i in range(40)) + 'r40 = "a"',
        "".join(f"r{i} = r{i + 1}\n" for i in range(1200)) + 'r1200 = "a"',
        "".join(f'r{i} = "x" / "a" r{(i + 1) % 30} / "b" r{(i + 7) % 30}\n' for i in range(30)),
        'NSS = 999999999"a"',
    ],
    ids=["doubling", "chain", "tangle", "count"],
)
def test_a_grammar_that_would_exhaust_memory_is_not_checkable(abnf):
    assert codes(findings(abnf)) == ["abnf-not-checkable"]


def test_a_grammar_that_makes_a_backtracking_matcher_hang_gives_its_verdict():
    result = check('NSS = *( *( "a" / "aa" ) ) "b"', "a" * 4000)
    assert (result["status"], result["findings"][0]["position"]) == ("nonconforming", 4009)


PIECES = [
    *("a", "b", "NSS", "DIGIT", "URI", "namestring", '"x"', '""', '"urn:"', '"urn:acme:"', '"#"'),
    *("%x00", "%x20-10FFFF", "%xD800", '%s"?="', "<a>", "<a b>", "*a", "2*3b", "0a", "[ a ]", "/"),
    *("( a / b )", '\nb = "y"', "\nb = a", "\na =/ b", "; note\n"),
]
NOISE = st.sampled_from([*'()[]<>"%*/;=\n\r\t\f\0\ud800', "::=", "%x"]) | st.text(max_size=3)
NEARLY_ABNF = st.lists(st.sampled_from(PIECES), min_size=1, max_size=7).map(
    lambda pieces: f'a = {" ".join(pieces)}\nb = "y"'
)
ANY_TEXT = st.lists(st.sampled_from([*PIECES, "a = "]) | NOISE, max_size=12).map("".join)


@pytest.mark.slow
@seeded(500)
@given(NEARLY_ABNF | ANY_TEXT, NEARLY_ABNF, st.sampled_from(["acme", "", "urn-n"]))
def test_any_text_gives_storable_findings_and_what_passes_is_enforced(abnf, previous, nid):
    rules = Rules(abnf, examples=(abnf,))
    found = check_rules(rules, nid, previous=Rules(previous))
    linted = lint_syntax(abnf, nid, examples=[abnf], previous_text=previous)
    shown = [[f.as_dict() for f in found + linted], railroad_diagrams(rules)]
    assert b"\\u0000" not in json.dumps(shown, ensure_ascii=False).encode()
    assert not has_errors(linted)
    about_abnf = [finding for finding in found if finding.field == "abnf"]
    if abnf.strip() and not has_errors(about_abnf) and "abnf-not-checkable" not in codes(found):
        assert check(rules, "x")["status"] in ("conforming", "nonconforming")
        for name in sample_names(rules, "acme", count=1):
            assert check(rules, name.removeprefix("urn:acme:"))["status"] == "conforming"


def test_a_failing_example_counts_its_characters_from_one():
    (finding,) = findings(Rules("NSS = 1*DIGIT", examples=("12x",)))
    assert "“12x” fails at character 3." in finding.message
