"""A namespace's grammar, in forms that other languages can run."""

from typing import Any, NamedTuple


class NamePattern(NamedTuple):
    """A regular expression and an ABNF grammar for a whole assigned-name. See docs/patterns.md."""

    regex: str | None  # None if no expression could be proved safe
    exact: bool  # whether `regex` refuses all that the rules refuse, but for a name's length
    abnf: str

    def as_dict(self) -> dict[str, Any]:
        return self._asdict()
