"""Work out what one move of addresses does to one URL.

A move replaces a prefix of URLs. The move from https://a.example/maps to https://b.example/m takes
https://a.example/maps/2 to https://b.example/m/2, and leaves https://a.example/maps-archive alone.
"""

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from namespaces.models import MoveRule
from namespaces.names.addresses import begins_with, site_of

from .problems import BadRow
from .values import read_addresses


class AddressMove(NamedTuple):
    """The replacement of the URL prefix `old` by `new`.

    `takes` says whether the move applies to an address, and `target_of` gives the new address.
    """

    old: str
    new: str
    # True only for moves made before release 0.2.0, in which /maps also matched /maps-archive.
    splits_segments: bool = False

    @classmethod
    def of(cls, rule: MoveRule) -> "AddressMove":
        return cls(rule.old, rule.new, rule.splits_segments)

    def lies_under(self, url: str, prefix: str) -> bool:
        """Return whether an address begins with `prefix`, comparing whole path segments.

        So /maps/2 lies under /maps, but /maps-archive does not.
        """
        if self.splits_segments:
            return begins_with(url, prefix)
        # First test the prefix. `startswith` settles the usual case. The slower `begins_with` is
        # needed for a host in another letter case, or a path that may contain "..", even encoded.
        is_plain = url.startswith(prefix) and ".." not in url and "%" not in url
        if not (is_plain or begins_with(url, prefix)):
            return False
        # Then test that the prefix does not end in the middle of a segment.
        if prefix.endswith(("/", "?", "#")):
            return True
        following = url[len(prefix) : len(prefix) + 1]  # the next character, or "" at the end
        if "?" in prefix or "#" in prefix:
            # A query has no segments. “?id=” matches any value, but “?id=1” not “?id=12”.
            return not prefix[-1].isalnum() or following in ("", "/", "&", ";", "#")
        return following in ("", "/", "?", "#")

    def has_arrived(self, url: str) -> bool:
        """Return whether an address has the new prefix already."""
        return self.lies_under(url, self.new)

    def takes(self, url: str) -> bool:
        """Return whether the move applies to an address, and so changes it.

        If `new` lies under `old`, an address that already begins with `new` stays. Otherwise the
        move from / to /repo/ would turn /repo/2 into /repo/repo/2.
        """
        if not self.lies_under(url, self.old):
            return False
        return not (_new_is_under_old(self) and self.has_arrived(url))

    def _would_double_the_slash(self) -> bool:
        """Return whether `new` brings a slash that `old` lacks: /maps → /m/ would give /m//2."""
        return self.new.endswith("/") and _is_bare_path(self.old) and not self.splits_segments

    def target_of(self, url: str) -> str:
        """Return the address after the move, or "" if the move does not change it.

        Raise BadRow if the result is not a valid address on the new site.
        """
        if not self.takes(url):
            return ""
        rest = url[len(self.old) :]
        if self._would_double_the_slash():
            rest = rest.removeprefix("/")
        (target,) = read_addresses([self.new + rest], "urls")
        if site_of(target) != site_of(self.new):
            raise BadRow("url-invalid", f"{url} would become {target}, on another host.", "urls")
        return target

    def applied_to(self, url: str) -> str:
        """Return the address after the move, or the same address if it stays or cannot be moved."""
        with suppress(BadRow):
            return self.target_of(url) or url
        return url

    @property
    def drops_a_folder(self) -> bool:
        """Whether `old` lies under `new`, as in the move from /1/ to /."""
        return self.lies_under(self.old, self.new)

    def origin_of(self, url: str) -> str:
        """Apply the move backwards. An address that does not begin with `new` is left as it is."""
        if not begins_with(url, self.new):
            return url
        rest = url[len(self.new) :]
        path_goes_on = rest[:1] not in ("", "?", "#")
        if self._would_double_the_slash() and path_goes_on:
            rest = "/" + rest  # Put back the slash that `target_of` removed.
        return self.old + rest

    def with_even_slashes(self) -> "AddressMove":
        """If only one prefix ends in a slash, add one to the other too, where that is safe.

        - /maps/ → /m becomes /maps/ → /m/. Otherwise /maps/2 would turn into /m2.
        - https://a.example → https://b.example/m/ gets a slash after the bare host.
        - /maps → /m/ stays as it is, because /maps/ would not match the address /maps itself.
          Instead, `target_of` removes the doubled slash.
        """
        old, new = self.old, self.new
        ends_in_a_segment = new[-1].isalnum() and _is_bare_path(new)
        if old.endswith("/") and (new == site_of(new) or ends_in_a_segment):
            return self._replace(new=new + "/")
        if new.endswith("/") and old == site_of(old):
            return self._replace(old=old + "/")
        return self


def _is_bare_path(prefix: str) -> bool:
    """Return whether a prefix has no query, no fragment and no final slash."""
    return not prefix.endswith("/") and "?" not in prefix and "#" not in prefix


@lru_cache(1_024)  # `takes` calls this for every address.
def _new_is_under_old(move: AddressMove) -> bool:
    """Return whether a move's new prefix lies under its old one."""
    return move.lies_under(move.new, move.old)
