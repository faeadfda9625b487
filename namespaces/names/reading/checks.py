"""Add what this site has recorded about a URN to the verdict of its namespace's rules.

The rules say only whether a URN is well formed. A check also tells whether the name is recorded,
in which branch it lies, and whether it is withdrawn or breaks that branch's grammar.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from namespaces.caching.nid_index import NidIndex
from namespaces.names.grammars import Grammars
from urnkit.grammar import Verdict
from urnkit.urn import Finding

from .public_lookup import public_records


class CheckResult(NamedTuple):
    """A verdict, with what this site has recorded about the URN."""

    verdict: Verdict
    name: dict[str, Any] | None = None  # the name's public record: its title, state and so on
    branch: str | None = None  # the prefix of the branch in which it lies
    warnings: Sequence[Finding] = ()  # such as that the name is withdrawn

    @property
    def findings(self) -> list[Finding]:
        return [*self.verdict.findings, *self.warnings]

    def as_dict(self) -> dict[str, Any]:
        reply = self.verdict.as_dict()
        reply["name"] = self.name
        reply["branch"] = self.branch
        if self.warnings:
            reply["findings"] += [warning.as_dict() for warning in self.warnings]
        return reply


def with_records(verdicts: Sequence[Verdict], index: NidIndex) -> list[CheckResult]:
    """Return each verdict with what is recorded here, in one query at most.

    `index` is the copy in memory of every namespace's rules and branches.
    """
    # Names are recorded only in branches, so look up only the URNs of namespaces that have some.
    key_by_urn: dict[str, str] = {}
    for verdict in verdicts:
        if verdict.nid in index.branches and (key := verdict.equivalence_key):
            key_by_urn[verdict.assigned_name] = key
    record_by_urn = public_records(key_by_urn, index)
    grammars_by_prefix: dict[str, Grammars] = {}  # so that each branch's are compiled once
    results = []
    for verdict in verdicts:
        urn = verdict.assigned_name
        if verdict.nid is None or urn not in key_by_urn:
            results.append(CheckResult(verdict))
            continue
        key = key_by_urn[urn]
        enclosing = list(index.branches[verdict.nid].enclosing(key))
        prefix = enclosing[0].prefix if enclosing else None  # The name's own branch comes first.
        fault = ""  # why the name breaks the grammar of an enclosing branch, if it does
        if prefix and verdict.valid:
            if prefix not in grammars_by_prefix:
                grammars_by_prefix[prefix] = Grammars(enclosing)
            fault = grammars_by_prefix[prefix].fault(urn, key)
        record = record_by_urn.get(urn)
        results.append(CheckResult(verdict, record, prefix, _warnings(record, fault)))
    return results


def as_replies(verdicts: Sequence[Verdict], index: NidIndex) -> list[dict[str, Any]]:
    """Return each verdict as the API gives it, with what is recorded here."""
    for verdict in verdicts:
        if verdict.nid in index.branches:
            return [result.as_dict() for result in with_records(verdicts, index)]
    # None of these namespaces has a branch, so skip the lookup.
    return [verdict.as_dict() for verdict in verdicts]


def _warnings(record: dict[str, Any] | None, grammar_fault: str) -> list[Finding]:
    messages = {}  # by code
    if grammar_fault:
        messages["branch-grammar"] = grammar_fault
    if record:
        instead = f" Its successor is {record['successor']}" if record["successor"] else ""
        if record["state"] == "withdrawn":
            messages["name-withdrawn"] = f"This name has been withdrawn.{instead}"
        elif record["standing"] == "deprecated":
            messages["name-deprecated"] = f"This name is deprecated.{instead}"
    return [Finding(code, "warning", "urn", message, "") for code, message in messages.items()]
