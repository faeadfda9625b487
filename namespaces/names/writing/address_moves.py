"""Say where a move takes an address."""

from contextlib import suppress
from typing import NamedTuple

from namespaces.models import Depositor
from namespaces.names.addresses import begins_with, site_of

from .problems import BadRow
from .values import read_addresses


class Move(NamedTuple):
    """The replacement of one beginning of addresses by another."""

    old: str
    new: str

    def takes(self, url: str) -> bool:
        """Return whether it moves an address. If `new` lies within `old`, what is there stays."""
        is_there = begins_with(self.new, self.old) and begins_with(url, self.new)
        return begins_with(url, self.old) and not is_there

    def target_of(self, url: str) -> str:
        """Return where an address goes, or "" if it stays, or raise BadRow."""
        if not self.takes(url):
            return ""
        wanted = len(self.old) - len(site_of(self.old))
        (target,) = read_addresses([self.new + url[len(site_of(url)) + wanted :]], "urls")
        if site_of(target) != site_of(self.new):
            raise BadRow("url-invalid", f"{url} would become {target}, on another host.", "urls")
        return target

    def applied_to(self, url: str) -> str:
        """Return where an address goes, or itself if it stays or cannot go."""
        with suppress(BadRow):
            return self.target_of(url) or url
        return url


def spellings(url: str, depositor: Depositor) -> list[str]:
    """Return an address, and what it became in each of the moves that a source follows."""
    found = [url]
    for each in depositor.moves:
        if each["is_followed"]:
            moved = Move(each["old"], each["new"]).applied_to(found[-1])
            found += [moved] * (moved != found[-1])
    return found
