import json
import re
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.urnkit.grammar.helpers import (
    BUILTIN,
    check,
    check_result,
    conforms,
    make,
    registry,
    seeded,
)
from urnkit.grammar import TRANSFORMS, VALIDATORS, RegisteredNamespace, check_urn, compare_urns
from urnkit.urn import URNSyntaxError, accepted_by, parse
from urnkit.urn.limits import URN_LENGTH


def summary(result):
    return result["status"], [(f["code"], f.get("position")) for f in result["findings"]]


def test_the_full_result():
    text = "URN:FDC:Example.ORG:2024:caf%c3%a9?+r?=q#f"
    assert check_result(text, BUILTIN) == {
        "name": None,
        "branch": None,
        "input": text,
        "valid": True,
        "status": "conforming",
        "nid": "fdc",
        "origin": "iana",
        "nss": "Example.ORG:2024:caf%C3%A9",
        "r_component": "r",
        "q_component": "q",
        "f_component": "f",
        "normalized": "urn:fdc:Example.ORG:2024:caf%C3%A9?+r?=q#f",
        "display": "urn:fdc:Example.ORG:2024:café?+r?=q#f",
        "equivalence_key": "urn:fdc:example.org:2024:caf%C3%A9",
        "parts": {"ProviderId": "Example.ORG", "DateId": "2024", "ResourceId": "caf%C3%A9"},
        "accepted_by": ["rfc8141", "rfc2141", "draft-06"],
        "findings": [],
    }


@pytest.mark.parametrize(
    ("text", "status", "found"),
    [
        ("urn:plain:a", "registered", []),
        ("urn:plain:%D0%B0", "registered", [("urn-lookalike", 10)]),
        ("urn:old:a", "registered", [("namespace-deprecated", 4)]),
        ("urn:gone:a", "registered", [("namespace-obsolete", 4)]),
        ("urn:nobody:a", "unregistered", [("nid-unregistered", 4)]),
        ("urn:X-trial:a", "unregistered", [("nid-experimental", 4)]),
        ("urn:plain:a b", "malformed", [("urn-syntax", 11)]),
        ("urn:plain:a?b", "malformed", [("urn-syntax", 11), ("urn-legacy-syntax", None)]),
        ("urn:fdc:example.org:2024:%41/b", "nonconforming", [("nss-grammar", 28)]),
        ("urn:fdc:example.org:2024#f", "nonconforming", [("nss-grammar", 24)]),
        ("urn:fdc:example.org:20230229:a", "nonconforming", [("nss-validator", 20)]),
        ("urn:ietf:rfc:8x", "nonconforming", [("nss-grammar", 14)]),
    ],
)
def test_each_status_comes_with_its_cause(text, status, found):
    entries = BUILTIN | {
        "plain": RegisteredNamespace("plain"),
        "old": RegisteredNamespace("old", "deprecated", successor="plain"),
        "gone": RegisteredNamespace("gone", "obsolete"),
    }
    result = check_result(text, entries)
    assert summary(result) == (status, found)
    assert result["valid"] == (status == "registered")


def test_a_fault_names_the_part_the_expected_characters_and_the_source():
    [found] = check_result("urn:fdc:example.org:2024x:a", BUILTIN)["findings"]
    assert found["section"] == "RFC 4198 §3"
    assert found["message"].endswith("“x” here. While reading DateId, it expects “0”, “1” or “:”.")


def test_the_length_limit():
    text = "urn:example:".ljust(URN_LENGTH, "a")
    assert check_result(text, BUILTIN)["valid"]
    result = check_result(text + "a", BUILTIN)
    assert summary(result) == ("malformed", [("urn-too-long", URN_LENGTH)])
    assert "4,096" in result["findings"][0]["message"]
    with pytest.raises(URNSyntaxError, match="4,096"):
        compare_urns(text, text + "a", BUILTIN)


def test_rules_that_refuse_nothing_do_not_make_a_name_conforming():
    assert check(make(equivalence="lowercase"), "A")["status"] == "registered"
    assert check(make(validators="luhn"), "18")["status"] == "conforming"


@pytest.mark.parametrize(
    ("abnf", "nss", "parts"),
    [
        (
            'NSS = a sep DIGIT [ sep b ]\na = 1*ALPHA\nb = a2\na2 = DIGIT\nsep = ":"',
            "x:1",
            {"a": "x"},
        ),
        ('NSS = b / m\nb = "b" n\nm = "m" n\nn = 1*DIGIT', "m12", {"m": "m12", "n": "12"}),
        ('NSS = n *( "." n )\nn = 1*DIGIT', "1.2", {}),
        ('NSS = n "." n\nn = 1*DIGIT', "1.2", {"n": "1"}),
    ],
)
def test_parts_are_the_rules_that_the_nss_is_made_of(abnf, nss, parts):
    assert check(abnf, nss)["parts"] == parts


