"""The Template class: the form that is filled in to register a URN namespace.

It has one attribute for each field of the template in Appendix A of RFC 8141.
"""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

# The heading of each field, in the order of Appendix A.
LABELS = {
    "nid": "Namespace Identifier",
    "version": "Version",
    "date": "Date",
    "registrant": "Registrant",
    "purpose": "Purpose",
    "syntax": "Syntax",
    "assignment": "Assignment",
    "security_and_privacy": "Security and Privacy",
    "interoperability": "Interoperability",
    "resolution": "Resolution",
    "documentation": "Documentation",
    "additional_information": "Additional Information",
    "revision_information": "Revision Information",
}
TEXT_FIELDS = tuple(key for key in LABELS if key not in ("nid", "version", "date"))

# An informal namespace gets a numbered NID, such as "urn-7", only when it is registered. Until then
# its template uses this placeholder. It is a well-formed NID, so examples and grammars can be
# checked, but it can never be registered itself (RFC 8141 §5.2).
PLACEHOLDER_NID = "urn-N"


@dataclass(frozen=True)
class Template:
    """One template. A field that is absent is empty, or None for the version and the date."""

    nid: str = ""
    version: int | None = None
    date: datetime.date | None = None
    registrant: str = ""
    purpose: str = ""
    syntax: str = ""
    assignment: str = ""
    security_and_privacy: str = ""
    interoperability: str = ""
    resolution: str = ""
    documentation: str = ""
    additional_information: str = ""
    revision_information: str = ""

    @classmethod
    def from_texts(cls, texts: Mapping[str, Any], **head: Any) -> Self:
        """Build a template from a mapping that holds its prose fields. Other keys are ignored.

        Pass `nid`, `version` and `date` as keyword arguments.
        """
        prose: dict[str, Any] = {key: texts.get(key) or "" for key in TEXT_FIELDS}
        return cls(**head, **prose)

    def texts(self) -> dict[str, str]:
        """The prose fields, in the order of Appendix A."""
        return {key: getattr(self, key) for key in TEXT_FIELDS}

    def as_dict(self) -> dict[str, Any]:
        """The JSON form, in which a missing field is null."""
        return {
            "nid": self.nid or None,
            "version": self.version,
            "date": self.date.isoformat() if self.date else None,
            **{key: text or None for key, text in self.texts().items()},
        }
