"""Pick the addresses that a harvested name should lead to, out of all the URLs in its record.

A record may list the work's web page, its files, a DOI and a resolver's link to the URN itself.
Web pages go first, then files. Resolvers' links are left out, since they could lead back here. So
are addresses in private networks. `_require_no_resolver` has the exceptions for resolvers.

Maintainers can list how a depositor's addresses must begin, in `depositor.starts`. An address with
such a beginning is "listed". It is trusted even if it looks private or looks like another site's
resolver. If there is such a list, every address that is not listed is left out.
"""

import re
import socket
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from urllib.parse import quote

from namespaces.lists.files.cells import is_link, urn_within
from namespaces.lists.files.tidying import addresses_in
from namespaces.models import Depositor
from namespaces.names.addresses import host_of, resolved_here, site_of
from namespaces.names.writing.depositor_rights import is_allowed, outside_starts
from namespaces.names.writing.deposits import ARCHIVE_URLS
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.problems import BadRow, RowWarning
from namespaces.names.writing.values import read_addresses
from registry.http.public_addresses import may_connect
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .formats import NameEntry

MOST_URLS = limits.NAME_URLS - ARCHIVE_URLS  # This leaves room for an archive to add its copies.
MOST_TRIED = 1_000  # of one name's addresses, or of its record's URNs
MOST_WARNINGS = 5  # about one name's addresses, or about its record's URNs
LONGEST_TEXT = 4 * limits.URL_LENGTH  # One element may hold a few addresses.

_URN_START = r"urn(?::|%3a)"
_ANY_HOST = r"(?:https?://[^/]+|[\w.-]+)/"  # with or without a scheme
_SHORT_PATH = r"(?:redirect|resolver?|urn)?/?"  # example.org/urn:… or example.org/resolve/urn:…
_UP_TO_QUERY = r"[^?#]*+[?#](?:[^#]*=)?"  # example.org/go?urn:… or example.org/go?id=urn:…
# On a host that is named like a resolver, such as urn.example.org, the URN may stand anywhere.
_RESOLVER_HOST = r"https?://(?:www\.)?(?:urn\.|nbn|resolver|persistent-identifier)[^/]*/"
# A link that asks a resolver for a URN.
_URN_RESOLVER = re.compile(
    rf"(?i){_ANY_HOST}(?:{_SHORT_PATH}|{_UP_TO_QUERY}){_URN_START}|{_RESOLVER_HOST}.*{_URN_START}"
)
# In Goobi, a viewer for digitised books, a work's own page looks like a resolver's link.
_GOOBI_PAGE = "/viewer/resolver?urn="
# A link to a Handle (hdl.…), a DOI (doi.…, or a path such as /10.1234/ on any host) or an ARK.
_OTHER_RESOLVER = re.compile(
    r"(?i)https?://(?:hdl\.|(?:dx\.)?doi\.|n2t\.net/|[^/]+/10\.\d{4,9}[/%])"
)
_PATH = re.compile(r"[^/]*//[^/?#]*([^?#]*)")  # The group is a URL's path.
_IN_A_FILES_PATH = re.compile(
    r"/bitstreams?/|/download\b|\.(?:pdf|epub|djvu|ps|rtf|txt|csv|docx?|pptx?|xlsx?|od[tsp]"
    r"|zip|gz|tar|jpe?g|png|gif|tiff?|mp[34]|wav)\b"
)
# A host name with no dot, or under a domain that is kept for private networks.
_PRIVATE_NAME = re.compile(r"[^.]*|.*\.(?:localhost|localdomain|local|internal|lan|home\.arpa)")
_REPLACEMENT_CHARACTER = quote("\ufffd")
# If none of a record's addresses is usable, only one of their faults is reported. It is the one
# with the lowest rank, which is the likeliest to be mended. Faults that are not listed have rank 0.
_FAULT_RANKS = {"url-private": 1, "url-handle": 2, "url-resolver": 3}


