"""Derive a namespace's NamePattern from its rules, by running the steps of this package."""

from functools import lru_cache

from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import NOTHING, Expression
from urnkit.grammar.matching.matcher import CACHED_MATCHERS, Matcher, matcher_for
from urnkit.grammar.rules.definition import Rules

from .backtracking import is_safe
from .disambiguate import disambiguate
from .name_pattern import NamePattern
from .simplify import Simplifier
from .well_formed import well_formed
from .write_abnf import write_abnf
from .write_regex import with_small_counts, write_regex

# No deadline, so that every worker and every copy of urnkit gives the same pattern.
_BUDGET_STEPS = 1_500_000


@lru_cache(CACHED_MATCHERS)
def pattern_for(nid: str, rules: Rules) -> NamePattern | None:
    """Return the cached pattern of registered rules."""
    return derive_pattern(matcher_for(nid, rules), nid)


def derive_pattern(matcher: Matcher, nid: str) -> NamePattern | None:
    """Return the pattern of a lower-case NID, or None if the matcher enforces no grammar."""
    if matcher.language is None:
        return None
    try:
        regex = _regex(matcher.language.expression, nid)
    except TooComplex:
        regex = None
    exact = regex is not None and not matcher.validators
    return NamePattern(regex, exact, write_abnf(matcher.language, nid))


def _regex(grammar: Expression, nid: str) -> str | None:
    """Return the regex for a whole name, or None if no NSS matches or the regex is not safe."""
    build = Simplifier(Budget(_BUDGET_STEPS))
    nss = well_formed(grammar, build)
    if nss is NOTHING:
        return None
    nss = with_small_counts(disambiguate(nss, build))
    # Check the final expression, so that its safety does not depend on the steps above.
    if not is_safe(nss, build.budget):
        return None
    return write_regex(nid, nss)
