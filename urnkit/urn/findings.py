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

    `section` is a bare number for RFC 8141 ("5.1") and names any other source ("RFC 4198 §3").
    """

    code: str
    severity: Severity
    field: str
    message: str
    section: str
    position: int | None = None
    line: int | None = None
    example: str | None = None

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
