"""Turn the URNs in a file into the errors and warnings that `urnkit lint` prints.

Most of these are the findings of an ordinary check. The linter adds a guess at a misspelt NID, such
as "ieft" for "ietf", and leaves out what the project's settings allow or ignore.
"""

import codecs
from collections.abc import Iterable, Iterator
from functools import lru_cache
from string import digits
from typing import NamedTuple

from urnkit.grammar import Verdict
from urnkit.grammar.verdicts.check_urn import IS_A_NID_NEEDED
from urnkit.mentions.finder import Finder
from urnkit.nids import description_of
from urnkit.registry import Registry
from urnkit.urn import Finding, informal_number
from urnkit.urn.findings import Severity

from .recorded import RecordedNames

DISTINCTIVE_NID_LENGTH = 5  # A NID this long is seldom one typo away from another by chance.
CODES_REPORTED_ONCE = ("nid-unregistered", "name-unchecked")
_DIGITS_TO_LETTERS = str.maketrans("0123456789", "qrstuvwxyz")


class LintProblem(NamedTuple):
    """One line of the linter's output. The fields are also the keys of its JSON."""

    path: str
    line: int
    column: int
    urn: str
    severity: Severity
    code: str
    message: str


class _LintFinding(NamedTuple):
    """What is wrong with a URN, wherever it stands."""

    severity: Severity
    code: str
    message: str


class Linter:
    """Lints the files of one run, and remembers which warnings it has already given.

    `allowed` holds NIDs and whole names that are not to be reported, and `ignored` holds the codes
    of findings to leave out.
    """

    def __init__(
        self,
        registry: Registry,
        allowed: Iterable[str],
        ignored: Iterable[str],
        recorded: RecordedNames,
    ) -> None:
        self.registry = registry
        self.recorded = recorded
        self.allowed = {nid_or_name.lower() for nid_or_name in allowed}
        self.ignored = set(ignored)
        self.finder = Finder(registry.entries, is_linting=True)
        self.reported_messages: set[str] = set()
        self._cached_similar_nids = lru_cache(1_000)(self._similar_nids)
        self._cached_findings = lru_cache(2_000)(self._findings)

    def problems(self, path: str, text: Iterable[str]) -> Iterator[LintProblem]:
        """Yield the problems in one file, whose text comes in pieces."""
        for found in self.finder.find(text):
            for severity, code, message in self._cached_findings(found.urn):
                if code in CODES_REPORTED_ONCE:
                    if message in self.reported_messages:
                        continue
                    self.reported_messages.add(message)
                yield LintProblem(
                    path, found.line, found.column, found.urn, severity, code, message
                )

    def _findings(self, urn: str) -> list[_LintFinding]:
        """Return what is wrong with a URN, less what the settings allow or ignore."""
        if urn.lower() in self.allowed:
            return []
        verdict = self.finder.check(urn)
        nid = urn.split(":")[1].lower()  # The verdict on a malformed name has no NID.
        findings = [_lint_finding(finding) for finding in self.recorded.findings(verdict)]
        if verdict.status == "unregistered":
            if nid not in self.allowed:
                findings.append(self._unregistered_nid(verdict, nid))
        elif nid in self.registry.entries or nid not in self.allowed:
            if verdict.nid:
                findings += map(_lint_finding, verdict.findings)
            else:
                # A malformed name's later findings only explain its first, by older syntaxes.
                findings.append(_lint_finding(verdict.findings[0]))
        return [finding for finding in findings if finding.code not in self.ignored]

    def _unregistered_nid(self, verdict: Verdict, nid: str) -> _LintFinding:
        """Return an error if the NID seems to be a typo, and otherwise a warning."""
        for meant in self._cached_similar_nids(nid):
            if self._is_typo_for(verdict, meant):
                message = f"The NID “{nid}” is not registered. Did you mean {meant}?"
                return _LintFinding("error", "nid-misspelt", message)
        message = (
            f"The NID “{nid}” is not registered. {IS_A_NID_NEEDED} If it is meant to stay "
            f"private, use --allow {nid}, or list it under allow in [tool.urnkit]. "
            "This is said only once."
        )
        return _LintFinding("warning", "nid-unregistered", message)

    def _similar_nids(self, nid: str) -> list[str]:
        """Return the registered NIDs that are one typo away from this one."""
        from rapidfuzz.distance import OSA  # Most runs start sooner without it.

        similar = []
        for other in self.registry.nids:
            # Numbered NIDs, such as urn-3 and 3gpp2, are a digit apart by design.
            if other.rstrip(digits) == nid.rstrip(digits) or informal_number(other):
                continue
            if OSA.distance(nid, other) == 1:
                similar.append(other)
        return similar

    def _is_typo_for(self, verdict: Verdict, other_nid: str) -> bool:
        """Return whether the NSS is valid under the other NID, and not just by chance."""
        nid = verdict.nid or ""
        nss = verdict.nss or ""
        if not self.registry.check(f"urn:{other_nid}:{nss}").valid:
            return False
        has_swapped_letters = len(nid) > 3 and sorted(nid) == sorted(other_nid)
        if len(other_nid) >= DISTINCTIVE_NID_LENGTH or has_swapped_letters:
            return True
        # Short NIDs are often alike by chance. A valid NSS is evidence only if the namespace is
        # strict enough to object to nonsense, or if the NSS starts as the namespace's example does.
        nonsense = codecs.encode(nss, "rot13").translate(_DIGITS_TO_LETTERS)
        if self.registry.check(f"urn:{other_nid}:{nonsense}").findings:
            return True
        example_parts = str(description_of(other_nid).get("example", "")).split(":")
        return len(example_parts) > 2 and example_parts[2] == nss.partition(":")[0]


def _lint_finding(finding: Finding) -> _LintFinding:
    return _LintFinding(finding.severity, finding.code, finding.message)
