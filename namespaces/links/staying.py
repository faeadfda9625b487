"""Count the addresses that a move leaves behind on the old host, for the move's report.

A move replaces one beginning of URLs by another. A move from http://example.org/ does not change
https://www.example.org/1, which begins differently. The count shows a maintainer that a second move
is needed.
"""

from collections import Counter
from typing import Any

from namespaces.names.addresses import as_uri, host_of, site_of
from namespaces.names.reading.bulk_queries import mentioning
from namespaces.names.writing.address_moves import AddressMove

MOST_SITES_COUNTED = 1_000
MOST_SITES_SHOWN = 10


class StayingAddresses:
    """Counts the URLs that stay on a move's old host.

    Hosts are compared without regard to the scheme, the port, letter case and "www.".
    """

    def __init__(self, move: AddressMove) -> None:
        self.move = move
        self.host = _bare_host(move.old)
        # A query filter with which `mover` finds the names to look at. It matches every name that
        # has a URL on the host, and perhaps a few others.
        self.on_old_host = mentioning(self.host)
        self.count = 0
        self._counts = Counter[str]()  # by site, such as "https://www.example.org"
        self._examples: dict[str, str] = {}  # the first URL of each site

    def note(self, urls: list[str]) -> None:
        """Count the URLs that are on the old host, unless they already have the new beginning."""
        for url in map(as_uri, urls):
            if _bare_host(url) != self.host or self.move.has_arrived(url):
                continue
            self.count += 1
            site = site_of(url)
            if site in self._counts or len(self._counts) < MOST_SITES_COUNTED:
                self._counts[site] += 1
                self._examples.setdefault(site, url)

    def by_site(self) -> list[dict[str, Any]]:
        return [
            {"site": site, "count": count, "example": self._examples[site]}
            for site, count in self._counts.most_common(MOST_SITES_SHOWN)
        ]


def _bare_host(url: str) -> str:
    """Return an address's host without its port and without “www.”."""
    host = host_of(url)
    if not host.endswith("]"):  # An IPv6 address has colons of its own.
        host = host.rsplit(":", 1)[0]
    return host.removeprefix("www.")
