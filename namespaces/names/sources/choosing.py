"""Pick the depositor's own names and addresses out of what a record says."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote

from django.utils.text import Truncator

from namespaces.models import Depositor
from namespaces.names.addresses import begins_with, resolved_here
from namespaces.names.files.cells import is_link, urn_within
from namespaces.names.files.tidying import addresses_in, tidy_urn
from namespaces.names.writing.batches import Batch
from namespaces.names.writing.deposits import is_allowed, outside_starts
from namespaces.names.writing.problems import Advice, BadRow
from namespaces.names.writing.rows import KeyedRow, Row, read_name
from namespaces.names.writing.values import read_addresses, read_text
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .formats import Claim, Record

MOST_URLS = limits.NAME_URLS - 5  # It leaves room for archives and maintainers.
_LOOKS_LIKE_A_URN = re.compile(r"(?i)\W{0,2}(?:u\w?n|ur\w?|\w?rn|unr|urn\w)\s?[:;.]|.{0,6}nbn:")
# The URN follows the host, or one word after it, or is the value of a parameter.
_URN_RESOLVER = re.compile(
    r"(?i)(?:https?://[^/]+|[\w.-]+)/"
    r"(?:(?:redirect|resolver?|urn)?/?|[^?#]*+[?#](?:[^#]*=)?)urn(?::|%3a)"
)
_OTHER_RESOLVER = re.compile(
    r"(?i)https?://(?:hdl\.|(?:dx\.)?doi\.|n2t\.net/|[^/]+/10\.\d{4,9}[/%])"
)
_FILE = re.compile(r"(?i)[^?#]*(?:/bitstreams?/|/download\b|\.(?:pdf|epub|zip|jpe?g|png|docx?)\b)")
_UNREADABLE = quote("\ufffd")


class Offer(NamedTuple):
    """One name as a record gives it."""

    keyed: KeyedRow
    said: int  # a digest of its title and addresses
    identifier: str
    outline: str
    advice: list[Advice]


class Rejected(NamedTuple):
    message: str
    keyed: KeyedRow | None = None  # if the fault is not in the URN


def digest(*values: object) -> int:
    hashed = hashlib.blake2b(repr(values).encode(errors="replace"), digest_size=8)
    return int.from_bytes(hashed.digest(), signed=True)


class Chooser:
    def __init__(self, depositor: Depositor, batch: Batch) -> None:
        self.depositor, self.batch, self.branch = depositor, batch, depositor.branch
        self.nid, self.home = self.branch.namespace.nid, "/".join(depositor.source.split("/")[:3])

    def offers_in(self, record: Record) -> Iterator[Offer | Rejected]:
        if not record.claims:
            yield Rejected(record.fault or "The record holds no URN.")
        for claim in record.claims:
            found = self._own_among(claim.urls) if claim.urn is None else [self._keyed(claim.urn)]
            for each in found:
                try:
                    yield each if isinstance(each, Rejected) else self._offer(each, claim, record)
                except BadRow as fault:
                    assert isinstance(each, KeyedRow)
                    yield Rejected(f"{each.row.urn}: {fault.message}", each)

    def _offer(self, keyed: KeyedRow, claim: Claim, record: Record) -> Offer:
        advice = list[Advice]()
        urls = self._locations(keyed.row.urn, claim, advice)
        # A record that is named by the URN itself comes from a registry, whose order counts.
        if claim.urn is None and record.identifier != keyed.row.urn:
            urls.sort(key=lambda url: bool(_FILE.match(url)))
        if urls[MOST_URLS:]:
            advice.append(
                Advice("too-many-urls", f"Only its first {MOST_URLS} addresses are taken.")
            )
        fields: dict[str, object] = {"urls": urls[:MOST_URLS]}
        if claim.title and not self.depositor.is_archive:
            title = read_text(claim.title, "title", 3 * len(claim.title))
            most = limits.NAME_TEXT_LENGTH
            fields["title"] = Truncator(title).chars(most) if title[most:] else title
        keyed = keyed._replace(row=keyed.row._replace(fields=fields))
        return Offer(keyed, digest(fields), record.identifier, record.outline, advice)

    def _keyed(self, text: str) -> KeyedRow | Rejected:
        try:
            nid, urn = read_name(tidy_urn(text, []), "urn")
            keyed = self.batch.keyed(Row(0, nid, urn, {})) if nid == self.nid else None
        except BadRow as fault:
            return Rejected("The record’s URN is empty." if not text else fault.message)
        if keyed is None or not (keyed.fault or keyed.key.startswith(self.branch.prefix)):
            return Rejected(f"{urn} does not lie in the branch {self.branch}")
        if f"urn:{nid}:" in urn[4:].lower():
            return Rejected(f"{urn} has “urn:{nid}:” twice.")
        return keyed

    def _own_among(self, identifiers: list[str]) -> Sequence[KeyedRow | Rejected]:
        """Return the branch's URNs among mixed identifiers, or else the likeliest slip for one."""
        wrapped = [each for each in identifiers if _URN_RESOLVER.match(each)]
        bare = [e for e in identifiers if _LOOKS_LIKE_A_URN.match(e) and e not in wrapped]
        tried: list[tuple[str, KeyedRow | Rejected]] = []
        for texts in (bare, wrapped):
            tried += [(text, self._keyed(text)) for text in texts]
            own = {e.key: e for _, e in tried[::-1] if isinstance(e, KeyedRow) and not e.fault}
            if own:
                return [*own.values()][::-1]
        tried.sort(key=lambda each: self.nid not in each[0].lower())
        return [tried[0][1] if tried else Rejected("The record holds no URN.")]

    def _locations(self, urn: str, claim: Claim, advice: list[Advice]) -> list[str]:
        is_mixed, urls, faults = claim.urn is None, list[str](), list[BadRow]()
        texts = filter(is_link, claim.urls) if is_mixed else claim.urls
        for text in (url for each in texts for url in addresses_in(each, advice)):
            try:
                url = self._location(text, urn, is_mixed)
                urls += [url] * (url not in urls)
            except BadRow as fault:
                faults.append(fault)
        if not urls:
            faults.sort(key=lambda fault: fault.code == "url-resolver")
            raise faults[0] if faults else BadRow("url-missing", "The record gives no address.")
        # Dublin Core is expected to hold other sites' addresses too.
        worth = (each for each in faults if not is_mixed or each.code == "url-invalid")
        advice += [Advice(each.code, f"An address is left out. {each.message}") for each in worth]
        return urls

    def _location(self, text: str, urn: str, is_mixed: bool) -> str:
        (url,) = read_addresses([text], "urls")
        if _UNREADABLE in url or "\ufffd" in text:
            message = f"{quote_excerpt(text)} has a character that is not in the reply’s encoding."
            raise BadRow("url-invalid", message)
        if self._is_resolvers(url, urn, is_mixed):
            raise BadRow("url-resolver", f"{url} is a resolver’s address, and no location.")
        if not is_allowed(url, self.depositor):
            raise outside_starts(url, self.depositor)
        return url

    def _is_resolvers(self, url: str, urn: str, is_mixed: bool) -> bool:
        is_named = bool(self.depositor.starts) and is_allowed(url, self.depositor)
        if not _URN_RESOLVER.match(url):
            return is_mixed and not is_named and bool(_OTHER_RESOLVER.match(url))
        # Some repositories serve their pages under the URN, and give that as the location.
        is_own = (is_named or begins_with(url, self.home)) and not resolved_here(url)
        return is_mixed or (not is_own and urn_within(url).lower() == urn.lower())
