"""Whatever is proposed or chosen, the rules are sound, accept their examples and read back."""

import json
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, count, product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.corpus import CORPUS, needs_corpus
from urnkit.grammar import read_typed_rules, rules_as_typed
from urnkit.grammar.builder import (
    CONTENTS,
    LEADING_ZEROS,
    SCHEMES,
    Design,
    DesignError,
    Part,
    build,
    faults_of,
    guess_contents,
    propose,
    read_back,
    read_pattern,
    with_optional,
    write_pattern,
)
from urnkit.grammar.builder.write_rules import write_rules
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.grammar.lint.examples import try_examples
from urnkit.grammar.matching.matcher import Matcher
from urnkit.registration import Template, clean_text, lint_template
from urnkit.urn import NidSet

quickly = settings(max_examples=80, deadline=None)
PIECES = [
    *("NL", "de", "UK", "v", "doc", "Doc", "X", "7", "0042", "1999", "20240229", "20230229"),
    *("2024-03-19", "1.2", "deadbeef", "0b7e4c1a-52d3-4f6e-9a80-3c5d7e9f1b24", "%2f", "%C3%A9"),
    "example.org",
    *":::::-._/;=,+~@!$&'()*",
]
nss = st.lists(st.sampled_from(PIECES), min_size=1, max_size=9).map("".join)
unrelated = st.lists(nss, min_size=1, max_size=4)


@st.composite
def alike(draw):
    """Names with the same separators, as a registrant's examples have."""
    separators = draw(st.lists(st.sampled_from(":::-./"), max_size=5))
    words = st.sampled_from(PIECES[:18])
    columns = [st.sampled_from(draw(st.lists(words, min_size=1, max_size=3))) for _ in "123456"]
    return [
        draw(columns[0])
        + "".join(s + draw(c) for s, c in zip(separators, columns[1:], strict=False))
        for _ in range(3)
    ]


@st.composite
def designs(draw):
    parts = []
    for number in range(draw(st.integers(1, 4))):
        least = draw(st.integers(1, 6))
        parts.append(
            Part(
                ["host", "number", "Shelf", "checked-host"][number],
                draw(
                    st.sampled_from(
                        [":", "-", ":v", ":doc:", ".", ";x="] if number else ["", "v", "a:"]
                    )
                ),
                draw(st.sampled_from([*CONTENTS, "digits", "check"])),
                least,
                draw(st.sampled_from([None, least, least + 5])),
                tuple(draw(st.lists(st.sampled_from(PIECES[:18]), min_size=1, unique=True))),
                draw(st.sampled_from(list(SCHEMES))),
                draw(st.booleans()),
                draw(st.sampled_from(list(LEADING_ZEROS))),
            )
        )
    design = Design(tuple(parts), draw(st.sampled_from(["", ".xml", ":end"])))
    for index in draw(st.sets(st.integers(0, len(parts) - 1))):
        design = with_optional(design, index)
    assume(not any(faults_of(design)))
    return design


def remarks_on(built, nid):
    """Return the linter's codes about a grammar, when it reads the rules beside their Syntax."""
    template = Template.from_texts({"syntax": built.syntax}, nid=nid)
    findings = lint_template(template, kind="formal", registered=NidSet(), rules=built.rules)
    return [each.code for each in findings if each.code.startswith(("abnf-", "syntax-", "example"))]


def assert_sound(design, nid, names=()):
    built = build(design, nid, names)
    rules = built.rules
    assert remarks_on(built, nid) == []
    assert check_rules(rules, nid) == []
    assert [each.text for each in try_examples(rules, nid) if each.accepted] == [*rules.examples]
    stored, _ = read_typed_rules({k: clean_text(v) for k, v in rules_as_typed(rules).items()})
    assert build(read_back(stored), nid, names, stored).rules == rules
    bare = tuple(Part(part.name, part.lead) for part in design.parts)
    assert read_pattern(write_pattern(design, nid)) == (nid, replace(design, parts=bare))


