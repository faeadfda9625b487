"""Add what this site has recorded to the verdicts of a namespace's rules."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from namespaces.caching.nid_index import KnownBranch, NidIndex
from namespaces.names.grammars import Grammars
from urnkit.grammar import Verdict
from urnkit.urn import Finding

from .lookup import public_records


class CheckResult(NamedTuple):
    """A verdict, with the name's public record, the prefix of its branch and their warnings."""

    verdict: Verdict
    name: dict[str, Any] | None = None
    branch: str | None = None
    warnings: Sequence[Finding] = ()

    @property
    def findings(self) -> list[Finding]:
        return [*self.verdict.findings, *self.warnings]

    def as_dict(self) -> dict[str, Any]:
        reply = self.verdict.as_dict()
        reply["name"], reply["branch"] = self.name, self.branch
        if self.warnings:
            reply["findings"] += [each.as_dict() for each in self.warnings]
        return reply


def with_records(verdicts: Sequence[Verdict], index: NidIndex) -> list[CheckResult]:
    """Return each verdict with what is recorded here, in one query at most."""
    keys = {
        each.assigned_name: key
        for each in verdicts
        if each.nid in index.branches and (key := each.equivalence_key)
    }
    if not keys:
        return [CheckResult(each) for each in verdicts]
    records, grammars, results = public_records(keys, index), dict[str, Grammars](), []
    for verdict in verdicts:
        key, record = keys.get(verdict.assigned_name), records.get(verdict.assigned_name)
        around: list[KnownBranch] = []
        if key and verdict.nid:
            around = list(index.branches[verdict.nid].enclosing(key))
        prefix, fault = around[0].prefix if around else None, ""
        if key and prefix and verdict.valid:
            if prefix not in grammars:
                grammars[prefix] = Grammars(around)
            fault = grammars[prefix].fault(verdict.assigned_name, key)
        warnings = [
            Finding(code, "warning", "urn", message, "") for code, message in _said(record, fault)
        ]
        results.append(CheckResult(verdict, record, prefix, warnings))
    return results


def _said(record: dict[str, Any] | None, fault: str) -> Iterator[tuple[str, str]]:
    if fault:
        yield "branch-grammar", fault
    if record:
        instead = f" Its successor is {record['successor']}" if record["successor"] else ""
        if record["state"] == "withdrawn":
            yield "name-withdrawn", f"This name has been withdrawn.{instead}"
        elif record["standing"] == "deprecated":
            yield "name-deprecated", f"This name is deprecated.{instead}"
