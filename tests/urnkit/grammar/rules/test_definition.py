import json

import pytest

from urnkit.grammar import Rules, format_steps, parse_steps

FULL = {
    "abnf": "NSS = 1*DIGIT",
    "examples": ["urn:acme:18"],
    "counterexamples": ["urn:acme:x"],
    "validators": [{"name": "luhn", "part": None}],
    "equivalence": [{"name": "ignore-characters", "part": "serial", "characters": "-."}],
    "resolver": {"kind": "url", "template": "https://example.org/{NSS}"},
}


def test_rules_survive_json_and_can_key_a_dict():
    rules = Rules.from_dict(FULL)
    assert json.loads(json.dumps(rules.as_dict())) == FULL
    assert {rules: 1}[Rules.from_dict(rules.as_dict())] == 1


@pytest.mark.parametrize("data", [None, {}, {"abnf": " \n"}, dict.fromkeys(FULL)])
def test_empty_rules_are_false(data):
    assert not Rules.from_dict(data)


@pytest.mark.parametrize("key", FULL)
def test_any_one_field_makes_rules_true(key):
    assert Rules.from_dict({key: FULL[key]})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "must be an object"),
        ({"grammar": ""}, "no key “grammar”"),
        ({"abnf": 1}, "“abnf” must be a string"),
        ({"examples": "urn:acme:1"}, "must be a list"),
        ({"examples": ["a", 2]}, "Item 2 of “examples”"),
        ({"validators": ["luhn"]}, "must be an object"),
        ({"validators": [{"part": "a"}]}, "needs a “name”"),
        ({"resolver": {"kind": "ftp", "template": ""}}, "“url” or “rfc2169”"),
        ({"resolver": "https://example.org/"}, "must be an object"),
    ],
)
def test_a_bad_shape_is_refused_with_its_cause(data, cause):
    with pytest.raises(ValueError, match=cause):
        Rules.from_dict(data)


def test_steps_read_back_from_their_text():
    steps = parse_steps("Lowercase ProviderId\n\n  ignore-characters nss -\r\nisbn")
    assert steps == [
        {"name": "lowercase", "part": "ProviderId"},
        {"name": "ignore-characters", "part": None, "characters": "-"},
        {"name": "isbn", "part": None},
    ]
    assert format_steps(steps) == "lowercase ProviderId\nignore-characters NSS -\nisbn NSS"
    assert parse_steps(format_steps(steps)) == steps


@pytest.mark.parametrize(
    "line",
    [
        "shout NSS",
        "ignore-characters -",
        "ignore-characters NSS é",
        "lowercase NSS x",
        "none-of a b c",
        "reserved",
    ],
)
def test_a_bad_step_names_its_line(line):
    with pytest.raises(ValueError, match=r"^Line 3: "):
        parse_steps(f"lowercase\n\n{line}")
