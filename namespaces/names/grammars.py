"""Check a name against the grammars of the branches that enclose it.

A branch's grammar only refuses names that its namespace would accept. It never changes a key.
"""

from collections.abc import Iterable
from typing import Any, Protocol

from urnkit.grammar import Rules

from .snapshot import matcher_of


class HasRules(Protocol):
    """A branch, or anything else that has a branch's prefix and stored rules."""

    @property
    def prefix(self) -> Any: ...
    @property
    def rules(self) -> Any: ...


class Grammars:
    """The grammars of a branch and of those around it."""

    def __init__(self, branches: Iterable[HasRules]) -> None:
        self.matchers = [
            (branch.prefix, matcher_of(branch.prefix.split(":")[1], Rules.from_dict(branch.rules)))
            for branch in branches
            if branch.rules
        ]

    def fault(self, urn: str, key: str) -> str:
        """Return how a name breaks a grammar, or "". Either the URN or its key must conform."""
        for prefix, matcher in self.matchers:
            nss = urn.split(":", 2)[2]
            fault = matcher.fault(nss, matcher.spans(nss))
            if fault and not matcher.accepts(key.split(":", 2)[2]):
                cause = fault.message.replace("The namespace", "The branch")
                return f"{urn} breaks the grammar of the branch “{prefix}”. {cause}"
        return ""
