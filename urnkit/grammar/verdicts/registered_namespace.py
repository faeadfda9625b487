"""What checking and resolving need to know of one registered namespace.

The site builds these from its database, and the offline library from a bundle.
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
    successor: str | None = None
    origin: str | None = None  # "iana" or "local". An older bundle does not say.

    @property
    def matcher(self) -> Matcher | None:
        key = self._cache_key
        return None if key is None else matcher_for(*key)

    @property
    def pattern(self) -> NamePattern | None:
        """Its grammar for other languages, or None if it has none that is enforced."""
        from urnkit.grammar.patterns.derive import pattern_for  # A check starts sooner without it.

        return None if self._cache_key is None else pattern_for(*self._cache_key)

    def key_of(self, nss: str) -> str:
        """Return the equivalence key of a normalised NSS."""
        matcher = self.matcher
        if matcher is None or matcher.is_plainly_canonical(nss):  # Then the grammar need not run.
            return equivalence_key(self.nid, nss, None, None)
        return equivalence_key(self.nid, nss, matcher, matcher.spans(nss))

    @cached_property
    def _cache_key(self) -> tuple[str, Rules] | None:
        """The key of its matcher in the cache, without the examples, which decide no verdict."""
        if self.rules is None:
            return None
        return self.nid.lower(), replace(self.rules, examples=(), counterexamples=())

    @cached_property
    def source(self) -> str | None:
        """The specification behind the rules, if they are the built-in ones."""
        return builtin_source(self.nid) if self.rules == builtin_rules(self.nid) else None
