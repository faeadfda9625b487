"""A validator for Django's forms and models."""

import os
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils.deconstruct import deconstructible

from .registry import IANA, Registry
from .requirement import Requirement

__all__ = ["URNValidator"]


@deconstructible(path="urnkit.django.URNValidator")
class URNValidator:
    """Demands a valid URN: `URNValidator("isbn", "issn")`.

    `registry` is the path of a site's bundle, and not a Registry, so that a migration can hold it.
    """

    def __init__(self, *nids: str, registry: str | os.PathLike[str] | None = None) -> None:
        self.nids, self.registry = Requirement(nids).nids, registry

    def __call__(self, value: str) -> None:
        if fault := self._requirement.fault(str(value)):
            raise ValidationError(fault[1], code=fault[0])

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, URNValidator) and self.nids == other.nids
        return is_alike and self.registry == getattr(other, "registry", None)

    def __hash__(self) -> int:
        return hash(tuple(self.nids))

    @cached_property
    def _requirement(self) -> Requirement:
        return Requirement(self.nids, Registry.load(self.registry) if self.registry else IANA)