def test_a_validator_checks_every_occurrence_of_its_part():
    rules = make('NSS = day "/" day\nday = 8DIGIT', validators="calendar-date DAY")
    assert conforms(rules, "20240101/20240229")
    assert summary(check(rules, "20240101/20240230"))[1] == [("nss-validator", 18)]


VALIDATOR_CASES = {
    "calendar-date": (["2024", "202402", "2024-02-29"], ["0000", "19000229", "2024-0229", "24"]),
    "country-code": (["NL", "fi"], ["QQ", "N", "NLD1"]),
    "isbn": (["080442957X", "978-0-306-40615-7"], ["0804429579", "9770306406158", "X"]),
    "issn": (["2434-561X"], ["2434-5610", "X434-5612"]),
    "gs1": (["96385074", "4006381333931"], ["96385075", "a"]),
    "isan": (["0000-0000-D07A-0090-Q"], ["0000-0000-D07A-0090-R"]),
    "eic": (["10YDE-VE-------2", "10y1001a1001a83f"], ["10YDE-VE-------3", "10YDE-VE2"]),
    "nbn-de": (["de:gbv:089-3321752945", "DE:1111-2004033116", "fi-1"], ["de:1111-2004033117"]),
    "luhn": (["79927398713"], ["79927398714"]),
    "damm": (["5724"], ["5727"]),
    "verhoeff": (["2363"], ["2364"]),
    "mod11-2": (["079X"], ["0790"]),
    "mod11-10": (["07945"], ["07946"]),
    "mod37-2": (["G123489654321Y"], ["G123489654321Z"]),
    "mod37-36": (["A12425GABC1234002M"], ["A12425GABC1234002N"]),
    "mod97-10": (["79444"], ["79445"]),
    "none-of": (["ab"], ["a", "B"]),
    "reserved": ([], ["a"]),
}


@pytest.mark.parametrize("name", VALIDATORS)
def test_each_validator(name):
    good, bad = VALIDATOR_CASES[name]
    argument = "a,b" if VALIDATORS[name].argument else ""
    rules = make("NSS = all\nall = 1*pchar", validators=f"{name} all {argument}")
    assert all(conforms(rules, nss) for nss in good)
    assert not any(conforms(rules, nss) for nss in bad)
    if name not in ("none-of", "nbn-de"):
        assert not any(conforms(rules, nss) for nss in ("-", "%C3%A9", "!" * 4000))


@pytest.mark.parametrize(
    ("equivalence", "nss", "canonical"),
    [
        ("lowercase head", "A%c3B:C", "a%C3b:C"),
        ("uppercase", "a:b", "A:B"),
        ("ignore-characters head -2", "a-2%2D:-", "a%2D:-"),
        ("ignore-part head", "a:b", ":b"),
        ("decode-escapes", "%41%2f:%25%23%C3", "A/:%25%23%C3"),
        ("ignore-leading-zeros", "a007:00.100%0005", "a7:0.100%005"),
        ("fold-escapes", "A%C3%9C:%D0%97", "A%C3%BC:%D0%B7"),
        ("fold-escapes", "%E2%84%AA%C3%9F:%41%C3%E0%80", "%E2%84%AA%C3%9F:%41%C3%E0%80"),
        ("isbn-13 tail", "a:0-306-40615-2", "a:9780306406157"),
        ("isbn-13 tail", "a:0-306-40615-3", "a:0-306-40615-3"),
        ("uppercase\nignore-characters head -\nlowercase tail", "a-b:c-D", "AB:C-D"),
    ],
)
def test_each_transform(equivalence, nss, canonical):
    abnf = 'NSS = head ":" tail\nhead = 1*pchar\ntail = 1*pchar'
    key = check(make(abnf, equivalence=equivalence), nss)["equivalence_key"]
    assert key == f"urn:acme:{canonical}"


@pytest.mark.parametrize(
    ("a", "b", "basis"),
    [
        ("urn:nobody:a%2c", "URN:NOBODY:a%2C#f", "generic"),
        ("urn:isbn:0306406152", "urn:ISBN:0306406152", "generic"),
        ("urn:isbn:0306406152", "urn:isbn:978-0-306-40615-7", "namespace"),
        ("urn:nobody:a", "urn:nobody:A", None),
        ("urn:service:a", "urn:example:a", None),
    ],
)
def test_comparison_gives_its_basis(a, b, basis):
    assert compare_urns(a, b, BUILTIN) == {"equivalent": basis is not None, "basis": basis}


