from dataclasses import replace

import pytest

from tests.urnkit.grammar.helpers import check_result
from urnkit.grammar import RegisteredNamespace, Rules
from urnkit.grammar.builder import (
    Design,
    DesignError,
    Part,
    build,
    confusions,
    faults_of,
    guess_contents,
    is_handwritten,
    own_examples,
    propose,
    read_length,
    read_names,
    read_pattern,
    read_values,
    write_pattern,
)


def verdict(design, nss):
    entry = RegisteredNamespace("bridge", rules=build(design, "bridge", []).rules)
    return check_result(f"urn:bridge:{nss}", {"bridge": entry})


def guessed(pattern, *names):
    return guess_contents(read_pattern(pattern)[1], names)


@pytest.mark.parametrize(
    ("choices", "good", "bad"),
    [
        ({"holds": "digits", "least": 2, "most": 3}, "12 123", "1 1234 1a"),
        ({"holds": "letters"}, "a Zz", "a1"),
        ({"holds": "list", "values": ("road", "foot")}, "road foot", "Road rail"),
        ({"holds": "list", "values": ("road",), "case_counts": False}, "ROAD", "roads"),
        ({"holds": "country"}, "NL gb", "UK XX NLD"),
        ({"holds": "date"}, "2024-02-29", "2023-02-29 20240229 2024-02"),
        ({"holds": "compact-date"}, "20240229", "20241301"),
        ({"holds": "uuid"}, "F81D4FAE-7dec-11d0-a765-00a0c91e6bf8", "f81d4fae"),
        ({"holds": "checked"}, "79927398713", "79927398710 0"),
        ({"holds": "checked", "scheme": "gs1", "least": 13, "most": 13}, "4006381333931", "17"),
        ({"holds": "checked", "scheme": "mod11-2"}, "000000021694233X", "0000000216942330"),
        ({"holds": "segment"}, "a%20b+c", "a:b a/b"),
        (
            {"holds": "domain"},
            f"example.org a.b-1.Example.ORG xn--bcher-kva.example 3m.example {'a' * 63}.org",
            f"example example.org. -a.org a-.org a..org a_b.org 192.0.2.1 {'a' * 64}.org",
        ),
        ({"holds": "digits"}, "0 7 007", "x"),
        ({"holds": "digits", "zeros": "refused"}, "0 7 700", "00 07"),
        ({"holds": "digits", "zeros": "refused", "most": 1}, "0 7", "10"),
        ({"holds": "digits", "zeros": "refused", "most": 2}, "0 70", "07 100"),
        ({"holds": "digits", "zeros": "refused", "least": 2, "most": 3}, "10 100", "0 7 07 1000"),
        ({"holds": "dotted", "zeros": "refused"}, "0 1.0.20", "01 1.02"),
        ({"holds": "checked", "zeros": "refused"}, "18", "018 00"),
    ],
)
def test_what_a_part_holds(choices, good, bad):
    design = Design((Part("part", **choices),))
    names = f"{good} {bad}".split()
    assert [nss for nss in names if verdict(design, nss)["valid"]] == good.split()


@pytest.mark.parametrize(
    ("pattern", "good", "bad"),
    [
        ("{number}[:v{version}]", "1 1:v2.0", "1: 1:v"),
        ("[{country}:]{number}", "NL:1 1", ":1 NL1"),
        ("doc:{year?}:<serial number>", "doc:2024:1 doc:1", "doc::1"),
        ("{number}[:page:{num}]", "1 1:page:2", "1:page 1:2"),
        ("{number}[;v={num}]", "1 1;v=2", "1;v 1=2"),
        ("{number}[-rev-{num}]", "1 1-rev-2", "1-rev 1-2"),
        ("{number}[:{part}.xml]", "1 1:a.xml", "1.xml 1:a"),
        ("{number}[({num})]", "1 1(2)", "1) 1(2"),
        ("{number}:page:{num?}", "1 1:page:2", "1:page 1:2"),
        ("{number}[:{year}-{num}]", "1 1:2024-2", "1:2024 1-2"),
        ("{number}[:{year}[-{num}]]", "1 1:2024 1:2024-2", "1-2"),
        ("{number}-{check}", "7992739871-3", "7992739871-4 7992739871"),
        ("<urn:bridge:{digit}.{nss}>", "a.b", "a"),
    ],
)
def test_what_a_pattern_admits(pattern, good, bad):
    names = f"{good} {bad}".split()
    assert [nss for nss in names if verdict(guessed(pattern), nss)["valid"]] == good.split()


