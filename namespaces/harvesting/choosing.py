"""Pick the depositor's own names and addresses out of what a record says."""

import hashlib
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from django.utils.text import Truncator

from namespaces.lists.files.cells import is_link, urn_within
from namespaces.lists.files.tidying import addresses_in, tidy_urn
from namespaces.models import Depositor
from namespaces.names.addresses import begins_with, resolved_here, site_of
from namespaces.names.writing.batches import Batch
from namespaces.names.writing.deposits import ARCHIVE_URLS, is_allowed, outside_starts
from namespaces.names.writing.move_rules import Moves
from namespaces.names.writing.problems import Advice, BadRow
from namespaces.names.writing.rows import KeyedRow, Row, read_name
from namespaces.names.writing.values import read_addresses, read_text
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .formats import Claim, Record

MOST_URLS = limits.NAME_URLS - ARCHIVE_URLS
_RUNS_ON = re.compile(r"(?:[.,;:']|^[^(]*\))$|[;,]urn:|://")
_LOOKS_LIKE_A_URN = re.compile(r"(?i)\W{0,2}(?:u\w?n|ur\w?|\w?rn|unr|urn\w)\s?[:;.]|.{0,6}nbn:")
# The URN follows the host, or one word after it, or is the value of a parameter.
_URN_RESOLVER = re.compile(
    r"(?i)(?:https?://[^/]+|[\w.-]+)/"
    r"(?:(?:redirect|resolver?|urn)?/?|[^?#]*+[?#](?:[^#]*=)?)urn(?::|%3a)"
    r"|https?://(?:www\.)?(?:urn\.|nbn|resolver|persistent-identifier)[^/]*/.*urn(?::|%3a)"
)
_OTHER_RESOLVER = re.compile(
    r"(?i)https?://(?:hdl\.|(?:dx\.)?doi\.|n2t\.net/|[^/]+/10\.\d{4,9}[/%])"
)
_FILE = re.compile(r"(?i)[^?#]*(?:/bitstreams?/|/download\b|\.(?:pdf|epub|zip|jpe?g|png|docx?)\b)")
_UNREADABLE = quote("\ufffd")


class Offer(NamedTuple):
    """One name as a record gives it."""

    keyed: KeyedRow
    said: int  # a digest, whose upper half is of its addresses and whose lower of its title
    identifier: str
    outline: str
    advice: list[Advice]

    def repeats(self, said: int) -> set[str]:
        """Return the fields of which an earlier offer said the same."""
        differing = divmod(self.said ^ said, 2**32)
        return {key for key, bits in zip(("urls", "title"), differing, strict=True) if not bits}


class Rejected(NamedTuple):
    message: str


def digest(*values: object) -> int:
    hashed = hashlib.blake2b(repr(values).encode(errors="replace"), digest_size=8)
    return int.from_bytes(hashed.digest(), signed=True)


def digest_of_addresses(urls: object) -> int:
    """Return the upper half of an offer's digest."""
    return digest(urls) >> 32


