"""Pick a name's addresses out of those in a record, with a page that readers can reach first."""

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
from namespaces.names.writing.deposits import ARCHIVE_URLS, is_allowed, outside_starts
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.problems import BadRow, RowWarning
from namespaces.names.writing.values import read_addresses
from registry.http.public_addresses import may_connect
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .formats import Claim

MOST_URLS = limits.NAME_URLS - ARCHIVE_URLS
MOST_TRIED = 1_000  # of one name's addresses, or of its record's URNs
MOST_WARNINGS = 5  # about one name's addresses, or about its record's URNs
LONGEST_TEXT = 4 * limits.URL_LENGTH  # One element may hold a few addresses.

# The URN follows the host, or one word after it, or is the value of a parameter.
_URN_RESOLVER = re.compile(
    r"(?i)(?:https?://[^/]+|[\w.-]+)/"
    r"(?:(?:redirect|resolver?|urn)?/?|[^?#]*+[?#](?:[^#]*=)?)urn(?::|%3a)"
    r"|https?://(?:www\.)?(?:urn\.|nbn|resolver|persistent-identifier)[^/]*/.*urn(?::|%3a)"
)
_GOOBI_PAGE = "/viewer/resolver?urn="
_OTHER_RESOLVER = re.compile(
    r"(?i)https?://(?:hdl\.|(?:dx\.)?doi\.|n2t\.net/|[^/]+/10\.\d{4,9}[/%])"
)
_PATH = re.compile(r"[^/]*//[^/?#]*([^?#]*)")
_IN_A_FILES_PATH = re.compile(
    r"/bitstreams?/|/download\b|\.(?:pdf|epub|djvu|ps|rtf|txt|csv|docx?|pptx?|xlsx?|od[tsp]"
    r"|zip|gz|tar|jpe?g|png|gif|tiff?|mp[34]|wav)\b"
)
# A name with no dot, or under a domain that is kept for private networks.
_PRIVATE_NAME = re.compile(r"[^.]*|.*\.(?:localhost|localdomain|local|internal|lan|home\.arpa)")
_UNREADABLE = quote("\ufffd")
# A record with no location is refused for the fault that is likeliest to be mended.
_LAST_FAULTS = {"url-private": 1, "url-handle": 2, "url-resolver": 3}


