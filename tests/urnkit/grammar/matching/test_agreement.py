"""The matcher and the proofs against independent judges, on seeded random grammars."""

from itertools import product
from random import Random

import pytest
from abnf import ParseError, Rule
from abnf.grammars import rfc3986

from tests.urnkit.grammar.helpers import check, codes, conforms, findings, make
from urnkit.grammar.abnf.parse_rules import known_rules
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.lint.sample_names import draws
from urnkit.grammar.matching.compiler import compile_abnf

TERMINALS = ['"a"', '"b"', '"ab"', '%s"A"', '%s"aB"', '"1"', "%x61-62", "%d97.49", "DIGIT", "ALPHA"]
REPEATS = ["*", "1*", "2", "*2", "1*2", "2*"]


def strings(characters, longest):
    return ["".join(s) for n in range(1, longest + 1) for s in product(characters, repeat=n)]


def random_element(random, names, depth):
    kind = random.randrange(6 if depth else 2)
    if kind < 2:
        return random.choice(names if kind and names else TERMINALS)
    one, other = (random_element(random, names, depth - 1) for _ in range(2))
    forms = [f"( {one} {other} )", f"( {one} / {other} )", f"[ {one} ]"]
    return [*forms, f"{random.choice(REPEATS)}( {one} )"][kind - 2]


def random_grammar(random):
    names = ["nss", "one", "two"]
    bodies = (random_element(random, names[i + 1 :], 3 - i) for i in range(3))
    return [f"{name} = {body}" for name, body in zip(names, bodies, strict=True)]


def parses(rule, text):
    try:
        rule.parse_all(text)
    except ParseError:
        return False
    return True


@pytest.mark.parametrize("seed", range(10))
def test_the_matcher_agrees_with_the_abnf_package(seed):
    random, verdicts = Random(seed), set()
    for _ in range(20):
        lines = random_grammar(random)
        judge = type("Judge", (Rule,), {})
        for line in lines:
            judge.create(line)
        rules = make("\n".join(lines))
        longer = ("".join(random.choices("aab1AB", k=random.randint(3, 7))) for _ in range(40))
        for text in (*strings("ab1AB", 2), *longer):
            expected = parses(judge("nss"), text)
            assert conforms(rules, text) == expected, (lines, text)
            verdicts.add(expected)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    "name", [key for key, rule in known_rules().items() if rfc3986.Rule.get(rule.name)]
)
def test_the_known_rules_agree_with_the_abnf_package(name):
    language, _ = compile_abnf(f"start = {name}", "acme")
    random = Random(name)
    drawn = zip(draws(language.expression, Budget(10**6)), range(25), strict=False)
    for text in {text for text, _ in drawn if text.isascii()}:
        cut = random.randint(0, len(text))
        for variant in (text, text[:cut] + random.choice("a0:./%[") + text[cut + 1 :]):
            accepted = language.pattern.spans(variant) is not None
            assert accepted == parses(rfc3986.Rule(name), variant), variant


def derive(productions, longest):
    """Every short string of each rule, straight from the definition of a grammar."""
    found = {"a": {"a"}, "b": {"b"}} | {name: set() for name in productions}
    size = None
    while size != (size := sum(map(len, found.values()))):
        for name, alternatives in productions.items():
            for symbols in alternatives:
                texts = {""}
                for symbol in symbols:
                    texts = {x + y for x in texts for y in found[symbol] if len(x + y) <= longest}
                found[name] |= texts
    return found


def test_recursion_is_solved_exactly_or_not_at_all():
    random, solved = Random(5234), 0
    for _ in range(300):
        productions = {
            name: [random.choices("aabbXY", k=random.randint(1, 3)) for _ in range(3)]
            for name in "XY"
        }
        abnf = 'NSS = X\na = "a"\nb = "b"\n' + "\n".join(
            f"{name} = {' / '.join(map(' '.join, alternatives))}"
            for name, alternatives in productions.items()
        )
        language, found = compile_abnf(abnf, "acme")
        if language is None:
            assert "abnf-not-checkable" in codes(found)
            continue
        solved += 1
        matched = {s for s in strings("ab", 6) if language.pattern.spans(s) is not None}
        assert matched == derive(productions, 6)["X"], abnf
    assert solved > 50


@pytest.mark.parametrize(
    "abnf",
    [
        'NSS = DIGIT [ "." NSS ]',
        'NSS = DIGIT / NSS "." DIGIT',
        'NSS = DIGIT / NSS "." NSS',
        'list = DIGIT more\nmore = [ "." list ]',
    ],
)
def test_recursion_at_either_end_is_enforced(abnf):
    assert [conforms(abnf, nss) for nss in ("1", "1.2.3", "1.", "12")] == [True, True, False, False]


def test_the_revision_proof_agrees_with_trying_every_short_name():
    random, outcomes = Random(8141), set()
    names = strings("ab1AB", 3)
    for _ in range(60):
        old, new = (make("\n".join(random_grammar(random))) for _ in range(2))
        lost = [nss for nss in names if conforms(old, nss) and not conforms(new, nss)]
        found = [f.example for f in findings(new, previous=old) if f.code == "abnf-narrowed"]
        assert found or not lost
        for nss in (example.removeprefix("urn:acme:") for example in found):
            assert conforms(old, nss)
            assert not conforms(new, nss)
            assert all(len(nss) <= len(other) for other in lost)
        outcomes.add(bool(found))
    assert outcomes == {True, False}


def test_no_conforming_name_goes_on_past_the_failing_character():
    random = Random(3986)
    names = strings("ab1", 4)
    for _ in range(40):
        rules = make("\n".join(random_grammar(random)))
        results = {nss: check(rules, nss) for nss in names}
        good = [nss for nss, result in results.items() if result["valid"]]
        for nss in set(names) - set(good):
            offset = results[nss]["findings"][0]["position"] - len("urn:acme:")
            assert offset == len(nss) or not any(g.startswith(nss[: offset + 1]) for g in good)
