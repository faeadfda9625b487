"""What checking and resolving need to know of one registered namespace.

The site builds these from its database. The offline library builds them from its built-in data, or
from a *bundle*, which is a file of namespaces that a site exports.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from urnkit.grammar.builtin.loader import builtin_rules, builtin_source
from urnkit.grammar.matching.matcher import Matcher, equivalence_key, matcher_for
from urnkit.grammar.patterns.name_pattern import NamePattern
from urnkit.grammar.rules.definition import Rules


@dataclass(frozen=True)
class RegisteredNamespace:
    """A registered NID with its status and its rules, which are compiled on first use."""

    nid: str
    status: str = "active"
    rules: Rules | None = None
    successor: str | None = None  # the NID to use instead, if this one is no longer active
    origin: str | None = None  # "iana" or "local", or None if it came from an older bundle

    @property
    def matcher(self) -> Matcher | None:
        """The compiled rules, or None if the namespace has no rules."""
        key = self._cache_key
        return None if key is None else matcher_for(*key)

    @property
    def pattern(self) -> NamePattern | None:
        """The grammar as a regex and as ABNF for other programs, or None if none is enforced."""
        # Imported here, so that a program which only checks URNs starts sooner.
        from urnkit.grammar.patterns.derive import pattern_for

        return None if self._cache_key is None else pattern_for(*self._cache_key)

    def key_of(self, nss: str) -> str:
        """Return the equivalence key of a normalised NSS."""
        matcher = self.matcher
        if matcher is None or matcher.canonicalizer.is_plainly_canonical(nss):
            # No equivalence rule would change the NSS, so there is no need to find its parts.
            return equivalence_key(self.nid, nss, matcher=None, spans=None)
        return equivalence_key(self.nid, nss, matcher, matcher.spans(nss))

    @cached_property
    def _cache_key(self) -> tuple[str, Rules] | None:
        """The NID and the rules, under which the matcher and the pattern are cached.

        The examples are left out, because they do not affect any verdict.
        """
        if self.rules is None:
            return None
        return self.nid.lower(), replace(self.rules, examples=(), counterexamples=())

    @cached_property
    def source(self) -> str | None:
        """The specification behind the rules, if they are the built-in ones."""
        return builtin_source(self.nid) if self.rules == builtin_rules(self.nid) else None
