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
        reply["name"] = self.name
        reply["branch"] = self.branch
        if self.warnings:
            reply["findings"] += [warning.as_dict() for warning in self.warnings]
        return reply


def with_records(verdicts: Sequence[Verdict], index: NidIndex) -> list[CheckResult]:
    """Return each verdict with what is recorded here, in one query at most.

    `index` is the copy in memory of every namespace's rules and branches.
    """
    keys: dict[str, str] = {}  # by URN, for those in namespaces that have branches
    for verdict in verdicts:
        if verdict.nid in index.branches and (key := verdict.equivalence_key):
            keys[verdict.assigned_name] = key
    records = public_records(keys, index)
    grammars: dict[str, Grammars] = {}  # by the prefix of a branch
    results = []
    for verdict in verdicts:
        name = verdict.assigned_name
        if verdict.nid is None or name not in keys:
            results.append(CheckResult(verdict))
            continue
        enclosing = list(index.branches[verdict.nid].enclosing(keys[name]))
        prefix = enclosing[0].prefix if enclosing else None  # The name's own branch comes first.
        fault = ""  # why the name breaks the grammar of an enclosing branch, if it does
        if prefix and verdict.valid:
            if prefix not in grammars:
                grammars[prefix] = Grammars(enclosing)
            fault = grammars[prefix].fault(name, keys[name])
        record = records.get(name)
        results.append(CheckResult(verdict, record, prefix, _warnings(record, fault)))
    return results


def as_replies(verdicts: Sequence[Verdict], index: NidIndex) -> list[dict[str, Any]]:
    """Return each verdict as the API gives it, with what is recorded here."""
    for verdict in verdicts:
        if verdict.nid in index.branches:
            return [result.as_dict() for result in with_records(verdicts, index)]
    # Names are recorded only in branches. None of these namespaces has one, so skip the lookup.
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
