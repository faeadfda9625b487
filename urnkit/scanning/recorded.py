"""Compare URNs with the names that a branch has recorded, for `urnkit lint --names FILE`.

The file is the CSV that a site exports for a branch. A URN under the branch's prefix, such as
"urn:example:maps:", is reported if the file does not list it, or lists it as reserved, withdrawn or
deprecated. Names and prefixes are compared by their equivalence keys, called "keys" below.
"""

import csv
import io
import os
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from urnkit.grammar import Verdict
from urnkit.registry import Registry
from urnkit.urn import Finding
from urnkit.urn.findings import Severity

from .settings import BadSettings
from .text import NotText, text_of

# The nearest name is looked for among this many keys on each side, in sorted order.
NEIGHBOURS_SEARCHED = 10_000
# The characters that can end a branch's prefix, by NID. For other NIDs it is only the colon.
_SEPARATORS = {"nbn": ":-", "oid": ":."}
# A part of a name that is a year or a date: "2024:" or "2024-03-19-".
_DATED_PART = re.compile(r"(?<=[:-])(?:1[5-9]|2[01])\d\d(?:[-.]?\d\d){0,2}[:-]")


class _ListedName(NamedTuple):
    urn: str
    # "reserved" or "withdrawn". An assigned name has its standing here instead, such as
    # "deprecated", or "" if it has none.
    state: str
    successor: str


class RecordedNames:
    """The names in the CSV files at `paths`, and the prefixes of their branches.

    A file does not say which branch it is from, so `under` (the option `--under`) gives the
    prefixes. Without it, each prefix is guessed from the start that a file's names share. A guessed
    prefix may be longer than the real one, so names that nearly match it are reported too.
    """

    def __init__(self, paths: list[str], under: list[str], registry: Registry) -> None:
        self.registry = registry
        self.listed: dict[str, _ListedName] = {}  # by equivalence key
        guesses: list[str] = []
        for path in paths:
            guesses += self._load(path)
        if under:
            self.prefixes = tuple(self._key_of_prefix(prefix) for prefix in under)
        else:
            self.prefixes = tuple(guesses)
        self.prefixes_are_guessed = not under
        self.sorted_keys = sorted(self.listed)
        for prefix in self.prefixes:
            if not any(key.startswith(prefix) for key in self.sorted_keys):
                raise BadSettings(f"No name in a file given as --names begins with {prefix}")

    def _load(self, path: str) -> list[str]:
        """Add a file's names to `listed`, and return a guessed prefix for each namespace in it."""
        keys_by_nid: defaultdict[str, list[str]] = defaultdict(list)
        for row in _rows(path):
            verdict = self.registry.check(row.get("urn", ""))
            key = verdict.equivalence_key
            if not verdict.nid or not key:
                continue
            state = row.get("state", "").lower()
            if state in ("", "assigned"):  # The column "standing" says whether it is deprecated.
                state = row.get("standing", "").lower()
            self.listed[key] = _ListedName(verdict.input, state, row.get("successor", ""))
            keys_by_nid[verdict.nid].append(key)
        if not keys_by_nid:
            raise BadSettings(f"{path} has no URN under a heading “urn”. Give a branch’s CSV.")
        return [_guessed_prefix(nid, keys) for nid, keys in keys_by_nid.items()]

    def _key_of_prefix(self, prefix: str) -> str:
        # Only a whole URN has a key, so add a character and take it off again.
        key = self.registry.check(f"{prefix}0").equivalence_key
        if key is None:
            raise BadSettings(f"“{prefix}” is not the start of a URN. Give one like urn:example:a:")
        return key[:-1]

    def findings(self, verdict: Verdict) -> list[Finding]:
        """Return why a name should not be used, if there is a reason."""
        # A name that breaks its namespace's rules has an error already.
        if not self.listed or verdict.status == "nonconforming":
            return []
        key = verdict.equivalence_key
        if key is None:
            return []
        if key not in self.listed and not key.startswith(self.prefixes):
            return self._findings_near_guesses(key) if self.prefixes_are_guessed else []
        # Treat a name that is not listed like a reserved one, since neither has been assigned.
        _, state, successor = self.listed.get(key, _ListedName("", "reserved", ""))
        advice = f"Its successor is {successor}" if successor else "It has no successor."
        if state == "withdrawn":
            return [_finding("name-withdrawn", "error", f"This name is withdrawn. {advice}")]
        if state == "deprecated":
            return [_finding("name-deprecated", "warning", f"This name is deprecated. {advice}")]
        # "urn:x:maps" is not reported if "urn:x:maps:1" is listed, since it is used as a prefix.
        if state == "reserved" and not self._has_names_below(key):
            message = f"This name is not assigned in its branch. {self._suggest_nearest(key)}"
            return [_finding("name-unrecorded", "error", message.strip())]
        return []

    def _findings_near_guesses(self, key: str) -> list[Finding]:
        """Judge a name that starts with none of the guessed prefixes.

        It gets an error if it is a listed name with a typo in its prefix. It gets a warning if it
        is so close to a guessed prefix that it may belong to the same branch.
        """
        from rapidfuzz.distance import OSA

        for guess in self.prefixes:
            # A typo in the prefix may have changed, dropped or added a character, so try each
            # length. An OSA distance of 1 means exactly one typo.
            for length in (len(guess), len(guess) - 1, len(guess) + 1):
                corrected = guess + key[length:]
                if corrected in self.listed and OSA.distance(key[:length], guess) == 1:
                    meant = self.listed[corrected].urn
                    message = (
                        f"This name is not listed, but is one slip from “{meant}”. "
                        f"If it is another branch’s, use --under {guess}"
                    )
                    return [_finding("name-unrecorded", "error", message)]
        for guess in self.prefixes:
            # Compare "urn", the NID and the first part of the NSS.
            if key.split(":")[:3] == guess.split(":")[:3]:
                message = (
                    f"Only names under {guess} are compared with the list, since all of its names "
                    "begin so. Give the branch’s prefix with --under."
                )
                return [_finding("name-unchecked", "warning", message)]
        return []

    def _has_names_below(self, key: str) -> bool:
        """Return whether recorded names start with this key and a colon."""
        prefix = f"{key}:"
        index = bisect_left(self.sorted_keys, prefix)
        return index < len(self.sorted_keys) and self.sorted_keys[index].startswith(prefix)

    def _suggest_nearest(self, key: str) -> str:
        """Return a sentence that gives the most similar assigned name, or "" if there is none."""
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        index = bisect_left(self.sorted_keys, key)
        around = self.sorted_keys[max(index - NEIGHBOURS_SEARCHED, 0) : index + NEIGHBOURS_SEARCHED]
        for other, _, _ in process.extract(key, around, scorer=OSA.distance, limit=20):
            urn, state, _ = self.listed[other]
            if state not in ("reserved", "withdrawn"):
                return f"The nearest that is: {urn}"
        return ""


