"""A namespace's grammar, in forms that other languages can run."""

from typing import Any, NamedTuple


class NamePattern(NamedTuple):
    """A regular expression and an ABNF grammar for "urn:", the NID and the NSS together.

    docs/patterns.md describes how other programs use them.
    """

    regex: str | None  # None if no regex could be proved safe from excessive backtracking
    # Whether `regex` accepts the same names as the rules, apart from the limit on a name's length.
    # It does not if the rules also have validators, such as a check digit.
    exact: bool
    abnf: str

    def as_dict(self) -> dict[str, Any]:
        return self._asdict()
