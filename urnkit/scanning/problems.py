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
# These warnings would repeat for many names, so each distinct message is printed once in a run.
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
    """What is wrong with a URN, without its place in a file, so that it can be cached by URN."""

    severity: Severity
    code: str
    message: str


class Linter:
    """Lints the files of one run, and remembers which warnings it has already given.

    - `allowed` holds whole names and NIDs. An allowed name is never reported. An allowed NID is a
      private one, so its names are not reported as unregistered or malformed. Allowing a NID that
      is registered has no effect.
    - `ignored` holds the codes of findings to leave out.
    - `recorded` holds the names from the option `--names`, with which each URN is compared.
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
        """Return what is wrong with a URN, except for what the settings allow or ignore."""
        if urn.lower() in self.allowed:
            return []
        verdict = self.finder.check(urn)
        nid = urn.split(":")[1].lower()  # The verdict on a malformed name has no NID.
        # The comparison with `--names` comes first, and applies even to an allowed NID.
        findings = [_lint_finding(finding) for finding in self.recorded.findings(verdict)]
        is_private_nid = nid in self.allowed and nid not in self.registry.entries
        if verdict.status == "unregistered":
            if nid not in self.allowed:
                findings.append(self._unregistered_nid(verdict, nid))
        elif not is_private_nid:
            is_well_formed = bool(verdict.nid)
            if is_well_formed:
                findings += map(_lint_finding, verdict.findings)
            else:
                # Report only the syntax error. Any later finding is about older URN syntaxes.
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
        from rapidfuzz.distance import OSA  # Imported here because most runs never need it.

        similar = []
        for other in self.registry.nids:
            # Skip NIDs that differ by a number on purpose: 3gpp and 3gpp2, or urn-3 and urn-4.
            if other.rstrip(digits) == nid.rstrip(digits) or informal_number(other):
                continue
            if OSA.distance(nid, other) == 1:
                similar.append(other)
        return similar

    def _is_typo_for(self, verdict: Verdict, other_nid: str) -> bool:
        """Return whether the URN's NID is probably a typo for `other_nid`.

        The NSS must be valid under `other_nid`, and the likeness must be more than chance.
        """
        nid = verdict.nid or ""
        nss = verdict.nss or ""
        if not self.registry.check(f"urn:{other_nid}:{nss}").valid:
            return False
        has_swapped_letters = len(nid) > 3 and sorted(nid) == sorted(other_nid)
        if len(other_nid) >= DISTINCTIVE_NID_LENGTH or has_swapped_letters:
            return True
        # Short NIDs are often alike by chance, so more evidence is needed. The valid NSS counts as
        # evidence only if the other namespace is strict. To find out, scramble the NSS's letters
        # and digits, and see whether that namespace objects to the result.
        nonsense = codecs.encode(nss, "rot13").translate(_DIGITS_TO_LETTERS)
        if self.registry.check(f"urn:{other_nid}:{nonsense}").findings:
            return True
        # Failing that, the NSS must have the same first part as that namespace's example URN.
        example = str(description_of(other_nid).get("example", ""))
        example_nss_parts = example.split(":")[2:]  # after "urn" and the NID
        return bool(example_nss_parts) and example_nss_parts[0] == nss.partition(":")[0]


def _lint_finding(finding: Finding) -> _LintFinding:
    return _LintFinding(finding.severity, finding.code, finding.message)
