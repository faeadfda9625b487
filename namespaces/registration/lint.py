"""Every finding for one template."""

from collections.abc import Container
from typing import Any

from namespaces.urn import Finding, NidSet, check_formal_nid

from .template import LABELS, Template


def lint(
    template: Template,
    *,
    kind: str = "formal",
    is_new: bool = True,
    is_revision: bool = False,
    fast_track: bool = False,
    registered: NidSet,
    requested: Container[str] = (),
    rules: Any = None,
    previous: Template | None = None,
    previous_rules: Any = None,
    document: str = "",
) -> list[Finding]:
    findings = []
    required = list(LABELS)[3:10]
    if is_new and kind == "formal":
        if template.nid:
            findings += check_formal_nid(template.nid, registered, requested)
        else:
            required.insert(0, "nid")
    if is_revision:
        required.append("revision_information")
    for key in required:
        if not getattr(template, key):
            message = f"{LABELS[key]} is missing. Fill it in."
            findings.append(Finding("missing-field", "error", key, message, "Appendix A"))
    return sorted(findings, key=lambda finding: not finding.is_error)
