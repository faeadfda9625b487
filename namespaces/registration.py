"""The public names for reading and writing templates. Their code lies in urnkit.registration."""

from urnkit.registration import Template, UnreadableDocument, read_document, write_template

__all__ = ["Template", "UnreadableDocument", "read_document", "write_template"]
