"""The error for a file from which no template can be read."""


class UnreadableDocument(ValueError):
    """No template can be read. The message names the cause and the mend."""
