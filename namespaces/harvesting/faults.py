"""Define the errors that stop a harvest from reading its source, a repository's list of records.

Their messages are shown to the branch's maintainers. Each gives the cause, and then what to change.
"""

# Advice with which several messages end.
BOT_WALL = (
    "If the address is right, a bot wall or a sign-in page probably stands in front of it. Ask "
    "its operator to let this site through."
)
TELL_OPERATOR = "If that lasts, tell the repository’s operator."


class SourceFault(Exception):
    """The source cannot be read any further."""


class TransientFault(SourceFault):
    """A fault that may be gone on another try, such as a timeout."""


class SourceBusy(SourceFault):
    """The source has asked, with Retry-After, to be left alone for so many seconds."""

    def __init__(self, seconds: float) -> None:
        wait = f"{seconds:,.0f} seconds"
        if seconds >= 2 * 3600:
            wait = f"{seconds / 3600:,.0f} hours"
        super().__init__(
            f"It is busy, and asks for a long wait: {wait}. If that lasts, ask its operator to "
            "allow this site more requests."
        )
        self.seconds = seconds
