import pytest

from tests.urnkit.grammar.helpers import check, codes, findings
from urnkit.grammar import Rules, read_typed_rules, rules_as_typed

ABNF = """name = branch ":" ( card / old )
branch = 1*ALPHA
card = 1*DIGIT
old = "x" 1*DIGIT
short = 2*3ALPHA"""
ADVICE = """matches branch short ; A branch should have 2 or 3 letters; longer ones are rare.
luhn card
discouraged old"""


def advised(advice=ADVICE, abnf=ABNF):
    rules, unreadable = read_typed_rules({"abnf": abnf, "advice": advice})
    assert unreadable == []
    return rules


@pytest.mark.parametrize(
    ("nss", "warnings"),
    [
        ("ab:18", []),
        ("north:18", [("A branch should have 2 or 3 letters; longer ones are rare.")]),
        ("ab:19", [("card “19” fails its check digit")]),
        ("ab:x1", [("old “x1” has a form that this namespace discourages.")]),
    ],
)
def test_advice_warns_and_leaves_the_name_valid(nss, warnings):
    result = check(advised(), nss)
    assert (result["valid"], result["status"]) == (True, "conforming")
    assert len(result["findings"]) == len(warnings)
    for found, message in zip(result["findings"], warnings, strict=True):
        assert (found["code"], found["severity"]) == ("nss-advice", "warning")
        assert found["message"].startswith(message)
        assert found["position"] >= len("urn:acme:")


def test_an_invalid_name_gets_no_advice():
    assert [each["code"] for each in check(advised(), "north:")["findings"]] == ["nss-grammar"]


def test_a_rule_that_only_advice_uses_is_neither_unused_nor_the_start():
    rules = advised("matches NSS short", "short = 2ALPHA\nname = 1*ALPHA")
    assert findings(rules) == []
    assert check(rules, "abc")["status"] == "conforming"


def test_advice_narrows_nothing():
    assert findings(advised(), previous=Rules(ABNF)) == []


@pytest.mark.parametrize("advice", ["matches branch nothing", "luhn nothing"])
def test_advice_must_name_what_exists(advice):
    assert "part-unknown" in codes(findings(advised(advice)))


def test_it_survives_storing_and_typing():
    rules = advised()
    assert Rules.from_dict(rules.as_dict()) == rules
    assert read_typed_rules(rules_as_typed(rules)) == (rules, [])
