class UnreadableDocument(ValueError):
    """No template can be read. The message names the cause and the mend."""
