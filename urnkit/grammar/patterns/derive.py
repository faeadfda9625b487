"""Derive a namespace's NamePattern from its rules, by running the steps of this package.

A NamePattern holds the namespace's grammar as a regex and as strict ABNF, for other programs to
use.
"""

from functools import lru_cache

from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import NOTHING, Expression
from urnkit.grammar.matching.matcher import CACHED_MATCHERS, Matcher, matcher_for
from urnkit.grammar.rules.definition import Rules

from .backtracking import is_safe
from .disambiguate import disambiguate
from .name_pattern import NamePattern
from .simplify import Simplifier
from .small_counts import with_small_counts
from .well_formed import well_formed
from .write_abnf import write_abnf
from .write_regex import write_regex

# The work is limited in steps and not in time, so that every machine gives the same pattern.
_BUDGET_STEPS = 1_500_000


@lru_cache(CACHED_MATCHERS)
def pattern_for(nid: str, rules: Rules) -> NamePattern | None:
    """Return the cached pattern of registered rules."""
    return derive_pattern(matcher_for(nid, rules), nid)


def derive_pattern(matcher: Matcher, nid: str) -> NamePattern | None:
    """Return a namespace's pattern, or None if it has no enforced grammar. `nid` is lower-case."""
    if matcher.language is None:  # `language` is the compiled grammar.
        return None
    try:
        regex = _regex(matcher.language.expression, nid)
    except TooComplex:
        regex = None
    # A regex cannot run validators such as check digits, so with those it accepts too much.
    exact = regex is not None and not matcher.validators
    return NamePattern(regex, exact, write_abnf(matcher.language, nid))


def _regex(grammar: Expression, nid: str) -> str | None:
    """Return the regex for a whole name.

    Return None if the grammar matches no NSS, or if a regex engine could backtrack too much.
    """
    # The steps make their new expressions through `build`, which charges the work to one budget.
    build = Simplifier(Budget(_BUDGET_STEPS))
    nss = well_formed(grammar, build)  # Keep only what RFC 8141 allows in an NSS.
    if nss is NOTHING:
        return None
    nss = disambiguate(nss, build)  # Rewrite the pieces that would backtrack.
    nss = with_small_counts(nss)  # Split the repeat counts that are too large for RE2.
    # Check the final expression, so that its safety does not depend on the steps above.
    if not is_safe(nss, build.budget):
        return None
    return write_regex(nid, nss)
