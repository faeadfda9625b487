"""The Appendix A document: read, write, lint and compare. Needs no Django."""

from .template import LABELS, PLACEHOLDER_NID, TEXT_FIELDS, Template

__all__ = ["LABELS", "PLACEHOLDER_NID", "TEXT_FIELDS", "Template"]
