"""Find out who gave each of a name's addresses, and what the link checks have found there."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from namespaces.models import Depositor, Health, Link, Name
from namespaces.names.quick_models import select_by_id, select_models


class Address(NamedTuple):
    """One of a name's URLs, with who supplied it and what the link checks found there."""

    url: str
    depositor: Depositor | None  # the repository or archive that gave it. None is a maintainer.
    link: Link | None  # None if the link checks do not cover it

    @property
    def health(self) -> str:
        return self.link.health if self.link else Health.UNCHECKED.value

    @property
    def checked(self) -> datetime.datetime | None:
        return self.link.checked if self.link else None

    @property
    def vouched(self) -> datetime.datetime | None:
        # When a maintainer said that the address works, whatever the checks find.
        return self.link.vouched if self.link else None

    @property
    def archive(self) -> bool:
        return self.depositor is not None and self.depositor.is_archive


class Addressbook:
    """Reads the depositors and the Links of several names at once, with one query for each kind."""

    def __init__(self, names: Sequence[Name]) -> None:
        # A name's `depositor_id` is the repository that owns it. Each of its `deposits` says which
        # depositor gave one address, as in {"url": "https://…", "by": 7}.
        depositor_ids = {name.depositor_id for name in names}
        depositor_ids |= {deposit.get("by") for name in names for deposit in name.deposits}
        self.depositors = select_by_id(Depositor, depositor_ids)
        links = select_models(Link, "name_id", [name.pk for name in names if name.urls])
        self._links = {(link.name_id, link.url): link for link in links}

    def addresses_of(self, name: Name) -> list[Address]:
        givers = {
            deposit["url"]: self.depositors.get(deposit.get("by")) for deposit in name.deposits
        }
        return [Address(url, givers.get(url), self._links.get((name.pk, url))) for url in name.urls]
