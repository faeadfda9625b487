"""Check one URN or a list of them, and compare two URNs.

A check has three stages: the syntax of RFC 8141 §2, whether the NID is registered (§1), and the
namespace's own rules. `check_urn` runs for every URN that is checked, so its common path is written
out in one function and makes few calls.

A namespace's `matcher` is its rules in compiled form. The numbers in findings, such as "2" and
"6.4.2", are sections of RFC 8141.
"""

import time
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from urnkit.grammar.automata.re2_pattern import Groups, Spans
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.matching.mismatch_messages import Fault
from urnkit.urn import URN, Finding, URNSyntaxError, display_findings, parse
from urnkit.urn.findings import Severity
from urnkit.urn.legacy import PLAIN_NAME, older_syntaxes, rewrite_finding
from urnkit.urn.limits import BATCH_SECONDS, URN_LENGTH

from .registered_namespace import RegisteredNamespace
from .verdict import Status, Verdict

IS_A_NID_NEEDED = (
    "Do you need a NID at all? “urn:uuid:” will do if names need only be unique, “tag:” if they "
    "should be readable, https if they should lead to a page, and a branch of an existing "
    "namespace if one covers your field. Otherwise, register one."
)
_TOO_LONG = f"A URN can have at most {URN_LENGTH:,} characters here."


def parse_within_limit(text: str) -> URN:
    """Parse a URN, and also raise URNSyntaxError if it is longer than URN_LENGTH."""
    if len(text) > URN_LENGTH:
        raise URNSyntaxError(_TOO_LONG, URN_LENGTH)
    return parse(text)


def check_urn(text: str, entries: Mapping[str, RegisteredNamespace]) -> Verdict:
    """Return the verdict on any string. `entries` is keyed by lower-case NID."""
    if len(text) > URN_LENGTH:
        finding = Finding("urn-too-long", "error", "urn", _TOO_LONG, "2", URN_LENGTH)
        return Verdict(text, "malformed", [finding])
    urn = None
    # A plain name has no escapes, components or unusual characters. Most names are plain, and for
    # those this one match replaces the parser, so `urn` stays None.
    plain = PLAIN_NAME.fullmatch(text)
    if plain:
        nid, nss = plain.groups()
        nid = nid.lower()
    else:
        try:
            urn = parse(text)
        except URNSyntaxError as fault:
            return _malformed(text, fault)
        nid, nss = urn.nid, urn.nss

    status: Status = "registered"
    findings: list[Finding] = []
    matcher = groups = origin = None
    entry = entries.get(nid)
    if entry is None:
        status = "unregistered"
        findings.append(_unregistered_error(nid))
    else:
        origin, matcher = entry.origin, entry.matcher
        if matcher is not None:
            # `groups` says where the parts of the NSS lie, or is None if the grammar refuses it.
            groups, is_flawless = matcher.match(nss)
            if not is_flawless:
                findings = _findings_on_nss(nss, groups, matcher, entry)
            if findings and findings[0].is_error:  # There is one error, or there are only warnings.
                status = "nonconforming"
            elif matcher.is_decisive:  # The rules have enough in them to confirm a name.
                status = "conforming"
        if entry.status != "active":
            findings.append(_inactive_namespace_warning(entry))
    # Warn if "urn:" appears twice, as in urn:urn:isbn:… or urn:example:urn:isbn:…. Testing for the
    # colon first is quicker.
    if nid == "urn" or (nss[3:4] == ":" and nss[:3].lower() == "urn"):
        findings.append(_doubled_prefix_warning(nid, nss))
    if urn:  # A plain name has no escapes to warn of.
        findings += display_findings(text)
    return Verdict(text, status, findings, nid, nss, urn, origin, matcher, groups)


def _malformed(text: str, fault: URNSyntaxError) -> Verdict:
    findings = [fault.as_finding()]
    rewrite = rewrite_finding(text, older_syntaxes(text))
    if rewrite:
        findings.append(rewrite)
    return Verdict(text, "malformed", findings)


