"""The public names for parsing and comparing URNs. Their code lies in urnkit.urn."""

from urnkit.urn import URN, Finding, URNSyntaxError, accepted_by, equivalent, parse

__all__ = ["URN", "Finding", "URNSyntaxError", "accepted_by", "equivalent", "parse"]
