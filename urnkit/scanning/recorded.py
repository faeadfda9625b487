"""The names that a branch has recorded, from the CSV that its site gives."""

import csv
import io
import os
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from urnkit.grammar import Verdict
from urnkit.registry import Registry
from urnkit.urn import Finding
from urnkit.urn.findings import Severity

from .settings import BadSettings
from .text import NotText, text_of

NEIGHBOURS = 10_000  # on each side, among which the nearest name is looked for
_SEPARATORS = {"nbn": ":-", "oid": ":."}  # after which a branch can end, if not only a colon
_DATED_PART = re.compile(r"(?<=[:-])(?:1[5-9]|2[01])\d\d(?:[-.]?\d\d){0,2}[:-]")


class Recorded:
    """The names in some files, and the prefixes under which there are no others.

    A file does not say which branch it is from. Without `under`, that is guessed from what its
    names share. A name that lies just outside the guess is then not passed in silence.
    """

    def __init__(self, paths: list[str], under: list[str], registry: Registry) -> None:
        self.registry = registry
        self.rows: dict[str, tuple[str, str, str]] = {}  # by key: the URN, state and successor
        shared = [prefix for path in paths for prefix in self._read(path)]
        self.prefixes = tuple(map(self._key_of_prefix, under) if under else shared)
        self.guesses = [] if under else shared
        self.keys = sorted(self.rows)
        for prefix in self.prefixes:
            if not any(key.startswith(prefix) for key in self.keys):
                raise BadSettings(f"No name in a file given as --names begins with {prefix}")

    def _key_of_prefix(self, prefix: str) -> str:
        key = self.registry.check(f"{prefix}0").equivalence_key
        if key is None:
            raise BadSettings(f"“{prefix}” is not the start of a URN. Give one like urn:example:a:")
        return key[:-1]

    def _read(self, path: str) -> Iterator[str]:
        """Take in a file's names, and yield what those of each namespace start with."""
        keys: defaultdict[str, list[str]] = defaultdict(list)
        for row in _rows(path):
            verdict = self.registry.check(row.get("urn", ""))
            if verdict.nid and (key := verdict.equivalence_key):
                state = row.get("state", "").lower()
                state = row.get("standing", "").lower() if state in ("", "assigned") else state
                self.rows[key] = verdict.input, state, row.get("successor", "")
                keys[verdict.nid].append(key)
        if not keys:
            raise BadSettings(f"{path} has no URN under a heading “urn”. Give a branch’s CSV.")
        for nid, own in keys.items():
            yield _guessed_prefix(nid, own)

    def findings(self, verdict: Verdict) -> list[Finding]:
        """Return why a name should not be used, if there is a reason."""
        if not self.rows or verdict.status == "nonconforming":
            return []
        key = verdict.equivalence_key
        if key is None:
            return []
        if key not in self.rows and not key.startswith(self.prefixes):
            return self._beside_a_guess(key)
        _, state, successor = self.rows.get(key, ("", "reserved", ""))
        advice = f"Its successor is {successor}" if successor else "It has no successor."
        if state == "withdrawn":
            return [_finding("name-withdrawn", "error", f"This name is withdrawn. {advice}")]
        if state == "deprecated":
            return [_finding("name-deprecated", "warning", f"This name is deprecated. {advice}")]
        if state == "reserved" and not self._is_branch(key):
            message = f"This name is not assigned in its branch. {self._nearest(key)}"
            return [_finding("name-unrecorded", "error", message.strip())]
        return []

    def _beside_a_guess(self, key: str) -> list[Finding]:
        """Judge a name outside the guessed prefixes, which may yet lie in the real branch."""
        from rapidfuzz.distance import OSA

        for guess in self.guesses:
            for length in (len(guess), len(guess) - 1, len(guess) + 1):
                mended = guess + key[length:]
                if mended in self.rows and OSA.distance(key[:length], guess) == 1:
                    message = (
                        f"This name is not listed, but is one slip from “{self.rows[mended][0]}”. "
                        f"If it is another branch’s, use --under {guess}"
                    )
                    return [_finding("name-unrecorded", "error", message)]
        for guess in self.guesses:
            if key.split(":")[:3] == guess.split(":")[:3]:  # The NSS begins with the same part.
                message = (
                    f"Only names under {guess} are compared with the list, since all of its names "
                    "begin so. Give the branch’s prefix with --under."
                )
                return [_finding("name-unchecked", "warning", message)]
        return []

    def _is_branch(self, key: str) -> bool:
        """Return whether it is what recorded names start with, up to a colon."""
        at = bisect_left(self.keys, f"{key}:")
        return any(each.startswith(f"{key}:") for each in self.keys[at : at + 1])

    def _nearest(self, key: str) -> str:
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        at = bisect_left(self.keys, key)
        around = self.keys[max(at - NEIGHBOURS, 0) : at + NEIGHBOURS]
        for other, _, _ in process.extract(key, around, scorer=OSA.distance, limit=20):
            urn, state, _ = self.rows[other]
            if state not in ("reserved", "withdrawn"):
                return f"The nearest that is: {urn}"
        return ""


def _guessed_prefix(nid: str, keys: list[str]) -> str:
    """Return what the keys share, up to a separator, and before any year."""
    common = os.path.commonprefix(keys)  # noqa: RUF071 (These are not paths.)
    prefix = common[: max(map(common.rfind, _SEPARATORS.get(nid, ":"))) + 1]
    # A young branch has names of one year only, and a year is seldom part of its prefix.
    year = _DATED_PART.search(prefix, len(f"urn:{nid}:"))
    return prefix[: year.start()] if year else prefix


def _finding(code: str, severity: Severity, message: str) -> Finding:
    return Finding(code, severity, "urn", message, "")


def _rows(path: str) -> Iterator[dict[str, str]]:
    try:
        with open(path, "rb") as file:
            lines = io.StringIO("".join(text_of(file)))
        header = lines.readline()
        rows = csv.reader(chain([header], lines), delimiter=max(",;\t", key=header.count))
        headings = [cell.strip().lower() for cell in next(rows, [])]
        for cells in rows:
            yield dict(zip(headings, map(str.strip, cells), strict=False))
    except OSError as error:
        raise BadSettings(f"{path} cannot be read: {error.strerror}.") from None
    except NotText:
        raise BadSettings(f"{path} is not text. Give a branch’s CSV.") from None
    except csv.Error as error:
        raise BadSettings(f"{path} is not CSV: {error}.") from None