def _findings_on_nss(
    nss: str, groups: Groups | None, matcher: Matcher, entry: RegisteredNamespace
) -> list[Finding]:
    """Explain why an NSS did not pass. Return one error, or else the warnings from its advice.

    Advice is a test in the namespace's rules that a valid name may fail.
    """
    spans: Spans | None  # the name, start and end of each part of the NSS
    if not matcher.language:  # The rules have no grammar, so the NSS has no parts.
        spans = []
    elif not groups:  # The grammar refused the NSS, and `fault` will say why.
        spans = None
    else:  # `groups` has only the offsets that the match found. This adds the parts' names.
        spans = matcher.language.pattern.spans_in(groups)
    if broken := matcher.fault(nss, spans):
        return [_as_finding(broken, "error", entry)]
    return [_as_finding(advice, "warning", entry) for advice in matcher.advice(nss, spans or [])]


class BatchTooCostly(ValueError):
    """Checking a list of URNs needs more processor time than BATCH_SECONDS."""


def check_urns(
    texts: Iterable[str], entries: Mapping[str, RegisteredNamespace]
) -> Iterator[Verdict]:
    """Yield the verdict on each URN, or raise BatchTooCostly when time runs out."""
    deadline = time.thread_time() + BATCH_SECONDS
    # The limit is in processor time, whose clock is slow to read. Processor time never passes
    # faster than real time, so that clock is not read until BATCH_SECONDS have really passed.
    earliest = time.monotonic() + BATCH_SECONDS
    for text in texts:
        if time.monotonic() > earliest and time.thread_time() > deadline:
            raise BatchTooCostly(
                f"A batch is limited to {BATCH_SECONDS:g} seconds of work, and this one needs "
                "more. Check it in parts."
            )
        yield check_urn(text, entries)


def compare_urns(a: str, b: str, entries: Mapping[str, RegisteredNamespace]) -> dict[str, Any]:
    """Return whether two URNs are equivalent, and on what basis, or raise URNSyntaxError.

    The basis is "generic" if §3.1 makes them equivalent, and "namespace" if only their namespace's
    own rules do.
    """
    first, second = parse_within_limit(a), parse_within_limit(b)
    basis = None
    if first.assigned_name == second.assigned_name:
        basis = "generic"
    elif first.nid == second.nid and (entry := entries.get(first.nid)):
        basis = "namespace" if entry.key_of(first.nss) == entry.key_of(second.nss) else None
    return {"equivalent": basis is not None, "basis": basis}


def _as_finding(fault: Fault, severity: Severity, entry: RegisteredNamespace) -> Finding:
    """Turn a fault in the NSS into a finding, whose position counts from the start of the URN."""
    position = None if fault.offset is None else len(f"urn:{entry.nid}:") + fault.offset
    return Finding(fault.code, severity, "urn", fault.message, entry.source or "6.4.2", position)


@lru_cache(1024)
def _unregistered_error(nid: str) -> Finding:
    if nid.startswith("x-"):
        message = (
            "Experimental “X-” namespaces were never registered, so this is not a valid URN. "
            f"Use “urn:example:” to experiment. {IS_A_NID_NEEDED}"
        )
        return Finding("nid-experimental", "error", "urn", message, "5", len("urn:"))
    message = (
        f"The NID “{nid}” is not registered here, so this is not a valid URN. "
        f"Check its spelling. {IS_A_NID_NEEDED}"
    )
    return Finding("nid-unregistered", "error", "urn", message, "1", len("urn:"))


def _doubled_prefix_warning(nid: str, nss: str) -> Finding:
    meant = f"urn:{nss}" if nid == "urn" else nss
    message = "“urn:” stands twice, as if a prefix had been put before a whole URN."
    return Finding("urn-doubled-prefix", "warning", "urn", message, "2", example=meant)


def _inactive_namespace_warning(entry: RegisteredNamespace) -> Finding:
    advice = f"Use “{entry.successor}” for new ones." if entry.successor else "Assign no new ones."
    message = f"The namespace “{entry.nid}” is {entry.status}. Its names stay valid. {advice}"
    return Finding(f"namespace-{entry.status}", "warning", "urn", message, "5", len("urn:"))
