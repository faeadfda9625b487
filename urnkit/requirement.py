"""The check that `urnkit.django` and `urnkit.pydantic` share: is this field's URN acceptable?"""

from collections.abc import Iterable
from typing import NamedTuple

from .registry import IANA, Registry
from .urn import is_nid


class FieldFault(NamedTuple):
    """Why a field's value is refused."""

    code: str
    message: str


class Requirement:
    """The rule that a field must hold a valid URN.

    If `nids` is given, the URN must be in one of those namespaces. They need not be registered, so
    a project can use a private namespace.
    """

    def __init__(self, nids: Iterable[str] = (), registry: Registry = IANA) -> None:
        given = [nids] if isinstance(nids, str) else list(nids)
        if wrong := [nid for nid in given if not is_nid(nid)]:
            raise ValueError(f"{wrong[0]!r} is not a NID. Give one such as 'isbn'.")
        if not isinstance(registry, Registry):
            raise TypeError("Give a Registry, such as Registry.load(path).")
        self.nids = sorted({nid.lower() for nid in given})
        self.registry = registry

    def fault(self, text: str) -> FieldFault | None:
        """Return what is wrong with the text, or None if it is acceptable."""
        verdict = self.registry.check(text)
        if self.nids and verdict.nid and verdict.nid not in self.nids:
            starts = " or ".join(f"“urn:{nid}:”" for nid in self.nids)
            return FieldFault("nid-not-allowed", f"Give a URN that starts with {starts}.")
        is_in_private_namespace = bool(self.nids) and verdict.status == "unregistered"
        if verdict.valid or is_in_private_namespace:
            return None
        finding = verdict.findings[0]
        return FieldFault(finding.code, finding.message)