@quickly
@given(unrelated | alike())
def test_a_proposal_accepts_the_names_that_it_came_from(texts):
    names = list(dict.fromkeys(f"urn:bridge:{text.lstrip('/') or 'a'}" for text in texts))
    assert_sound(propose(names), "bridge", names)


@quickly
@given(designs())
def test_any_choices_make_sound_rules(design):
    assert_sound(design, "bridge")


@pytest.mark.parametrize("holds", [key for key in CONTENTS if key not in ("list", "check")])
@pytest.mark.parametrize("most", [1, None])
def test_no_content_draws_a_reviewers_warning(holds, most):
    most = None if holds == "checked" else most
    assert_sound(Design((Part("number", "v", holds, most=most), Part("name", ":"))), "bridge")


def test_every_choice_on_zeros_reads_back():
    lengths = [(1, None), (3, None), (1, 1), (1, 2), (2, 2), (1, 3), (3, 3), (2, 5)]
    choices = product(["digits", "dotted", "checked"], lengths, SCHEMES, LEADING_ZEROS)
    for holds, (least, most), scheme, zeros in choices:
        design = Design((Part("number", "", holds, least, most, scheme=scheme, zeros=zeros),))
        if not any(faults_of(design)):
            assert write_rules(read_back(write_rules(design))) == write_rules(design)


@pytest.mark.parametrize("name", ["uuid", "sp", "userinfo", "path", "ldh"])
def test_no_name_of_a_part_redefines_a_standard_rule(name):
    assert_sound(guess_contents(read_pattern(f"{{{name}}}:{{domain}}")[1], []), "bridge")


FIXED = st.sampled_from(["", "", ":", "-", ":page:", ";v=", "-rev-", ".xml", "(", ")", "%2F", "/"])
PART = None
patterns = st.recursive(
    st.tuples(FIXED, st.just(PART), FIXED).map(list),
    lambda inner: st.tuples(FIXED, inner | inner.map(tuple), inner | inner.map(tuple)).map(list),
    max_leaves=4,
)


def written(piece, numbers):
    """Return the pattern, and each name that it describes. A tuple is an optional group."""
    if piece is PART:
        return f"{{p{next(numbers)}}}", {"7"}
    if isinstance(piece, str):
        return piece, {piece}
    texts, choices = zip(*(written(each, numbers) for each in piece), strict=True)
    names = set(map("".join, product(*choices)))
    if isinstance(piece, tuple):
        return f"[{''.join(texts)}]", names | {""}
    return "".join(texts), names


@settings(max_examples=300, deadline=None)
@given(patterns)
def test_the_rules_accept_what_the_pattern_describes_and_nothing_else(pieces):
    pattern, described = written(["x", pieces], count())
    try:
        design = read_pattern(f"urn:bridge:{pattern}")[1]
    except DesignError as refusal:
        assert "Only a part can be optional" in str(refusal)  # noqa: PT017
        return
    digit = {"holds": "digits", "most": 1}
    design = replace(design, parts=tuple(replace(part, **digit) for part in design.parts))
    rules = build(design, "bridge", []).rules
    matcher = Matcher(rules, "bridge")
    # Whatever a bracket in the wrong place could let in is a name with one stretch cut out.
    cuts = {n[:a] + n[b:] for n in described for a, b in combinations(range(len(n) + 1), 2)}
    assert {nss for nss in described | cuts if matcher.accepts(nss)} == described
    assert write_pattern(read_back(rules), "") == pattern


@needs_corpus
def test_real_names():
    by_nid = defaultdict(list)
    for line in (CORPUS / "names" / "in-use.jsonl").read_text().splitlines():
        name = json.loads(line)["urn"]
        by_nid[name.split(":")[1].lower()].append(name)
    assert len(by_nid) > 50
    for nid, names in by_nid.items():
        for some in {tuple(names), next(combinations(names, 2), tuple(names))}:
            assert_sound(propose(some), nid, some)
