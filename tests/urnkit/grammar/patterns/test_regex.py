"""Each expression agrees with the matcher, in every engine."""

import re
import warnings

import pytest
import re2

import urnkit
from tests.harness.node import NODE, matches_in_node
from tests.urnkit.grammar.helpers import make

from .cases import Case, builtin_cases, local, random_cases

START = "^[Uu][Rr][Nn]:[Aa][Cc][Mm][Ee]:"


def counted_cases():
    """Counts that RE2 refuses, alone or as a product, with names on each side of each bound."""
    lengths = [n + step for n in (1, 500, 1000, 1200, 2000, 2500, 3000) for step in (-1, 0, 1)]
    digits = [f"urn:acme:{'7' * length}" for length in lengths]
    counts = ["1*2500", "1200", "1200*", "500*2000", "1200*3000"]
    cases = [Case(local(f"NSS = {count}DIGIT"), digits) for count in counts]
    lists = [f"urn:acme:{('7' * a + '.') * b}" for a in (1, 40, 41) for b in range(52)]
    return [*cases, Case(local('NSS = 2*50( 1*40DIGIT "." )'), lists)]


@pytest.fixture(scope="module")
def judged():
    cases = [*builtin_cases(), *random_cases(), *counted_cases()]
    return [(case, [case.fits_grammar(name) for name in case.names]) for case in cases]


def disagreements(case, expected, verdicts):
    pairs = zip(case.names, expected, verdicts, strict=True)
    return [(case.entry.rules.abnf, name) for name, one, other in pairs if one != bool(other)]


@pytest.mark.slow
def test_every_built_in_grammar_has_one_and_is_tried_on_both_sides(judged):
    assert len(builtin_cases()) >= 89
    assert len(random_cases()) >= 100
    for case, expected in judged[: len(builtin_cases())]:
        assert case.entry.pattern.regex, case.entry.nid
        assert not {"\\", '"'} & set(case.entry.pattern.regex)  # It can be pasted into a string.
        assert set(expected) == {True, False}


@pytest.mark.slow
def test_python_agrees_with_the_matcher(judged):
    for case, expected in judged:
        with warnings.catch_warnings(action="error"):  # as for a set that may change its meaning
            compiled = re.compile(case.entry.pattern.regex)
        assert not disagreements(case, expected, map(compiled.fullmatch, case.names))


@pytest.mark.slow
def test_re2_agrees_with_the_matcher(judged):
    for case, expected in judged:
        compiled = re2.compile(case.entry.pattern.regex)
        assert not disagreements(case, expected, map(compiled.search, case.names))


@pytest.mark.skipif(not NODE, reason="Node is not installed")
@pytest.mark.slow
def test_node_agrees_with_the_matcher_with_and_without_u(judged):
    answers = matches_in_node([(case.entry.pattern.regex, case.names) for case, _ in judged])
    for (case, expected), (plain, unicode) in zip(judged, answers, strict=True):
        assert not disagreements(case, expected, plain)
        assert unicode == plain


@pytest.mark.parametrize(
    ("abnf", "regex"),
    [
        ('NSS = 4DIGIT "-" 1*3( DIGIT / %x61-66 )', "[0-9]{4}-[0-9a-f]{1,3}"),
        ('NSS = DIGIT *DIGIT [ "." ( "a" / "/" ) ] "/"', "[0-9]+(?:[.][Aa/])?[/]"),
        ('name = %s"urn:acme:" 1*DIGIT [ "?=" 1*ALPHA ]', "[0-9]+"),
        ('NSS = %s"%2f" / " "', "%2[Ff]"),
        ('NSS = *( DIGIT / "/" )', "[0-9][0-9/]*"),
        ('NSS = 1*( DIGIT / "%" )', "(?:[0-9]|%[0-9]{2})+"),
        ('NSS = *"0" 1*DIGIT', "[0-9]+"),
        ('NSS = %s"id-" 1*( 1*DIGIT [ "-" ] )', "id-[0-9](?:-?[0-9])*-?"),
    ],
)
def test_the_expression_is_one_that_a_person_might_write(abnf, regex):
    assert local(abnf).pattern.regex == f"{START}{regex}$"


def test_only_a_validator_makes_it_inexact():
    assert (urnkit.pattern("UUID").exact, urnkit.pattern("isbn").exact) == (True, False)
    assert urnkit.pattern("lex").exact  # It has advice, which refuses nothing.


@pytest.mark.parametrize("abnf", ["", "NSS = <any shelf mark>", "NSS = ("])
def test_there_is_no_pattern_where_no_grammar_is_enforced(abnf):
    assert local(make(abnf, validators="luhn")).pattern is None


def test_a_misspelt_nid_is_not_taken_for_one_with_no_grammar():
    assert urnkit.pattern("dvb") is urnkit.pattern("3gpp") is None
    with pytest.raises(LookupError, match="“isbm” is not a registered NID"):
        urnkit.pattern("isbm")
