"""What `urnkit lint` says about each URN that it finds."""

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
from urnkit.urn import informal_number
from urnkit.urn.findings import Severity

from .recorded import Recorded

TELLING_LENGTH = 5  # A NID of this length is seldom one slip from another by chance.
SAID_ONCE = ("nid-unregistered", "name-unchecked")
_DIGITS_TO_LETTERS = str.maketrans("0123456789", "qrstuvwxyz")


class Problem(NamedTuple):
    path: str
    line: int
    column: int
    urn: str
    severity: Severity
    code: str
    message: str


class Linter:
    """One run. `allowed` holds NIDs and whole names, and `ignored` the codes of findings."""

    def __init__(
        self, registry: Registry, allowed: Iterable[str], ignored: Iterable[str], recorded: Recorded
    ) -> None:
        self.registry, self.recorded = registry, recorded
        self.allowed, self.ignored = {each.lower() for each in allowed}, set(ignored)
        self.finder = Finder(registry.entries, is_linting=True)
        self.announced: set[str] = set()
        self._near = lru_cache(1_000)(self._nids_near)
        self._judged = lru_cache(2_000)(self._judge)

    def problems(self, path: str, text: Iterable[str]) -> Iterator[Problem]:
        for found in self.finder.find(text):
            for severity, code, message in self._judged(found.urn):
                if code in SAID_ONCE:
                    if message in self.announced:
                        continue
                    self.announced.add(message)
                yield Problem(path, found.line, found.column, found.urn, severity, code, message)

    def _judge(self, urn: str) -> list[tuple[Severity, str, str]]:
        verdict, nid = self.finder.check(urn), urn.split(":")[1].lower()
        said = [] if urn.lower() in self.allowed else [*self._say(verdict, nid)]
        return [each for each in said if each[1] not in self.ignored]

    def _say(self, verdict: Verdict, nid: str) -> Iterator[tuple[Severity, str, str]]:
        for finding in self.recorded.findings(verdict):
            yield finding.severity, finding.code, finding.message
        if verdict.status != "unregistered":
            if nid in self.registry.entries or nid not in self.allowed:
                # What older syntaxes made of a malformed name only explains its error.
                findings = verdict.findings if verdict.nid else verdict.findings[:1]
                yield from ((each.severity, each.code, each.message) for each in findings)
        elif nid in self.allowed:
            return
        elif meant := next((each for each in self._near(nid) if self._fits(verdict, each)), None):
            yield (
                "error",
                "nid-misspelt",
                f"The NID “{nid}” is not registered. Did you mean {meant}?",
            )
        else:
            message = (
                f"The NID “{nid}” is not registered. {IS_A_NID_NEEDED} If it is meant to stay "
                f"private, use --allow {nid}, or list it under allow in [tool.urnkit]. "
                "This is said only once."
            )
            yield "warning", "nid-unregistered", message

    def _nids_near(self, nid: str) -> list[str]:
        from rapidfuzz.distance import OSA

        # Numbered NIDs, such as urn-3 and 3gpp2, are a digit apart by design.
        others = (each for each in self.registry.nids if each.rstrip(digits) != nid.rstrip(digits))
        return [
            each for each in others if not informal_number(each) and OSA.distance(nid, each) == 1
        ]

    def _fits(self, verdict: Verdict, other: str) -> bool:
        """Return whether the rest is valid under the other NID, and that is more than chance."""
        nid, nss = verdict.nid or "", verdict.nss or ""
        if not self.registry.check(f"urn:{other}:{nss}").valid:
            return False
        if len(other) >= TELLING_LENGTH or (len(nid) > 3 and sorted(nid) == sorted(other)):
            return True
        scrambled = codecs.encode(nss, "rot13").translate(_DIGITS_TO_LETTERS)
        garbled = self.registry.check(f"urn:{other}:{scrambled}")
        example = str(description_of(other).get("example", ""))
        return bool(garbled.findings) or example.split(":")[2:3] == nss.split(":")[:1]
