"""Check a name against the grammars of the branches that enclose it.

A branch can have a grammar that is stricter than its namespace's, such as one that allows only
digits after the prefix. That grammar can refuse a name, but never changes the name's key.
"""

from collections.abc import Iterable
from typing import Any, Protocol

from urnkit.grammar import Rules

from .snapshot import matcher_of


class HasRules(Protocol):
    """A branch, or anything else that has a branch's prefix and stored rules."""

    @property
    def prefix(self) -> Any: ...  # such as "urn:example:maps:"
    @property
    def rules(self) -> Any: ...  # a dictionary for `Rules.from_dict`, empty if there is no grammar


class Grammars:
    """The compiled grammars of a branch and of the branches that enclose it."""

    def __init__(self, branches: Iterable[HasRules]) -> None:
        # Pairs of a branch's prefix and its compiled grammar. `matcher_of` needs the NID, which is
        # the second part of the prefix.
        self.matchers = [
            (branch.prefix, matcher_of(branch.prefix.split(":")[1], Rules.from_dict(branch.rules)))
            for branch in branches
            if branch.rules
        ]

    def fault(self, urn: str, key: str) -> str:
        """Return a message about the first grammar that a name breaks, or "" if it breaks none.

        A name passes if the grammar accepts either its own spelling or its equivalence key.
        """
        for prefix, matcher in self.matchers:
            nss = urn.split(":", 2)[2]
            fault = matcher.fault(nss, matcher.spans(nss))
            if fault and not matcher.accepts(key.split(":", 2)[2]):
                cause = fault.message.replace("The namespace", "The branch")
                return f"{urn} breaks the grammar of the branch “{prefix}”. {cause}"
        return ""
