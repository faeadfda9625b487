"""No expression that is given out can make an engine backtrack much."""

import pytest

from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.patterns.backtracking import is_safe

from .cases import local

SLOW_AS_WRITTEN = [
    "1*( 1*DIGIT )",
    '1*( DIGIT / "1" DIGIT )',
    '1*( 1*DIGIT [ "-" ] )',
    '*( *DIGIT *"a" ) "."',
    '1*DIGIT [ "." ] 1*DIGIT',
    '1*( DIGIT / ":" ) ":" 1*( DIGIT / ":" )',
    '30( [ DIGIT ] [ "-" ] ) "."',
    '*500DIGIT [ "-" ] *500DIGIT "."',
]
STAIRS = " / ".join(f'"{("abc" * 50)[:length]}"' for length in range(1, 130))
NESTED = "r0\n" + "".join(f'r{n} = "a" [ "-" r{n + 1} ] "b"\n' for n in range(25)) + 'r25 = "c"'


def is_safe_as_written(body):
    return is_safe(local(f"NSS = {body}").matcher.expression, Budget(10**6))


@pytest.mark.parametrize("body", SLOW_AS_WRITTEN)
def test_the_proof_refuses_what_would_backtrack(body):
    assert not is_safe_as_written(body)


@pytest.mark.parametrize(
    "body", ['1*DIGIT *( "." 1*DIGIT )', "alphanum [ *ldh alphanum ]", '"a" 1*ALPHA / 1*alphanum']
)
def test_the_proof_allows_a_few_paths(body):
    assert is_safe_as_written(body)


@pytest.mark.parametrize("body", SLOW_AS_WRITTEN[:6])
def test_what_would_backtrack_is_rewritten(body):
    assert local(f"NSS = {body}").pattern.regex


@pytest.mark.parametrize(
    "body",
    [
        '*ALPHA "a" 30ALPHA *ALPHA "b" 30ALPHA',  # Its automaton has a billion states.
        "1*900VCHAR",  # It counts characters, of which an escape is three.
        '" "',  # No URN holds a space.
        STAIRS,
        NESTED,
    ],
    ids=["states", "counted escapes", "no name", "stairs", "nested"],
)
def test_a_grammar_with_no_short_safe_expression_still_gets_its_abnf(body):
    regex, exact, abnf = local(f"NSS = {body}").pattern
    assert (regex, exact) == (None, False)
    assert abnf.startswith('assigned-name = "urn:acme:" NSS\n')