def _guessed_prefix(nid: str, keys: list[str]) -> str:
    """Return the start that the keys share, cut after its last separator and before any year.

    "urn:x:maps:2024:17" and "urn:x:maps:2024:18" give "urn:x:maps:".
    """
    common = os.path.commonprefix(keys)  # noqa: RUF071 (These are not paths.)
    last_separator = max(common.rfind(separator) for separator in _SEPARATORS.get(nid, ":"))
    prefix = common[: last_separator + 1]
    # All the names of a new branch may share a year, but that is seldom part of its real prefix.
    year = _DATED_PART.search(prefix, len(f"urn:{nid}:"))
    return prefix[: year.start()] if year else prefix


def _finding(code: str, severity: Severity, message: str) -> Finding:
    return Finding(code, severity, field="urn", message=message, section="")


def _rows(path: str) -> Iterator[dict[str, str]]:
    """Yield each row of a CSV file as a dict with lower-case headings, or raise BadSettings."""
    try:
        with open(path, "rb") as file:
            lines = io.StringIO("".join(text_of(file)))
        header = lines.readline()
        delimiter = max(",;\t", key=header.count)  # whichever the header has most of
        rows = csv.reader(chain([header], lines), delimiter=delimiter)
        headings = [cell.strip().lower() for cell in next(rows, [])]
        for cells in rows:
            yield dict(zip(headings, map(str.strip, cells), strict=False))
    except OSError as error:
        raise BadSettings(f"{path} cannot be read: {error.strerror}.") from None
    except NotText:
        raise BadSettings(f"{path} is not text. Give a branch’s CSV.") from None
    except csv.Error as error:
        raise BadSettings(f"{path} is not CSV: {error}.") from None
