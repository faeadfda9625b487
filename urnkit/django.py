"""A validator that makes a field of a Django form or model accept only valid URNs."""

import os
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils.deconstruct import deconstructible

from .registry import IANA, Registry
from .requirement import Requirement

__all__ = ["URNValidator"]


@deconstructible(path="urnkit.django.URNValidator")
class URNValidator:
    """Requires a valid URN. `URNValidator("isbn", "issn")` also requires one of those NIDs.

    By default, URNs are checked by IANA's namespaces. To use a site's namespaces, pass as
    `registry` the path of its bundle, the JSON file from its /api/v1/bundle/. It is a path, and not
    a Registry object, so that Django can write it into a migration.
    """

    def __init__(self, *nids: str, registry: str | os.PathLike[str] | None = None) -> None:
        # Requirement refuses a malformed NID, and returns the NIDs in lower case and sorted.
        self.nids = Requirement(nids).nids
        self.registry = registry

    def __call__(self, value: str) -> None:
        if fault := self._requirement.fault(str(value)):
            raise ValidationError(fault.message, code=fault.code)

    def __eq__(self, other: object) -> bool:
        # Django compares validators to decide whether a field needs a new migration.
        if not isinstance(other, URNValidator):
            return False
        return self.nids == other.nids and self.registry == other.registry

    def __hash__(self) -> int:
        return hash(tuple(self.nids))

    @cached_property
    def _requirement(self) -> Requirement:
        """Read the bundle on first use, so that importing a model or a migration needs no file."""
        return Requirement(self.nids, Registry.load(self.registry) if self.registry else IANA)