def test_case_is_ignored_only_where_it_does_not_count():
    design = guessed("doc:{country}:{name}")
    assert verdict(design, "doc:NL:Ab")["equivalence_key"] == "urn:bridge:doc:nl:Ab"
    assert not verdict(design, "DOC:NL:Ab")["valid"]
    assert verdict(guessed("doc:{country}"), "DOC:NL")["equivalence_key"] == "urn:bridge:doc:nl"


def test_the_case_of_a_domain_name_never_counts():
    design = Design((Part("domain", holds="domain", case_counts=True), Part("name", ":")))
    assert verdict(design, "Example.ORG:Ab")["equivalence_key"] == "urn:bridge:example.org:Ab"


@pytest.mark.parametrize(
    ("zeros", "key", "sentence"),
    [
        ("count", "007:1.00:05", "Leading zeros count in {number} and {version}:"),
        ("ignored", "7:1.0:05", "Leading zeros do not count in {number} and {version}:"),
    ],
)
def test_leading_zeros_count_as_chosen_and_syntax_says_so(zeros, key, sentence):
    number, version = Part("number", "", "digits"), Part("version", ":", "dotted")
    parts = (replace(number, zeros=zeros), replace(version, zeros=zeros), Part("name", ":"))
    assert verdict(Design(parts), "007:1.00:05")["equivalence_key"] == f"urn:bridge:{key}"
    assert sentence in build(Design(parts), "bridge", []).syntax


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("{number}-{check}", "a check digit covers every digit"),
        ("{serial}{number}", "divides this part from “serial”"),
        ("{number}[:{country}:]{serial}", "divides this part from “serial”"),
        ("{year}{number}", ""),
    ],
)
def test_zeros_are_not_ignored_where_that_would_merge_different_names(pattern, cause):
    parts = guessed(pattern).parts
    parts = [replace(each, zeros="ignored") if each.name == "number" else each for each in parts]
    messages = [message for _, _, message in faults_of(Design(tuple(parts)))]
    assert [cause in message for message in messages] == ([True] if cause else [])


@pytest.mark.parametrize(
    ("names", "holds"),
    [((), "domain"), (("maps.example.museum",), "domain"), (("physics",), "letters")],
)
def test_a_part_called_domain_holds_one_unless_the_examples_say_otherwise(names, holds):
    assert guessed("{domain}", *names).parts[0].holds == holds


@pytest.mark.parametrize(
    ("names", "pattern", "holds"),
    [
        ("example.org:1 maps.example.nl:2", "{domain}:{number}", "domain digits"),
        ("example.org:1 example.org:2", "example.org:{number}", "digits"),
        ("map.pdf plan.docx", "{name}", "word"),
        ("NL:1 NL:22", "{country}:{number}", "country digits"),
        ("doc:2024-0001 doc:2025-0317", "doc:{year}-{number}", "year digits"),
        ("a:v1 b:v2.1", "{name}:v{version}", "letters dotted"),
        ("road:1 foot:2:2024-03-19", "{name}:{number}[:{date}]", "letters digits date"),
        ("old-mill new-cut", "{name}", "word"),
        ("a e:b:c:d", "{name}[:{text}]", "letters anything"),
    ],
)
def test_a_proposal(names, pattern, holds):
    design = propose(names.split())
    assert write_pattern(design, "") == pattern
    assert " ".join(part.holds for part in design.parts) == holds


