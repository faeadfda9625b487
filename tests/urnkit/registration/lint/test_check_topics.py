from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import SHEETS, codes
from urnkit.grammar import Rules, Step
from urnkit.registration import lint_template
from urnkit.urn import NidSet

SILENT = replace(SHEETS, additional_information="")
ONE_REGISTER = "A number is never reused. "


def found(template, **options):
    return codes(lint_template(template, registered=NidSet(["ietf"]), **options))


@pytest.mark.parametrize("syntax", ["Digits.", "Digits, in each use case.", "NSS = 1*DIGIT"])
def test_silence_on_equivalence_is_reported_unless_the_rules_speak(syntax):
    template = replace(SILENT, syntax=syntax)
    assert found(template) == ["equivalence-unstated"]
    assert found(template, rules=Rules(equivalence=(Step("lowercase"),))) == []


@pytest.mark.parametrize(
    "syntax",
    [
        "Digits. No rules for URN-equivalence are added.",
        "The NSS is case\ninsensitive.",
        "Two names are the same if their digits are.",
        "See Section 4 of the handbook.",
    ],
)
def test_ways_to_state_equivalence(syntax):
    assert found(replace(SILENT, syntax=syntax)) == []


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("The society assigns names.", ["uniqueness-unstated"]),
        ("The society assigns names in sequence.", []),
        ("Anyone may make a name from a UUID.", []),
        ("As described in the handbook.", []),
        ("Accredited agencies assign names.", ["uniqueness-unstated", "assigner-unstated"]),
        (ONE_REGISTER + "Assignment is delegated to national herbaria.", ["assigner-unstated"]),
        (ONE_REGISTER + "Only members may assign names.", ["assigner-unstated"]),
        (ONE_REGISTER + "It is delegated to herbaria, which apply to the board.", []),
        (ONE_REGISTER + "The society does not delegate.", []),
        (ONE_REGISTER + "Assignment is delegated and is fully open.", []),
        (ONE_REGISTER + "It is delegated to herbaria, which need no prior approval.", []),
        (ONE_REGISTER + "It is delegated to the holder of each domain name.", []),
        (ONE_REGISTER + "Third parties self-assign names.", []),
        (ONE_REGISTER + "Assignment is delegated, and is not open.", ["assigner-unstated"]),
        ("TBD", ["placeholder"]),
    ],
)
def test_uniqueness_and_assigners(assignment, expected):
    assert found(replace(SHEETS, assignment=assignment)) == expected


@pytest.mark.parametrize(
    ("purpose", "expected"),
    [
        ("Names are urn:ietf:params:sheets:{other}", ["example-other-namespace"]),
        ("One name is urn:plants:17", ["example-other-namespace"]),
        ("They are cited in urn:ietf:rfc:8141", []),
    ],
)
def test_a_template_that_shows_only_other_namespaces_names(purpose, expected):
    assert found(replace(SHEETS, purpose=purpose, syntax="Digits.")) == expected
