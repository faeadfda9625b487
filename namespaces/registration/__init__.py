"""The Appendix A document: read, write, lint and compare. Needs no Django."""

from .diff import diff_words
from .errors import UnreadableDocument
from .examples import example_urns
from .lint import lint, lint_reading
from .placeholder import fill_placeholder
from .reader import Reading, read_document
from .template import LABELS, PLACEHOLDER_NID, TEXT_FIELDS, Template
from .text import clean_text, one_line
from .writer import write_template

__all__ = [
    "LABELS",
    "PLACEHOLDER_NID",
    "TEXT_FIELDS",
    "Reading",
    "Template",
    "UnreadableDocument",
    "clean_text",
    "diff_words",
    "example_urns",
    "fill_placeholder",
    "lint",
    "lint_reading",
    "one_line",
    "read_document",
    "write_template",
]
