"""The verdict on a URN: §2's syntax, then the registry (§1), then its namespace's own rules."""

import time
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from urnkit.grammar.matching.matcher import equivalence_key, parts_of
from urnkit.grammar.matching.mismatch_messages import Fault
from urnkit.urn import URN, Finding, URNSyntaxError, display, display_findings, parse
from urnkit.urn.findings import Severity
from urnkit.urn.legacy import PLAIN_NAME, older_syntaxes, rewrite_finding
from urnkit.urn.limits import BATCH_SECONDS, URN_LENGTH

from .registered_namespace import RegisteredNamespace

_TOO_LONG = f"A URN can have at most {URN_LENGTH:,} characters here."


class Verdict(NamedTuple):
    """All that is known of a checked string. One that is malformed has no components."""

    input: str
    status: str  # malformed, unregistered, registered, conforming or nonconforming
    findings: list[Finding]
    accepted_by: list[str]
    parts: dict[str, str]
    nid: str | None = None
    nss: str | None = None
    r_component: str | None = None
    q_component: str | None = None
    f_component: str | None = None
    normalized: str | None = None
    display: str | None = None
    equivalence_key: str | None = None

    @property
    def valid(self) -> bool:
        return self.status in ("registered", "conforming")

    @property
    def assigned_name(self) -> str:
        return f"urn:{self.nid}:{self.nss}"

    def as_dict(self) -> dict[str, Any]:
        """Return it with the keys of the API, ready for JSON."""
        return {
            "input": self.input,
            "valid": self.valid,
            "status": self.status,
            "nid": self.nid,
            "nss": self.nss,
            "r_component": self.r_component,
            "q_component": self.q_component,
            "f_component": self.f_component,
            "normalized": self.normalized,
            "display": self.display,
            "equivalence_key": self.equivalence_key,
            "parts": self.parts,
            "accepted_by": self.accepted_by,
            "findings": [each.as_dict() for each in self.findings] if self.findings else [],
        }


def parse_within_limit(text: str) -> URN:
    if len(text) > URN_LENGTH:
        raise URNSyntaxError(_TOO_LONG, URN_LENGTH)
    return parse(text)


def check_urn(text: str, entries: Mapping[str, RegisteredNamespace]) -> Verdict:
    """Return the verdict on any string. `entries` is keyed by lower-case NID."""
    if len(text) > URN_LENGTH:
        finding = Finding("urn-too-long", "error", "urn", _TOO_LONG, "2", URN_LENGTH)
        return Verdict(text, "malformed", [finding], [], {})
    if plain := PLAIN_NAME.fullmatch(text):  # Most names are, and need no more parsing.
        nid, nss = plain[1].lower(), plain[2]
        r_component = q_component = f_component = None
        normalized = shown = f"urn:{nid}:{nss}"
        accepted_by = ["rfc8141", "rfc2141", "draft-06"]
    else:
        older = older_syntaxes(text)
        try:
            nid, nss, r_component, q_component, f_component = urn = parse(text)
        except URNSyntaxError as fault:
            rewrite = rewrite_finding(text, older)
            findings = [fault.as_finding(), *filter(None, [rewrite])]
            return Verdict(text, "malformed", findings, older, {})
        shown = display(normalized := str(urn))
        accepted_by = ["rfc8141", *older]

    findings = []
    status, matcher, spans = "registered", None, None
    parts: dict[str, str] = {}
    entry = entries.get(nid)
    if entry is None:
        status = "unregistered"
        findings.append(_unregistered(nid))
    else:
        if (matcher := entry.matcher) is not None:
            spans = matcher.spans(nss)
            parts = parts_of(nss, spans)
            if broken := matcher.fault(nss, spans):
                status = "nonconforming"
                findings.append(_about_nss(broken, "error", entry))
            else:
                status = "conforming" if matcher.is_decisive else status
                for advice in matcher.advice(nss, spans or []):
                    findings.append(_about_nss(advice, "warning", entry))
        if entry.status != "active":
            findings.append(_retired(entry))
    if nid == "urn" or nss[:4].lower() == "urn:":
        findings.append(_doubled(nid, nss))
    if not plain:
        findings += display_findings(text)

    components = nid, nss, r_component, q_component, f_component
    key = equivalence_key(nid, nss, matcher, spans)
    return Verdict(text, status, findings, accepted_by, parts, *components, normalized, shown, key)


class BatchTooCostly(ValueError):
    pass


def check_urns(
    texts: Iterable[str], entries: Mapping[str, RegisteredNamespace]
) -> Iterator[Verdict]:
    """Yield the verdict on each URN, or raise BatchTooCostly when time runs out."""
    deadline = time.thread_time() + BATCH_SECONDS
    earliest = time.monotonic() + BATCH_SECONDS  # This clock is much cheaper to read.
    for text in texts:
        if time.monotonic() > earliest and time.thread_time() > deadline:
            raise BatchTooCostly(
                f"A batch is limited to {BATCH_SECONDS:g} seconds of work, and this one needs "
                "more. Check it in parts."
            )
        yield check_urn(text, entries)


def compare_urns(a: str, b: str, entries: Mapping[str, RegisteredNamespace]) -> dict[str, Any]:
    """Whether two URNs are equivalent, and on what basis. Raises URNSyntaxError."""
    first, second = parse_within_limit(a), parse_within_limit(b)
    basis = None
    if first.assigned_name == second.assigned_name:
        basis = "generic"
    elif first.nid == second.nid and (entry := entries.get(first.nid)):
        basis = "namespace" if entry.key_of(first.nss) == entry.key_of(second.nss) else None
    return {"equivalent": basis is not None, "basis": basis}


def _about_nss(fault: Fault, severity: Severity, entry: RegisteredNamespace) -> Finding:
    position = None if fault.offset is None else len(f"urn:{entry.nid}:") + fault.offset
    return Finding(fault.code, severity, "urn", fault.message, entry.source or "6.4.2", position)


@lru_cache(1024)
def _unregistered(nid: str) -> Finding:
    if nid.startswith("x-"):
        message = (
            "Experimental “X-” namespaces were never registered, so this is not a valid URN. "
            "Use “urn:example:” to experiment, or register a namespace."
        )
        return Finding("nid-experimental", "error", "urn", message, "5", len("urn:"))
    message = (
        f"The NID “{nid}” is not registered here, so this is not a valid URN. "
        "Check its spelling, or register the namespace."
    )
    return Finding("nid-unregistered", "error", "urn", message, "1", len("urn:"))


def _doubled(nid: str, nss: str) -> Finding:
    meant = f"urn:{nss}" if nid == "urn" else nss
    message = "“urn:” stands twice, as if a prefix had been put before a whole URN."
    return Finding("urn-doubled-prefix", "warning", "urn", message, "2", example=meant)


def _retired(entry: RegisteredNamespace) -> Finding:
    advice = f"Use “{entry.successor}” for new ones." if entry.successor else "Assign no new ones."
    message = f"The namespace “{entry.nid}” is {entry.status}. Its names stay valid. {advice}"
    return Finding(f"namespace-{entry.status}", "warning", "urn", message, "5", len("urn:"))
