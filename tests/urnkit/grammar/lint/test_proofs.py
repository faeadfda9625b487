import pytest

from tests.urnkit.grammar.helpers import codes, conforms, findings, make
from urnkit.grammar import Rules
from urnkit.grammar.automata.budget import Budget, TooComplex

# Its automaton must remember the last 41 characters.
EXPLOSIVE = 'NSS = *( "a" / "b" ) "a" 40( "a" / "b" )'


@pytest.mark.parametrize(
    ("abnf", "nss"),
    [
        ("NSS = *DIGIT", ""),
        ('NSS = 1*( ALPHA / "/" )', "/"),
        ('NSS = "id:" 1*VCHAR', "id:%"),
        ('NSS = "%" HEXDIG ALPHA', "%ag"),
        ('NSS = 3DIGIT [ "#" ]', "000#"),
        ("NSS = ALPHA / %x410-44F", "А"),
        ("NSS = ALPHA / %x00", "␀"),
        ("NSS = ALPHA / %xD800", "�"),
    ],
)
def test_the_shortest_string_outside_the_nss_is_shown(abnf, nss):
    found = [(f.code, f.severity, f.example) for f in findings(abnf)]
    assert found == [("abnf-outside-nss", "warning", f"urn:acme:{nss}")]


@pytest.mark.parametrize("example", ["kew:17", "urn:acme:kew:17"])
def test_a_lost_equivalence_is_shown_on_the_registrants_own_example(example):
    abnf = 'NSS = 1*ALPHA ":" 1*DIGIT'
    old = make(abnf, equivalence="lowercase NSS", examples=[example])
    found = [(f.code, f.example) for f in findings(abnf, previous=old)]
    assert ("equivalence-narrowed", "urn:acme:KEW:17") in found


def test_the_widest_lawful_grammar_is_proved_both_ways():
    assert findings('NSS = pchar *( "/" / pchar )', previous=Rules()) == []


@pytest.mark.parametrize(
    ("old", "new", "nss"),
    [
        ("NSS = 1*DIGIT", "NSS = 1*8DIGIT", "000000000"),
        ('NSS = "a"', 'NSS = %s"a"', "A"),
        ('name = "urn:acme:" 1*alphanum', "NSS = 1*ALPHA", "0"),
        ("NSS = 1*pchar", 'NSS = 1*( unreserved / sub-delims / ":" / "@" )', "%00"),
        ("", "NSS = 1*ALPHA", "0"),
        ("NSS = <never enforced>", "NSS = 1*ALPHA", "0"),
    ],
)
def test_a_narrowing_revision_shows_the_shortest_lost_name(old, new, nss):
    found = [(f.code, f.severity, f.example) for f in findings(new, previous=make(old))]
    assert found == [("abnf-narrowed", "warning", f"urn:acme:{nss}")]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("NSS = 1*DIGIT", "NSS = 1*HEXDIG"),
        ('NSS = DIGIT *( "." DIGIT )', 'name = "urn:acme:" *( DIGIT "." ) DIGIT'),
        ("NSS = 1*( DIGIT / SP )", "NSS = 1*DIGIT"),  # what is lost was never a URN
        ('NSS = "%" DIGIT %x61-66', 'NSS = "%" DIGIT %x41-46'),  # the same names, by §3.1
        ("NSS = 1*DIGIT", ""),
    ],
)
def test_a_revision_that_loses_no_name_is_proved(old, new):
    assert findings(new, previous=make(old)) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (make("NSS = 8DIGIT"), make("NSS = 8DIGIT", validators="luhn")),
        (Rules(), make(validators="isbn")),
        (
            make('NSS = ALPHA [ ":" 8DIGIT ]'),
            make('NSS = ALPHA [ ":" day ]\nday = 8DIGIT', validators="calendar-date day"),
        ),
        (
            make("NSS = 4*6DIGIT", validators="mod97-10"),
            make("NSS = 4*5DIGIT", validators="mod97-10"),
        ),
        (
            make("NSS = n DIGIT\nn = 3DIGIT", validators="luhn n"),
            make("NSS = DIGIT n\nn = 3DIGIT", validators="luhn n"),
        ),
        (make("NSS = 1*ALPHA"), make("NSS = 1*ALPHA", validators="none-of NSS administrator")),
    ],
)
def test_a_lost_name_is_one_that_passed_the_old_validators(old, new):
    [found] = findings(new, previous=old)
    nss = found.example.removeprefix("urn:acme:")
    assert found.code == "abnf-narrowed"
    assert conforms(old, nss) or not old
    assert not conforms(new, nss)


def test_a_validator_that_keeps_its_place_does_not_narrow():
    old = make('NSS = n ":" ALPHA\nn = 4DIGIT', validators="luhn n")
    new = make('NSS = m ":" 1*ALPHA\nm = 4*6DIGIT', validators="luhn m")
    assert findings(new, previous=old) == []


def test_a_validator_that_cannot_be_decided_is_not_proved():
    abnf = 'NSS = "19" 2DIGIT'
    found = findings(make(abnf, validators="calendar-date"), previous=make(abnf))
    assert codes(found) == ["abnf-not-proved"]


def test_a_proof_past_its_budget_says_so_and_the_grammar_is_still_enforced():
    [found] = findings(EXPLOSIVE)
    assert (found.code, found.severity) == ("abnf-not-proved", "warning")
    assert "not proved" in found.message
    assert conforms(EXPLOSIVE, "a" + "b" * 40)
    assert not conforms(EXPLOSIVE, "b" * 41)


def test_an_unchanged_grammar_needs_no_revision_proof():
    found = findings(f"{EXPLOSIVE} ; a new comment", previous=make(EXPLOSIVE))
    assert [f.section for f in found] == ["2"]


def test_a_budget_ends_at_its_deadline_whatever_steps_remain():
    with pytest.raises(TooComplex):
        Budget(1_000, deadline=0).renewed().spend(1)