class Locations:
    """Picks the addresses of one NameEntry, and adds a warning to `advice` for those left out."""

    def __init__(
        self,
        entry: NameEntry,
        urn: str,
        depositor: Depositor,
        moves: MoveRules,
        advice: list[RowWarning],
    ) -> None:
        self.entry = entry
        self.urn = urn
        self.moves = moves  # the rules that turn an old address into the one that it has moved to
        self.advice = advice
        # This copy's `starts` also has the beginnings to which the listed ones have moved.
        self.depositor = moves.widened(depositor)
        # Dublin Core mixes the work's addresses with other identifiers, so it is trusted less.
        self.is_dublin_core = entry.urn is None
        self.most_urls = ARCHIVE_URLS if depositor.is_archive else MOST_URLS
        self._faults: list[BadRow] = []  # why each address that is left out is unusable
        self._warnings: list[RowWarning] = []  # Only the first few of them go into `advice`.
        self._private: set[str] = set()  # the private addresses that are accepted

    def chosen(self) -> list[str]:
        """Return the addresses, the best first, or raise BadRow if none is usable."""
        texts = self.entry.urls
        fallback_urls = self.entry.fallback_urls
        if self.is_dublin_core:
            # A link such as https://example.org/resolve/urn:… is usually a resolver's, but may be
            # the work's own page. So it is only a fallback, and is checked like any other address.
            links = list(filter(is_link, texts))
            texts = [text for text in links if not _looks_like_urn_resolver(text)]
            fallback_urls = [text for text in links if _looks_like_urn_resolver(text)]
        urls = self._usable(texts)
        # If every address so far is a file or is private, add the first usable fallback.
        if fallback_urls and all(_is_file(url) or url in self._private for url in urls):
            urls += [url for url in self._usable(fallback_urls)[:1] if url not in urls]
        if not urls:
            missing = BadRow("url-missing", "The record gives no address.")
            raise min(
                self._faults, key=lambda fault: _FAULT_RANKS.get(fault.code, 0), default=missing
            )
        # Files go after web pages, and private addresses go last of all.
        if len(urls) > 1 and not self.entry.is_ordered:
            urls.sort(key=_is_file)
        urls.sort(key=lambda url: url in self._private)
        self._warn(len(urls))
        return urls[: self.most_urls]

    def _usable(self, texts: Sequence[str]) -> list[str]:
        """Return the usable addresses in some texts, and add the faults of the others to `_faults`.

        Stop at one more address than a name can take, so that `_warn` can tell that some are lost.
        """
        if len(texts) > self.most_urls and not self.entry.is_ordered:
            # Try web pages first, or a long list of files could use up the limit before them.
            texts = sorted(texts, key=_is_file)
        urls: list[str] = []
        for text in islice(self._split(texts), MOST_TRIED):
            try:
                url = self._checked_address(text)
            except BadRow as fault:
                self._faults.append(fault)
                continue
            if url not in urls:
                urls.append(url)
            if len(urls) > self.most_urls:
                break
        return urls

    def _split(self, texts: Sequence[str]) -> Iterator[str]:
        """Yield each address by itself, since one text may hold several."""
        for text in texts:
            if len(text) > LONGEST_TEXT:
                yield text  # It is not split, and so is refused as too long.
            else:
                yield from addresses_in(text, self._warnings)

    def _checked_address(self, text: str) -> str:
        """Return an address as it is given, or raise BadRow if it is not usable.

        What is checked is the address that will be recorded, after any move rules.
        """
        (given,) = read_addresses([text], "urls")
        url = self.moves.target_of(given)
        if _REPLACEMENT_CHARACTER in url or "\ufffd" in text:
            message = f"{quote_excerpt(text)} has a character that is not in the reply’s encoding."
            raise BadRow("url-invalid", message)
        fits_starts = is_allowed(url, self.depositor)
        # If `starts` is empty, every address fits, but none counts as listed.
        is_listed = fits_starts and bool(self.depositor.starts)
        self._require_no_resolver(url, is_listed)
        site = site_of(url)
        if _is_private(site):
            if not (is_listed or self._is_on_source(url)):
                raise BadRow(
                    "url-private",
                    f"{url} lies in a private network, where readers cannot reach it. Set the "
                    f"repository’s public address. If readers are in that network, "
                    f"{_how_to_allow(site)}",
                )
            self._private.add(given)
        if not fits_starts:
            raise outside_starts(url, self.depositor)
        return given

    def _require_no_resolver(self, url: str, is_listed: bool) -> None:
        """Raise BadRow if an address leads to a resolver, and not to the work itself.

        There are three cases, in this order:

        1. The address has no URN. It is refused only in Dublin Core, if it is an unlisted Handle,
           DOI or ARK.
        2. It asks for another URN. It is refused only in Dublin Core.
        3. It asks for this very URN. It is refused unless it may be the work's own page.
        """
        if not wraps_a_urn(url):
            if self.is_dublin_core and not is_listed and _OTHER_RESOLVER.match(url):
                # Propose to allow the repository's own Handle or DOI prefix. For the address
                # https://doi.org/10.1234/abc, that is https://doi.org/10.1234
                start = "/".join(url.split("/")[:-1][:4])
                raise BadRow(
                    "url-handle",
                    f"The record has no address of its own, only the Handle or DOI {url}. "
                    f"To have readers sent there, {_how_to_allow(start)}",
                )
            return
        if urn_within(url).lower() != self.urn.lower():
            if self.is_dublin_core:
                message = f"{url} is a resolver’s address for another URN. Give the work’s page."
                raise BadRow("url-resolver", message)
            return
        if resolved_here(url):
            message = f"{url} is this resolver’s address. Have the record give the work’s own page."
            raise BadRow("url-resolver", message)
        # Some repositories have the URN in the URL of the work's own page. So such a URL is
        # accepted if it is listed, is on the repository's own host, or is Goobi's.
        if not (is_listed or self._is_on_source(url) or _GOOBI_PAGE in url):
            raise BadRow(
                "url-resolver",
                f"{url} is a resolver’s address. Have the record give the work’s own page. "
                f"If this is that page, {_how_to_allow(site_of(url))}",
            )

    def _is_on_source(self, url: str) -> bool:
        """Return whether an address is on the host that is being harvested."""
        return host_of(url) == host_of(self.depositor.source)

    def _warn(self, found: int) -> None:
        """Add the warnings to `advice`. `found` is the number of usable addresses."""
        if found > self.most_urls:
            self.advice.append(
                RowWarning("too-many-urls", f"Only {self.most_urls} addresses are taken.")
            )
        for fault in self._faults:
            # Other sites' links are normal in Dublin Core, so leaving one out needs no warning.
            is_routine = self.is_dublin_core and fault.code not in ("url-invalid", "url-private")
            if not is_routine:
                self._warnings.append(
                    RowWarning(fault.code, f"An address is left out. {fault.message}")
                )
        self.advice += self._warnings[:MOST_WARNINGS]


def wraps_a_urn(text: str) -> bool:
    """Return whether a text has the form of a link that asks a resolver for a URN."""
    return "urn" in text.lower() and bool(_URN_RESOLVER.match(text))


def _how_to_allow(start: str) -> str:
    """Return the end of a sentence that says how a maintainer allows an address."""
    return f"add {start}/ to “How its addresses begin” in the depositor’s settings."


def _looks_like_urn_resolver(text: str) -> bool:
    return wraps_a_urn(text) and _GOOBI_PAGE not in text


def _is_file(url: str) -> bool:
    path = _PATH.match(url)
    return bool(path and _IN_A_FILES_PATH.search(path[1].lower()))


@lru_cache(256)
def _is_private(site: str) -> bool:
    """Return whether a site's host name or IP address shows it to be private. DNS is not asked."""
    host = re.sub(r":\d+$", "", host_of(site))  # without the port
    if host.startswith("["):  # IPv6
        with suppress(ValueError):
            return not may_connect(host.strip("[]"))
    with suppress(OSError):  # Like a browser, this reads 127.1 and 0x7f000001 as IPv4 addresses.
        return not may_connect(socket.inet_ntoa(socket.inet_aton(host)))
    return bool(_PRIVATE_NAME.fullmatch(host))
