"""The Finding: one error or warning about a URN, a NID, a template or a namespace's rules.

Every check returns a list of these, so the pages, the API and the command show them alike.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

Severity = Literal["error", "warning"]


@dataclass(frozen=True, slots=True)
class Finding:
    """What is wrong and how to mend it. An error blocks a submission; a warning does not.

    `section` cites the rule that was broken. A bare number, such as "5.1", is a section of RFC
    8141. Any other source is named, as in "RFC 4198 §3".
    """

    code: str  # a stable name for programs, such as "nid-too-short"
    severity: Severity
    field: str  # what it is about, such as "urn", "nid" or "syntax"; "" for a whole document
    message: str
    section: str
    position: int | None = None  # of the faulty character, counted from 0
    line: int | None = None  # in the field or the document, counted from 1
    example: str | None = None  # a name that shows the fault, or its correction

    @property
    def is_error(self) -> bool:
        return self.severity == "error"

    def as_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "code": self.code,
            "severity": self.severity,
            "field": self.field,
            "message": self.message,
            "section": self.section,
        }
        if self.position is not None:
            data["position"] = self.position
        if self.line is not None:
            data["line"] = self.line
        if self.example is not None:
            data["example"] = self.example
        return data


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(finding.is_error for finding in findings)