class Chooser:
    def __init__(self, depositor: Depositor, batch: Batch) -> None:
        self.depositor, self.batch, self.branch = depositor, batch, depositor.branch
        self.nid, self.home = self.branch.namespace.nid, site_of(depositor.source)

    def offers_in(self, record: Record) -> Iterator[Offer | Rejected]:
        if not record.claims:
            yield Rejected(record.fault or "The record holds no URN.")
        for claim in record.claims:
            advice = list[Advice]()
            is_exact = claim.urn == record.identifier or record.identifier in claim.urls[:1]
            if claim.urn is None:
                found = self._own_among(claim.urls, is_exact, advice)
            else:
                found = self._keyed(claim.urn, is_exact)
            if isinstance(found, Rejected):
                yield found
                continue
            try:
                yield self._offer(found, claim, record, advice)
            except BadRow as fault:
                yield Rejected(f"{found.row.urn}: {fault.message}")

    def _offer(self, keyed: KeyedRow, claim: Claim, record: Record, advice: list[Advice]) -> Offer:
        urls = self._locations(keyed, claim, advice)
        # A record that is named by the URN itself comes from a registry, whose order counts.
        if claim.urn is None and record.identifier != keyed.row.urn:
            urls.sort(key=lambda url: bool(_FILE.match(url)))
        most = ARCHIVE_URLS if self.depositor.is_archive else MOST_URLS
        if urls[most:]:
            advice.append(Advice("too-many-urls", f"Only its first {most} addresses are taken."))
        fields: dict[str, object] = {"urls": urls[:most]}
        if claim.title and not self.depositor.is_archive:
            title = read_text(claim.title, "title", 3 * len(claim.title))
            most = limits.NAME_TEXT_LENGTH
            fields["title"] = Truncator(title).chars(most) if title[most:] else title
        keyed = keyed._replace(row=keyed.row._replace(fields=fields))
        said = (digest_of_addresses(fields["urls"]) << 32) + digest(fields.get("title")) % 2**32
        return Offer(keyed, said, record.identifier, record.outline, advice)

    def _keyed(self, text: str, is_exact: bool) -> KeyedRow | Rejected:
        """Return the URN in a text. It `is_exact` if the record itself is named by it."""
        try:
            nid, urn = read_name(tidy_urn(text, []), "urn")
            keyed = self.batch.keyed(Row(0, nid, urn, {})) if nid == self.nid else None
        except BadRow as fault:
            return Rejected("The record’s URN is empty." if not text else fault.message)
        if keyed is None or not (keyed.fault or keyed.key.startswith(self.branch.prefix)):
            return Rejected(f"{urn} does not lie in the branch {self.branch}")
        if f"urn:{nid}:" in urn[4:].lower():
            return Rejected(f"{urn} has “urn:{nid}:” twice.")
        if not is_exact and (keyed.key == self.branch.prefix or _RUNS_ON.search(urn.lower())):
            return Rejected(f"{urn} looks misspelt: it is cut off, or runs on into other text.")
        return keyed

    def _own_among(
        self, identifiers: list[str], is_exact: bool, advice: list[Advice]
    ) -> KeyedRow | Rejected:
        """Return the branch's first URN among mixed identifiers, or the likeliest slip for one."""
        wrapped = [each for each in identifiers if _URN_RESOLVER.match(each)]
        bare = [e for e in identifiers if _LOOKS_LIKE_A_URN.match(e) and e not in wrapped]
        tried: list[tuple[str, KeyedRow | Rejected]] = []
        for texts in (bare, wrapped):
            tried += [(text, self._keyed(text, is_exact)) for text in texts]
            if own := [each for _, each in tried if isinstance(each, KeyedRow) and not each.fault]:
                for other in {each.row.urn for each in own if each.key != own[0].key}:
                    said = f"Only its first URN is taken, since {other} may be another work’s."
                    advice.append(Advice("urn-ignored", said))
                return own[0]
        tried.sort(key=lambda each: self.nid not in each[0].lower())
        return tried[0][1] if tried else Rejected("The record holds no URN.")

    def _locations(self, keyed: KeyedRow, claim: Claim, advice: list[Advice]) -> list[str]:
        urn, moves = keyed.row.urn, self.batch.moves_at(keyed, self.depositor)
        is_mixed, urls, faults = claim.urn is None, list[str](), list[BadRow]()
        texts = filter(is_link, claim.urls) if is_mixed else claim.urls
        for text in (url for each in texts for url in addresses_in(each, advice)):
            try:
                url = self._location(text, urn, is_mixed, moves)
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

    def _location(self, text: str, urn: str, is_mixed: bool, moves: Moves) -> str:
        """Return an address as it is given. It is judged as the moves will have it recorded."""
        (given,) = read_addresses([text], "urls")
        url, depositor = moves.target_of(given), moves.widened(self.depositor)
        if _UNREADABLE in url or "\ufffd" in text:
            message = f"{quote_excerpt(text)} has a character that is not in the reply’s encoding."
            raise BadRow("url-invalid", message)
        if self._is_resolvers(url, urn, is_mixed, depositor):
            raise BadRow("url-resolver", f"{url} is a resolver’s address, and no location.")
        if not is_allowed(url, depositor):
            raise outside_starts(url, depositor)
        return given

    def _is_resolvers(self, url: str, urn: str, is_mixed: bool, depositor: Depositor) -> bool:
        is_named = bool(depositor.starts) and is_allowed(url, depositor)
        if not _URN_RESOLVER.match(url):
            return is_mixed and not is_named and bool(_OTHER_RESOLVER.match(url))
        # Some repositories serve their pages under the URN, and give that as the location.
        is_own = (is_named or begins_with(url, self.home)) and not resolved_here(url)
        return is_mixed or (not is_own and urn_within(url).lower() == urn.lower())
