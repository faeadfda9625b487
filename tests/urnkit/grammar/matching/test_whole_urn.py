import pytest

from tests.urnkit.grammar.helpers import (
    check,
    check_result,
    codes,
    conforms,
    findings,
    make,
    registry,
)


@pytest.mark.parametrize(
    "start",
    [
        'name = "urn:acme:" serial',
        'name = %s"URN:Acme:" serial',
        'name = prefix serial\nprefix = "urn" ":" nid ":"\nnid = "acme"',
        'name = "urn:" NID ":" serial',
        'name = "urn:acme:" serial [ rq-components ] [ "#" f-component ]',
        'name = "urn:acme:" serial "?=page=" 1*DIGIT',
        'name = head [ "#" 1*ALPHA ]\nhead = "urn:acme:" serial [ "?+" 1*ALPHA ]',
        "name = namestring\nNSS = serial",
    ],
)
def test_a_grammar_may_describe_the_whole_urn(start):
    abnf = f"{start}\nserial = 1*DIGIT"
    assert findings(abnf) == []
    assert check(abnf, "12")["parts"] == {"serial": "12"}
    assert conforms(abnf, "12?+1?=2#3")
    assert check(abnf, "1x")["findings"][0]["position"] == len("urn:acme:1")


def test_each_rule_for_a_whole_urn_is_one_form():
    abnf = 'book = "urn:acme:b:" DIGIT\nmap = "urn:acme:m:" ALPHA'
    assert [conforms(abnf, nss) for nss in ("b:1", "m:a", "b:a")] == [True, True, False]


def test_a_bare_query_is_not_a_component():
    [found] = findings('name = "urn:acme:" DIGIT [ "?" ALPHA ]')
    assert (found.code, found.example) == ("abnf-outside-nss", "urn:acme:0?a")


@pytest.mark.parametrize("abnf", ['name = "urn:other:" DIGIT', 'name = "urn:acme" DIGIT'])
def test_another_nid_is_an_error(abnf):
    assert [(f.code, f.severity) for f in findings(abnf)] == [("abnf-wrong-nid", "error")]


def test_a_draft_without_a_nid_is_checked_by_the_one_in_its_grammar():
    rules = make('name = "urn:acme:" 1*( DIGIT / SP )', examples=["urn:acme:1"])
    assert [f.example for f in findings(rules, "")] == ["urn:acme: "]


@pytest.mark.parametrize("prefix", ['"urn:urn-N:"', '"urn:urn-" 1*DIGIT ":"'])
def test_an_informal_grammar_holds_before_and_after_its_number_is_known(prefix):
    rules = make(f"name = {prefix} 1*DIGIT", examples=["urn:urn-N:1"])
    assert findings(rules, "urn-n") == findings(rules, "urn-12") == []
    entries = registry(rules, "urn-12")
    assert check_result("urn:urn-12:1", entries)["status"] == "conforming"
    assert check_result("urn:urn-12:a", entries)["status"] == "nonconforming"


def test_an_informal_request_cannot_choose_its_number():
    assert codes(findings('name = "urn:urn-12:" DIGIT', "urn-n")) == ["abnf-wrong-nid"]
