"""The exceptions by which an action is refused, with a message for the person who tried it.

The code that writes raises them, and knows nothing of its caller. A page shows the message, the API
turns the class into an HTTP status, and a command prints the message and fails.
"""

from collections.abc import Sequence

from urnkit.urn import Finding


class Refused(Exception):
    """A rule forbids the action. The message is for the person who tried it."""

    field = ""  # the field of a form that is at fault, if one is

    def __init__(self, message: str, findings: Sequence[Finding] = (), field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.findings = findings
        if field:
            self.field = field


class NotAllowed(Refused):
    """This person cannot do it, or cannot do it in this state."""


class Stale(Refused):
    """What the person was looking at has since changed."""


class NoteNeeded(Refused):
    """The action needs a written reason, and none was given."""

    field = "reason"


class Conflict(Refused):
    """Something that is already recorded stands in the way."""


class Busy(Refused):
    """Other work must end first. The same action may succeed in a moment."""


class SiteHeld(Refused):
    """The site was restored from a backup, and a registrar has not yet resumed it.

    Until then it assigns nothing new, which might have been assigned already since the backup.
    """