class Locations:
    """The addresses that a claim gives for one name. What is left out is told in `advice`."""

    def __init__(
        self,
        claim: Claim,
        urn: str,
        depositor: Depositor,
        moves: MoveRules,
        advice: list[RowWarning],
    ) -> None:
        self.claim, self.urn, self.moves, self.advice = claim, urn, moves, advice
        self.depositor = moves.widened(depositor)
        self.is_mixed = claim.urn is None  # Dublin Core holds other sites' addresses too.
        self.most = ARCHIVE_URLS if depositor.is_archive else MOST_URLS
        self._faults: list[BadRow] = []
        self._notes: list[RowWarning] = []
        self._private: set[str] = set()  # those that are taken all the same

    def chosen(self) -> list[str]:
        """Return them in order and as they are given, or raise BadRow if there is none."""
        texts, spares = self.claim.urls, self.claim.spares
        if self.is_mixed:
            links = list(filter(is_link, texts))
            texts = [each for each in links if not _looks_like_a_resolver(each)]
            spares = [each for each in links if _looks_like_a_resolver(each)]
        urls = self._usable(texts)
        if spares and all(_is_file(url) or url in self._private for url in urls):
            urls += [url for url in self._usable(spares)[:1] if url not in urls]
        if not urls:
            missing = BadRow("url-missing", "The record gives no address.")
            raise min(self._faults, key=lambda f: _LAST_FAULTS.get(f.code, 0), default=missing)
        if len(urls) > 1 and not self.claim.is_ordered:
            urls.sort(key=_is_file)
        urls.sort(key=self._private.__contains__)
        self._warn(len(urls))
        return urls[: self.most]

    def _usable(self, texts: Sequence[str]) -> list[str]:
        """Return the locations among some texts, and stop at one more than a name can take."""
        if len(texts) > self.most and not self.claim.is_ordered:
            texts = sorted(texts, key=_is_file)  # The page may follow any number of files.
        urls: list[str] = []
        for text in islice(self._addresses_in(texts), MOST_TRIED):
            try:
                url = self._location(text)
            except BadRow as fault:
                self._faults.append(fault)
                continue
            if url not in urls:
                urls.append(url)
            if len(urls) > self.most:
                break
        return urls

    def _addresses_in(self, texts: Sequence[str]) -> Iterator[str]:
        for text in texts:
            # One that is too long is left whole, and so is refused.
            yield from [text] if len(text) > LONGEST_TEXT else addresses_in(text, self._notes)

    def _warn(self, found: int) -> None:
        if found > self.most:
            self.advice.append(
                RowWarning("too-many-urls", f"Only {self.most} addresses are taken.")
            )
        for fault in self._faults:
            if not self.is_mixed or fault.code in ("url-invalid", "url-private"):
                self._notes.append(
                    RowWarning(fault.code, f"An address is left out. {fault.message}")
                )
        self.advice += self._notes[:MOST_WARNINGS]

    def _location(self, text: str) -> str:
        """Return an address as it is given. It is judged as the moves will have it recorded."""
        (given,) = read_addresses([text], "urls")
        url = self.moves.target_of(given)
        if _UNREADABLE in url or "\ufffd" in text:
            message = f"{quote_excerpt(text)} has a character that is not in the reply’s encoding."
            raise BadRow("url-invalid", message)
        is_permitted = is_allowed(url, self.depositor)
        is_named = is_permitted and bool(self.depositor.starts)
        self._require_no_resolver(url, is_named)
        site = site_of(url)
        if _is_private(site):
            if not (is_named or self._is_on_source(url)):
                raise BadRow(
                    "url-private",
                    f"{url} lies in a private network, where readers cannot reach it. Set the "
                    f"repository’s public address. If readers are in that network, {_allow(site)}",
                )
            self._private.add(given)
        if not is_permitted:
            raise outside_starts(url, self.depositor)
        return given

    def _require_no_resolver(self, url: str, is_named: bool) -> None:
        if not wraps_a_urn(url):
            if self.is_mixed and not is_named and _OTHER_RESOLVER.match(url):
                # The beginning ends with the prefix, which is the repository's own.
                start = "/".join(url.split("/")[:-1][:4])
                raise BadRow(
                    "url-handle",
                    f"The record has no address of its own, only the Handle or DOI {url}. "
                    f"To have readers sent there, {_allow(start)}",
                )
            return
        if urn_within(url).lower() != self.urn.lower():
            if self.is_mixed:
                message = f"{url} is a resolver’s address for another URN. Give the work’s page."
                raise BadRow("url-resolver", message)
            return
        if resolved_here(url):
            message = f"{url} is this resolver’s address. Have the record give the work’s own page."
            raise BadRow("url-resolver", message)
        # Some repositories serve their pages under the URN, and give that as the location.
        if not (is_named or self._is_on_source(url) or _GOOBI_PAGE in url):
            raise BadRow(
                "url-resolver",
                f"{url} is a resolver’s address. Have the record give the work’s own page. "
                f"If this is that page, {_allow(site_of(url))}",
            )

    def _is_on_source(self, url: str) -> bool:
        return host_of(url) == host_of(self.depositor.source)


def wraps_a_urn(text: str) -> bool:
    """Return whether a text has the form of a link that asks a resolver for a URN."""
    return "urn" in text.lower() and bool(_URN_RESOLVER.match(text))


def _allow(start: str) -> str:
    """Return the end of a sentence that says how a maintainer allows an address."""
    return f"add {start}/ to “How its addresses begin” in the depositor’s settings."


def _looks_like_a_resolver(text: str) -> bool:
    return wraps_a_urn(text) and _GOOBI_PAGE not in text


def _is_file(url: str) -> bool:
    path = _PATH.match(url)
    return bool(path and _IN_A_FILES_PATH.search(path[1].lower()))


@lru_cache(256)
def _is_private(site: str) -> bool:
    """Return whether a site's name or number shows that it is private. DNS is not asked."""
    host = re.sub(r":\d+$", "", host_of(site))
    if host.startswith("["):
        with suppress(ValueError):
            return not may_connect(host.strip("[]"))
    with suppress(OSError):  # Like a browser, this takes 127.1 and 0x7f000001 for numbers.
        return not may_connect(socket.inet_ntoa(socket.inet_aton(host)))
    return bool(_PRIVATE_NAME.fullmatch(host))
