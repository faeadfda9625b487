"""The names that a branch has recorded, from the CSV that its site gives."""

import csv
import io
import os
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from urnkit.grammar import Verdict
from urnkit.registry import Registry

from .settings import BadSettings
from .sources import text_of

NEIGHBOURS = 10_000  # on each side, among which the nearest name is looked for
_SEPARATORS = {"nbn": ":-", "oid": ":."}  # after which a branch can end, if not only a colon


class Recorded:
    """A file does not say which branch it is from. Unless told, it is what its names share."""

    def __init__(self, paths: list[str], under: list[str], registry: Registry) -> None:
        self.registry = registry
        self.rows: dict[str, tuple[str, str, str]] = {}  # by key: the URN, state and successor
        shared = [prefix for path in paths for prefix in self._read(path)]
        self.prefixes = tuple(map(self._key_of_prefix, under) if under else shared)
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
            common = os.path.commonprefix(own)  # noqa: RUF071 (These are not paths.)
            yield common[: max(map(common.rfind, _SEPARATORS.get(nid, ":"))) + 1]

    def fault(self, verdict: Verdict) -> tuple[str, str] | None:
        """Return the code and the message for a name that should not be used, or None."""
        key = verdict.equivalence_key
        if key is None or not key.startswith(self.prefixes):
            return None
        _, state, successor = self.rows.get(key, ("", "reserved", ""))
        if state in ("withdrawn", "deprecated"):
            advice = f"Its successor is {successor}" if successor else "It has no successor."
            return f"name-{state}", f"This name is {state}. {advice}"
        if state != "reserved" or self._is_branch(key):
            return None
        return (
            "name-unrecorded",
            f"This name is not assigned in its branch. {self._nearest(key)}".strip(),
        )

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
    except csv.Error as error:
        raise BadSettings(f"{path} is not CSV: {error}.") from None
