"""A branch's own grammar, which narrows its namespace's and never changes a key."""

from collections.abc import Iterable
from typing import Any, Protocol

from urnkit.grammar import Rules

from .snapshot import matcher_of


class HasRules(Protocol):
    @property
    def prefix(self) -> Any: ...
    @property
    def rules(self) -> Any: ...


class Grammars:
    """The grammars of a branch and of those around it."""

    def __init__(self, branches: Iterable[HasRules]) -> None:
        self.matchers = [
            (each.prefix, matcher_of(each.prefix.split(":")[1], Rules.from_dict(each.rules)))
            for each in branches
            if each.rules
        ]

    def fault(self, urn: str, key: str) -> str:
        """Return how a name breaks one of them, or "". It passes if its key does."""
        for prefix, matcher in self.matchers:
            nss = urn.split(":", 2)[2]
            fault = matcher.fault(nss, matcher.spans(nss))
            if fault and not matcher.accepts(key.split(":", 2)[2]):
                cause = fault.message.replace("The namespace", "The branch")
                return f"{urn} breaks the grammar of the branch “{prefix}”. {cause}"
        return ""
