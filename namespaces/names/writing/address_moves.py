"""Say where a move takes an address."""

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from namespaces.models import MoveRule
from namespaces.names.addresses import begins_with, site_of

from .problems import BadRow
from .values import read_addresses


class AddressMove(NamedTuple):
    """The replacement of one beginning of addresses by another."""

    old: str
    new: str
    splits_segments: bool = False

    @classmethod
    def of(cls, rule: MoveRule) -> "AddressMove":
        return cls(rule.old, rule.new, rule.splits_segments)

    def takes(self, url: str) -> bool:
        """Return whether it moves an address. If `new` lies within `old`, what is there stays."""
        if not self.lies_under(url, self.old):
            return False
        return not (_leads_inwards(self) and self.has_arrived(url))

    def has_arrived(self, url: str) -> bool:
        """Return whether an address begins the new way."""
        return self.lies_under(url, self.new)

    def target_of(self, url: str) -> str:
        """Return where an address goes, or "" if it stays, or raise BadRow."""
        if not self.takes(url):
            return ""
        rest = url[len(self.old) :]
        if self._brings_the_slash():
            rest = rest.removeprefix("/")
        (target,) = read_addresses([self.new + rest], "urls")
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
        if not begins_with(url, self.new):
            return url
        rest = url[len(self.new) :]
        if self._brings_the_slash() and rest[:1] not in ("", "?", "#"):
            rest = "/" + rest
        return self.old + rest

    def _brings_the_slash(self) -> bool:
        """Return whether the slash that follows `old` is in `new` already, as in /maps → /m/."""
        return self.new.endswith("/") and is_bare_path(self.old) and not self.splits_segments

    def lies_under(self, url: str, start: str) -> bool:
        """Return whether an address begins so, in whole segments: /maps is not /maps-archive."""
        if self.splits_segments:
            return begins_with(url, start)
        # Nearly every address is spelt just so, and has no “..” that would need a closer look.
        is_plain = url.startswith(start) and ".." not in url and "%" not in url
        if not (is_plain or begins_with(url, start)):
            return False
        if start.endswith(("/", "?", "#")):
            return True
        following = url[len(start) : len(start) + 1]
        if "?" in start or "#" in start:  # No segments there. `?id=` is open, and `?id=1` whole.
            return not start[-1].isalnum() or following in ("", "/", "&", ";", "#")
        return following in ("", "/", "?", "#")


def is_bare_path(start: str) -> bool:
    """Return whether a beginning has no query, no fragment and no final slash."""
    return not start.endswith("/") and "?" not in start and "#" not in start


@lru_cache(1_024)  # It is asked for every address.
def _leads_inwards(move: AddressMove) -> bool:
    """Return whether a move's new beginning lies within its old one."""
    return move.lies_under(move.new, move.old)
