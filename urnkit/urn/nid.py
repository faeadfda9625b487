"""Decide which strings may become the NID of a new namespace.

A formal NID is chosen by its registrant, under the rules of RFC 8141 §5.1. Breaking one is an
error. A NID that is allowed but could confuse, such as "1sbn" beside "isbn", gets a warning. An
informal NID is "urn-" and a number (§5.2).
"""

import re
from collections.abc import Container, Iterable, Iterator
from functools import cache, cached_property

from urnkit.files.package_data import text_beside

from .countries import countries
from .findings import Finding
from .syntax import NID, nid_fault

_NID = re.compile(NID)
_INFORMAL = re.compile(r"[Uu][Rr][Nn]-([1-9][0-9]{0,27})")
# Replaces characters that look alike: "0" by "o", "1" and "i" by "l", "5" by "s". Removes hyphens.
_SIMILAR = str.maketrans("01i5", "olls", "-")


def is_nid(text: str) -> bool:
    """Whether the string has the syntax of a NID (§2)."""
    return _NID.fullmatch(text) is not None


def informal_number(nid: str) -> int | None:
    """Return the number of an informal NID, such as 7 for "urn-7", or None for any other string."""
    match = _INFORMAL.fullmatch(nid)
    return int(match[1]) if match else None


def informal_nid(number: int) -> str:
    nid = f"urn-{number}"
    if informal_number(nid) is None:
        raise ValueError(f"An informal NID needs a positive number of up to 28 digits: {number}")
    return nid


class NidSet:
    """Registered NIDs, in any letter case, with an index of the ones that look alike."""

    def __init__(self, nids: Iterable[str] = ()) -> None:
        self._nids = frozenset(nid.lower() for nid in nids)

    def __contains__(self, nid: object) -> bool:
        return isinstance(nid, str) and nid.isascii() and nid.lower() in self._nids

    def lookalikes(self, nid: str) -> list[str]:
        """Return the other NIDs in the set that could be mistaken for this one."""
        return sorted(self._by_shape.get(_shape(nid), set()) - {nid.lower()})

    @cached_property
    def _by_shape(self) -> dict[str, set[str]]:
        """The NIDs, grouped so that those which look alike share a key. See `_shape`."""
        index: dict[str, set[str]] = {}
        for nid in self._nids:
            index.setdefault(_shape(nid), set()).add(nid)
        return index


def check_formal_nid(nid: str, registered: NidSet, requested: Container[str] = ()) -> list[Finding]:
    """Return the findings on the NID that a new formal namespace asks for.

    `requested` holds the lower-case NIDs that other open requests ask for.
    """
    if fault := nid_fault(nid):
        cause, position = fault
        return [Finding("nid-syntax", "error", "nid", cause, "2", position)]
    nid = nid.lower()
    if errors := list(_broken_rules(nid, registered)):
        return [Finding(code, "error", "nid", message, "5.1") for code, message in errors]
    findings = [
        Finding(code, "warning", "nid", message, "5.1")
        for code, message in _concerns(nid, registered)
    ]
    if nid in requested:
        message = f"Another open request asks for “{nid}”. Settle it with them, or choose another."
        findings.append(Finding("nid-requested", "warning", "nid", message, "6.2"))
    return findings


def _broken_rules(nid: str, registered: NidSet) -> Iterator[tuple[str, str]]:
    """Yield the code and message of each error. The rules are numbered as in §5.1."""
    if nid in registered:
        yield (
            "nid-registered",
            f"“{nid}” is already registered, and letter case makes no difference (rule 1). "
            "Choose another NID.",
        )
    if nid.startswith("urn-"):
        yield (
            "nid-informal-prefix",
            "A formal NID cannot start with “urn-”, which is reserved for informal namespaces "
            "(rule 2). Choose another, or ask for an informal namespace.",
        )
    if len(nid) <= 2:
        yield (
            "nid-too-short",
            "A formal NID must be more than two characters long (rule 3). Choose a longer one.",
        )
    if re.match("[a-z]{2}-", nid):
        yield (
            "nid-country-prefix",
            "A formal NID cannot start with two letters and a hyphen, which are reserved for "
            "country codes and DNS A-labels (rule 3). Drop or move the hyphen.",
        )
    if nid.startswith("x-"):
        yield (
            "nid-experimental",
            "A formal NID cannot start with “X-”, which marked experimental namespaces (rule 4). "
            "Drop the prefix; for an experiment, use urn:example.",
        )


def _concerns(nid: str, registered: NidSet) -> Iterator[tuple[str, str]]:
    """Yield the code and message of each warning."""
    if len(nid) == 3 and (country := countries().get(nid.upper())):
        yield (
            "nid-country-code",
            f"“{nid}” is the ISO 3166 code of {country}, so it may look official. "
            "Say in Purpose why it suits, or choose another.",
        )
    if nid in _uri_schemes():
        yield (
            "nid-uri-scheme",
            f"“{nid}” is also a URI scheme. Say in Interoperability how the two relate, "
            "or choose another.",
        )
    if similar := registered.lookalikes(nid):
        yield (
            "nid-lookalike",
            f"“{nid}” is easily mistaken for the registered “{'”, “'.join(similar)}”. "
            "Consider a more distinct NID.",
        )
    if nid == "urn":
        yield (
            "nid-legacy-reserved",
            "RFC 2141 reserved the NID “urn”, and parsers that follow it will refuse your names. "
            "Choose another.",
        )


def _shape(nid: str) -> str:
    """Return a key that is equal for NIDs that look alike, such as "isbn", "1sbn" and "is-bn"."""
    return nid.lower().translate(_SIMILAR).replace("rn", "m").replace("vv", "w")


@cache
def _uri_schemes() -> frozenset[str]:
    lines = text_beside(__file__, "uri_schemes.txt").splitlines()
    return frozenset(name for line in lines if not line.startswith("#") for name in line.split())