NSS = st.lists(
    st.sampled_from([*"aAf1-:", "%2f", "%Af", "%41", "0306406152"]), min_size=1, max_size=5
)
STEPS = st.lists(
    st.builds(
        lambda name, part: f"{name} {part} {'-a' if TRANSFORMS[name].argument else ''}",
        st.sampled_from(list(TRANSFORMS)),
        st.sampled_from(["head", "tail", "all"]),
    ),
    max_size=3,
)
# The tail insists on lower-case hex, which §3.1 says cannot matter.
FUSSY = (
    'all = head tail\nhead = 1*( ALPHA / "-" )\ntail = *( DIGIT / ":" / "%" 2( DIGIT / %x61-66 ) )'
)


@seeded(300)
@given(NSS.map("".join), STEPS, st.sampled_from(["", "?+r", "?=q#f", "#"]))
def test_transforms_only_merge_and_section_3_1_never_changes_a_verdict(nss, steps, components):
    one = f"urn:acme:{nss}"
    other = "URN:aCmE:" + re.sub("%..", lambda escape: escape[0].swapcase(), nss) + components
    assert parse(one).assigned_name == parse(other).assigned_name
    entries = registry(make(FUSSY, equivalence="\n".join(steps)))
    first, second = check_result(one, entries), check_result(other, entries)
    assert first["equivalence_key"] == second["equivalence_key"]
    assert (summary(first), first["parts"]) == (summary(second), second["parts"])
    assert first["status"] == check(FUSSY, nss)["status"]


def test_an_escape_conforms_in_either_case_if_it_does_in_one():
    assert conforms(FUSSY, "a%2f")
    assert conforms(FUSSY, "a%2F")
    assert not conforms('NSS = "%2" DIGIT %x61-66', "%20F")


@seeded(500)
@given(
    st.sampled_from(["", "urn:", *(f"urn:{nid}:" for nid in BUILTIN)]),
    st.text(st.sampled_from("a1X-:./%?+=#\0\ud800") | st.characters(), max_size=12),
)
def test_any_string_gets_a_result_of_one_shape(prefix, rest):
    result = check_result(prefix + rest, BUILTIN)
    assert json.loads(json.dumps(result)).keys() == check_result("urn:oid:1", BUILTIN).keys()
    assert result["accepted_by"] == accepted_by(prefix + rest)
    assert result["valid"] == all(f["severity"] == "warning" for f in result["findings"])


def test_entries_with_equal_rules_share_one_compilation_and_new_rules_take_effect():
    first, again = (RegisteredNamespace("acme", rules=make("NSS = 1*DIGIT")) for _ in range(2))
    revised = RegisteredNamespace("acme", rules=make("NSS = 1*alphanum"))
    assert first.matcher is again.matcher
    assert not check_result("urn:acme:a", {"acme": first})["valid"]
    assert check_result("urn:acme:a", {"acme": revised})["valid"]


@seeded(500)
@given(
    st.sampled_from(["urn:ex:", "URN:Ex:", "urn:urn:", "urn:e:", "urn:ex-:", "urn:oid:"]),
    st.text("aZ1.:-_'(!/~&%?#=+ \n", max_size=6) | st.just("urn:ex:a"),
)
def test_a_plain_name_gets_what_the_full_parse_gives(head, rest):
    result = check_result(head + rest, BUILTIN)
    with patch("urnkit.grammar.verdicts.check_urn.PLAIN_NAME", re.compile("(?!)")):
        assert check_result(head + rest, BUILTIN) == result


def test_a_key_is_the_same_whether_or_not_the_grammar_is_run_for_it():
    spared = 0
    for entry in BUILTIN.values():
        for example in entry.rules.examples:
            nss = parse(example).nss
            for spelling in (nss, nss.lower(), nss.upper(), nss.replace("-", "")):
                verdict = check_urn(f"urn:{entry.nid}:{spelling}", BUILTIN)
                if verdict.status == "malformed":
                    continue
                assert entry.key_of(verdict.nss) == verdict.equivalence_key
                spared += entry.matcher.canonicalizer.is_plainly_canonical(verdict.nss)
    assert spared > 100


def test_zeros_in_the_middle_of_a_run_of_digits_can_lead_a_part():
    abnf = "NSS = year number\nyear = 4DIGIT\nnumber = 1*DIGIT"
    entry = registry(make(abnf, equivalence="ignore-leading-zeros number"))["acme"]
    assert entry.key_of("2024007") == "urn:acme:20247"
