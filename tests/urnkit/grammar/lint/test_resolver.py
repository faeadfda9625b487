import pytest

from urnkit.grammar import Resolver, Rules
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.grammar.lint.examples import try_examples

ABNF = 'NSS = shelf [ ":" box ]\nshelf = 1*ALPHA\nbox = 1*DIGIT'


@pytest.mark.parametrize(
    ("kind", "template", "codes"),
    [
        ("url", "https://example.org/", ["resolver-no-placeholder"]),
        ("url", "https://example.org/?name=NSS", ["resolver-no-placeholder"]),
        ("url", "https://example.org/{shelf}", []),
        ("rfc2169", "https://example.org/", []),
    ],
)
def test_an_address_that_ignores_the_name_is_warned_of(kind, template, codes):
    findings = check_rules(Rules(ABNF, resolver=Resolver(kind, template)), "library")
    assert [each.code for each in findings if not each.is_error] == codes


@pytest.mark.parametrize("nid", ["library", ""])
def test_each_accepted_example_gets_its_address_or_a_reason(nid):
    resolver = Resolver("url", "https://example.org/{shelf}/{box}")
    rules = Rules(ABNF, ("urn:library:a:1", "b:2", "c", "3"), ("d:4",), resolver=resolver)
    assert [(each.address, each.no_address) for each in try_examples(rules, nid)] == [
        ("https://example.org/a/1", ""),
        ("https://example.org/b/2", ""),
        ("", "Only names with the part “box” are resolved."),
        ("", ""),
        ("", ""),
    ]
