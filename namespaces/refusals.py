"""The exceptions by which an action is refused, with a message for the person who tried it."""

from collections.abc import Sequence

from urnkit.urn import Finding


class Refused(Exception):
    """A rule forbids the action. The message is for the person who tried it."""

    def __init__(self, message: str, findings: Sequence[Finding] = ()) -> None:
        super().__init__(message)
        self.findings = findings


class NotAllowed(Refused):
    """This person cannot do it, or cannot do it in this state."""


class Stale(Refused):
    """What the person was looking at has since changed."""


class NoteNeeded(Refused):
    """The move needs a written reason."""


class Conflict(Refused):
    """Something that is already recorded stands in the way."""
