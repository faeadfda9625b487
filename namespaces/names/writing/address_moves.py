"""Say where a move takes an address."""

from contextlib import suppress
from typing import NamedTuple

from namespaces.models import MoveRule
from namespaces.names.addresses import begins_with, site_of

from .problems import BadRow
from .values import read_addresses


class Move(NamedTuple):
    """The replacement of one beginning of addresses by another."""

    old: str
    new: str
    splits_segments: bool = False

    @classmethod
    def of(cls, rule: MoveRule) -> "Move":
        return cls(rule.old, rule.new, rule.splits_segments)

    def takes(self, url: str) -> bool:
        """Return whether it moves an address. If `new` lies within `old`, what is there stays."""
        if not self._lies_under(url, self.old):
            return False
        return not (self._lies_under(url, self.new) and self._lies_under(self.new, self.old))

    def has_arrived(self, url: str) -> bool:
        """Return whether an address begins the new way."""
        return self._lies_under(url, self.new)

    def target_of(self, url: str) -> str:
        """Return where an address goes, or "" if it stays, or raise BadRow."""
        if not self.takes(url):
            return ""
        (target,) = read_addresses([self.new + url[len(self.old) :]], "urls")
        if site_of(target) != site_of(self.new):
            raise BadRow("url-invalid", f"{url} would become {target}, on another host.", "urls")
        return target

    def applied_to(self, url: str) -> str:
        """Return where an address goes, or itself if it stays or cannot go."""
        with suppress(BadRow):
            return self.target_of(url) or url
        return url

    def origin_of(self, url: str) -> str:
        """Return what an address was if this move brought it here, or else the address itself."""
        return self.old + url[len(self.new) :] if begins_with(url, self.new) else url

    def _lies_under(self, url: str, start: str) -> bool:
        """Return whether an address begins so, in whole segments: /maps is not /maps-archive."""
        if not begins_with(url, start):
            return False
        if self.splits_segments or start.endswith(("/", "?", "#")):
            return True
        following = url[len(start) : len(start) + 1]
        if "?" in start or "#" in start:  # No segments there. `?id=` is open, and `?id=1` whole.
            return not start[-1].isalnum() or following in ("", "/", "&", ";", "#")
        return following in ("", "/", "?", "#")
