import itertools
import json

import pytest
from abnf import ParseError, Rule
from abnf.grammars import rfc3986
from abnf.grammars.misc import load_grammar_rules
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.corpus import CORPUS, needs_corpus
from urnkit.urn import URN, URNSyntaxError, accepted_by, parse


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("URN:Example:a%2c", URN("example", "a%2C")),
        ("urn:ex:a/b?+r?x?=q?=q?+#f?/", URN("ex", "a/b", "r?x", "q?=q?+", "f?/")),
        ("urn:ex:a?=q?+r", URN("ex", "a", None, "q?+r")),
        ("urn:ex:a#", URN("ex", "a", f_component="")),
        ("urn:ex:a?+%2c", URN("ex", "a", "%2c")),
    ],
)
def test_components(text, expected):
    assert parse(text) == expected
    assert parse(str(expected)) == expected


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("", 0, "starts with"),
        ("uri:ex:a", 2, "starts with"),
        ("urn:a:b", 5, "2 to 32"),
        ("urn:" + "a" * 33 + ":b", 36, "2 to 32"),
        ("urn:ex-:b", 6, "end with a hyphen"),
        ("urn:example", 11, "followed by “:”"),
        ("urn:ex:", 7, "NSS cannot be empty"),
        ("urn:ex:/a", 7, "%2F"),
        ("urn:ex:a?b", 8, "must be followed by “+” or “=”"),
        ("urn:ex:a b?c", 8, "a space"),
        ("urn:ex:a?+", 10, "r-component cannot be empty"),
        ("urn:ex:a?+r?=", 13, "q-component cannot be empty"),
        ("urn:ex:a?=#f", 10, "q-component cannot be empty"),
        ("urn:ex:a#b#c", 10, "%23"),
        ("urn:ex:a%2", 8, "two hex digits"),
        ("urn:ex:a\n", 8, "line break"),
        ("urn:\u212aey:a", 4, "KELVIN"),
        ("urn:ex:\u0661", 7, "ARABIC"),
        ("urn:ex:%\u0661\u0661", 7, "two hex digits"),
        ("urn:ex:\ud800", 7, "U+D800"),
    ],
)
def test_an_error_gives_the_position_and_the_cause(text, position, cause):
    with pytest.raises(URNSyntaxError) as error:
        parse(text)
    assert error.value.position == position
    assert cause in error.value.cause


def test_the_equivalence_classes_of_section_3_2():
    base = "urn:example:a123,z456"
    classes = [
        [base, "URN:example:a123,z456", "urn:EXAMPLE:a123,z456"]
        + [base + component for component in ("?+abc", "?=xyz", "#789")],
        *([base + path] for path in ("/foo", "/bar", "/baz")),
        ["urn:example:a123%2Cz456", "URN:EXAMPLE:a123%2cz456"],
        ["urn:example:A123,z456"],
        ["urn:example:a123,Z456"],
        ["urn:example:%D0%B0123,z456"],
    ]
    names = [(name, number) for number, group in enumerate(classes) for name in group]
    for (a, class_a), (b, class_b) in itertools.product(names, repeat=2):
        is_same = parse(a).assigned_name == parse(b).assigned_name
        assert is_same == (class_a == class_b), (a, b)


@needs_corpus
def test_other_parsers_vectors():
    rows = [json.loads(line) for line in (CORPUS / "urn-vectors.jsonl").read_text().splitlines()]
    assert len(rows) > 200
    for row in rows:
        if "equivalent" in row:
            is_same = parse(row["a"]).assigned_name == parse(row["b"]).assigned_name
            assert is_same == row["equivalent"], row
            continue
        assert (row["syntax"] in accepted_by(row["input"])) == row["valid"], row
        if "nss" in row:
            assert parse(row["input"]) == URN(*(row[key] for key in URN._fields)), row


@load_grammar_rules([(name, rfc3986.Rule(name)) for name in ("pchar", "fragment")])
class Section2(Rule):
    grammar = [
        'name = "urn:" NID ":" NSS ["?+" part] ["?=" part] ["#" fragment]',
        'NID = (ALPHA / DIGIT) 0*30(ALPHA / DIGIT / "-") (ALPHA / DIGIT)',
        'NSS = pchar *(pchar / "/")',
        'part = pchar *(pchar / "/" / "?")',
    ]


def matches(rule, text):
    try:
        Section2(rule).parse_all(text)
    except ParseError:
        return False
    return True


TOKENS = [*"aZ09-:/?#%+=~& \né[", "?+", "?=", "%2f", "%G0"]


@pytest.mark.slow
@settings(max_examples=1500, derandomize=True, deadline=None)
@given(
    st.sampled_from(["urn:ex:", "URN:e-1:a", "urn:ex:a?+r", "urn:", "ur", "urn:" + "a" * 31]),
    st.lists(st.sampled_from(TOKENS), max_size=6),
)
def test_the_parser_agrees_with_the_abnf_package(head, tokens):
    text = head + "".join(tokens)
    # The grammar lets "?=" lie inside an r-component; the prose of §2.3.1 does not.
    _, has_q, q_component = text.partition("#")[0].partition("?=")
    expected = matches("name", text) and (not has_q or matches("part", q_component))
    assert ("rfc8141" in accepted_by(text)) == expected
