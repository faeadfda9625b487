"""The ABNF that is given out compiles alone in the `abnf` package, and means the same there."""

import re

import pytest
from abnf import Rule

from tests.sizes import size
from tests.urnkit.grammar.matching.test_agreement import parses
from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.parse_rules import read_abnf

from .cases import builtin_cases, local, random_cases

CORE = "alpha bit char cr crlf ctl digit dquote hexdig htab lf lwsp octet sp vchar wsp"


def first_rule(abnf):
    grammar, findings = read_abnf(abnf)
    assert findings == []
    used = {each.name.lower() for rule in grammar.values() for each in tree.references(rule.body)}
    assert used - grammar.keys() <= set(CORE.split())
    assert not grammar.keys() & set(CORE.split())
    judge = type("Judge", (Rule,), {})
    judge.load_grammar(abnf)
    return judge(abnf.split()[0])


@pytest.mark.slow
def test_each_grammar_compiles_alone_and_agrees():
    for case in [*builtin_cases(), *random_cases()[: size(20, 500)]]:
        rule = first_rule(case.entry.pattern.abnf)
        for name in case.names[: size(16, 100)]:
            # The ABNF is the grammar alone, without §2's syntax or §3.1's view of escapes.
            if re.fullmatch(r"urn:[\w-]+:(?!/)[\w.~!$&'()*+,;=:@/-]+", name, re.ASCII):
                assert parses(rule, name) == case.fits_grammar(name), name


@pytest.mark.parametrize(
    ("abnf", "good", "bad"),
    [
        ("NSS = a_b | a-b\na_b = “x”\na-b = 2<DIGIT>", ["x", "12"], ["1"]),
        ('NSS = DIGIT HEXDIG\nDIGIT = "x"', ["x1"], ["11", "xx"]),
        ('NSS = unreserved pchar\nunreserved = "!"', ["!a"], ["aa"]),
        ('NSS = 1*alphanum\nalphanum =/ "-"', ["a-1"], ["a.1"]),
        ('name = assigned-name\nNID = "acme"\nNSS = 1*DIGIT', ["1"], ["a"]),
        ('one = "urn:acme:a"\ntwo = "urn:acme:" DIGIT', ["a", "1"], ["b"]),
        ('NSS = 2( 2%d97.98 ) 2[ "c" ] 0"d"', ["abababab", "ababababcc"], ["abab", "ababababd"]),
        ('NSS = DIGIT [ "." NSS ]', ["1.2"], ["1."]),
        ("NSS = " + '%s"a b" / ' * 30 + "DIGIT", ["1"], ["a"]),
    ],
)
def test_slips_and_clashing_names_are_put_right(abnf, good, bad):
    entry = local(abnf)
    rule = first_rule(entry.pattern.abnf)
    assert [nss for nss in good + bad if parses(rule, f"urn:acme:{nss}")] == good
    assert [nss for nss in good + bad if entry.matcher.accepts(nss)] == good


def test_an_informal_namespace_has_its_number_in_place_of_the_placeholder():
    pattern = local('name = "urn:urn-n:" 1*DIGIT', "urn-9").pattern
    assert pattern.abnf == 'name = "urn:urn-9:" 1*DIGIT\n'
    assert re.fullmatch(pattern.regex, "urn:urn-9:1")
