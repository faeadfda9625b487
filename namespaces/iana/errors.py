"""The two ways in which an import can fail."""


class ImportRefused(Exception):
    """The import cannot go on, and has changed nothing. The message names the cause."""


class Unavailable(Exception):
    """One text cannot be had, which is reported while the rest of the import goes on."""
