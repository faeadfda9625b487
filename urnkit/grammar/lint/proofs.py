"""Prove that a grammar accepts only well-formed NSSs, and give other proofs their shared helpers.

A proof searches for a counterexample. `search(inside, outside, …)` yields the *paths* that match
every expression in `inside` but do not match `outside`. A path is a list of symbol sets, and
picking one symbol from each set gives a *spelling*. For example, the path [{a, b}, {1}] has the
spellings "a1" and "b1".

WRITTEN_NSS matches every well-formed NSS, and NOTHING matches no string. A proof that runs out of
its budget of work gives a warning that says so.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from random import Random

from urnkit.grammar.abnf.findings import error, quote_literal, warning
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import (
    NOTHING,
    WRITTEN_NSS,
)
from urnkit.grammar.automata.search import search
from urnkit.grammar.matching.compiler import Language
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import Finding, URNSyntaxError, parse
from urnkit.urn.limits import GRAMMAR_SECONDS

from .sample_names import name_in

_PATHS_TRIED = 20
_SPELLINGS_TRIED = 400
# A reason to pass to `not_proved`.
OUT_OF_BUDGET = (
    f"the proof passed its limit of {GRAMMAR_SECONDS:g} s of work. Smaller repeat counts and "
    "alternatives that start differently make it shorter"
)


def prove_inside_nss(language: Language, nid: str, budget: Budget) -> list[Finding]:
    """Return a finding if the grammar matches nothing, or matches a string that is not an NSS."""
    line = language.start.line
    if language.expression is NOTHING:
        message = (
            f"{quote_literal(language.start.name)} never ends, so nothing matches it. Add a way "
            "out."
        )
        return [error("abnf-empty", message, line=line)]
    try:
        path = next(search([language.expression], WRITTEN_NSS, budget, alphabet.PLAIN), None)
    except TooComplex:
        return [not_proved("the grammar stays inside the syntax of an NSS", OUT_OF_BUDGET, "2")]
    if path is None:
        return []
    nss = _most_readable(path, language.non_ascii)
    example = name_in(nid, language.nid, nss)
    message = (
        f"The grammar admits {quote_literal(example, 200)}, which §2 forbids. {_objection(nss)}"
    )
    return [warning("abnf-outside-nss", message, section="2", line=line, example=example)]


def _objection(nss: str) -> str:
    """Return why §2 forbids this string as an NSS."""
    try:
        parse(f"urn:xx:{nss}")
    except URNSyntaxError as fault:
        return fault.cause
    # The URN parsed, so the parser must have taken the end of the string for a component.
    return "“?” and “#” end an NSS. Within it, write them as %3F and %23."


def same_grammar(old: Matcher, new: Matcher) -> bool:
    """Return whether both were compiled from the same ABNF rules, so that no proof is needed."""
    if old.language is None or new.language is None:
        return False
    return list(old.language.grammar.values()) == list(new.language.grammar.values())


def _most_readable(path: list[int], non_ascii: str = "") -> str:
    """Return a path's most readable spelling. `non_ascii` is shown for a character beyond ASCII."""
    return alphabet.decode((alphabet.members(symbols)[0] for symbols in path), non_ascii)


def spellings(paths: Iterator[list[int]], tries: int = _SPELLINGS_TRIED) -> Iterator[str]:
    """Yield each path's most readable spelling, followed by `tries` random ones.

    The random ones are needed if there is a check digit, which most spellings get wrong.
    """
    random = Random(8141)  # With a fixed seed, the same grammar always gives the same finding.
    members = cache(alphabet.members)
    for path in islice(paths, _PATHS_TRIED):
        yield _most_readable(path)
        for _ in range(tries):
            yield alphabet.decode(random.choice(members(symbols)) for symbols in path)


def not_proved(claim: str, reason: str, section: str) -> Finding:
    return warning("abnf-not-proved", f"It is not proved that {claim}: {reason}.", section=section)