@pytest.mark.parametrize(
    ("pattern", "names"), [("{uuid}", ["7"]), ("{uuid}:{guid}", [])], ids=["no-uuid", "two"]
)
def test_only_a_names_one_uuid_can_be_called_so(pattern, names):
    assert [fault[:2] for fault in faults_of(guessed(pattern, *names))] == [(0, "holds")]


def test_an_example_never_makes_a_part_optional():
    assert not verdict(guessed("{name}:{number}", "a:1", "b"), "b")["valid"]


def test_the_examples_are_divided_at_the_groups_that_they_have():
    design = guessed("{a}[:x:{b}][:y:{c}]", "1:y:2024-03-19", "22:x:NL")
    assert [part.holds for part in design.parts] == ["digits", "country", "date"]


def test_a_validator_that_could_judge_another_part_is_refused():
    assert [index for index, _, _ in confusions(guessed("{a}[:{country}][:{city}]"))] == [1]
    assert not any(confusions(guessed("{a}[:{country}[:{city}]]")))


def test_examples_outweigh_a_parts_name():
    design = guessed("{country}:{number}", "NLD:2024", "DEU:1999")
    assert [part.holds for part in design.parts] == ["letters", "digits"]


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_pattern, r"urn:bridge:[A-Z]{2}:\d+", "regular expression"),
        (read_pattern, "a country and a number", "a name in braces"),
        (read_pattern, "{a}:{A}", "Two parts"),
        (read_pattern, "{a} {b}", "cannot stand in a URN"),
        (read_pattern, "{a}#{b}", "end the name"),
        (read_pattern, "/{a}", "cannot stand in a URN"),
        (read_pattern, "{a}[:{b}", "no partner"),
        (read_pattern, "{a}]:{b}[", "no partner"),
        (read_pattern, "{a}[:x[:{b}]]", "Only a part"),
        (read_pattern, "{a}[:{b}:{c?}]", "and not both"),
        (read_pattern, "{a}[:x]", "Only a part"),
        (read_pattern, "urn:{number}", "the NID and a colon once"),
        (read_pattern, "urn:bridge:urn:bridge:{number}", "the NID and a colon once"),
        (read_pattern, "{}", "cannot name a part"),
        (read_pattern, "urn:{nid}:{a}", "cannot be a NID"),
        (read_pattern, ":".join(f"{{p{n}}}" for n in range(13)), "at most 12"),
        (read_length, "0", "make it optional"),
        (read_length, "999", "at most 200"),
        (read_values, "road, foot bridge", "cannot stand in a URN"),
        (read_names, "urn:one:a urn:two:a", "different NIDs"),
    ],
)
def test_a_fault_is_named(read, text, cause):
    with pytest.raises(DesignError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "edit",
    [
        lambda abnf: f"{abnf} ; my note",
        lambda abnf: f"; my note\n{abnf}",
        lambda abnf: f'{abnf}\nnumber =/ "x"',
        lambda abnf: abnf.replace("1*DIGIT", '1*DIGIT [ "a" ]'),
        lambda abnf: "NSS = <prose>",
        lambda abnf: 'NSS = "a"',
        lambda abnf: "NSS = NSS NSS",
    ],
)
def test_abnf_that_a_person_has_touched_is_theirs(edit):
    rules = build(guessed("{country}:{number}"), "bridge", []).rules
    assert not is_handwritten(rules)
    assert not is_handwritten(Rules())
    assert is_handwritten(replace(rules, abnf=edit(rules.abnf)))


def test_a_new_nid_replaces_the_old_in_all_that_the_builder_wrote():
    design = guessed("{country}:{number}")
    old = build(design, "bridge", [])
    new = build(design, "tunnel", own_examples(old.rules), old.rules, old.syntax)
    assert new == build(design, "tunnel", [])
