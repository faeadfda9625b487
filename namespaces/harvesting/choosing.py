"""Pick the depositor's own names out of what a record says, and make an offer of each."""

import hashlib
import re
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.text import Truncator

from namespaces.lists.files.tidying import tidy_urn
from namespaces.models import Depositor
from namespaces.names.writing.batches import WritePlanner
from namespaces.names.writing.problems import BadRow, RowWarning
from namespaces.names.writing.rows import KeyedRow, Row, read_name
from namespaces.names.writing.values import read_text
from urnkit.urn import limits

from .formats import Claim, Record
from .locations import MOST_TRIED, MOST_WARNINGS, Locations, wraps_a_urn

_RUNS_ON = re.compile(r"(?:[.,;:']|^[^(]*\))$|[;,]urn:|://")
_LOOKS_LIKE_A_URN = re.compile(r"(?i)\W{0,2}(?:u\w?n|ur\w?|\w?rn|unr|urn\w)\s?[:;.]|.{0,6}nbn:")


class Offer(NamedTuple):
    """One name as a record gives it."""

    keyed: KeyedRow
    said: int  # a digest, whose upper half is of its addresses and whose lower of its title
    identifier: str
    outline: str
    advice: list[RowWarning]

    def repeats(self, said: int) -> set[str]:
        """Return the fields of which an earlier offer said the same."""
        urls_differ, title_differs = divmod(self.said ^ said, 2**32)
        fields = set() if urls_differ else {"urls"}
        if not title_differs:
            fields.add("title")
        return fields


class Rejected(NamedTuple):
    message: str


def digest(*values: object) -> int:
    hashed = hashlib.blake2b(repr(values).encode(errors="replace"), digest_size=8)
    return int.from_bytes(hashed.digest(), signed=True)


def digest_of_addresses(urls: object) -> int:
    """Return the upper half of an offer's digest."""
    return digest(urls) >> 32


class Chooser:
    def __init__(self, depositor: Depositor, batch: WritePlanner) -> None:
        self.depositor, self.batch, self.branch = depositor, batch, depositor.branch
        self.nid = self.branch.namespace.nid

    def offers_in(self, record: Record) -> Iterator[Offer | Rejected]:
        if not record.claims:
            yield Rejected(record.fault or "The record holds no URN.")
        for claim in record.claims:
            advice = list[RowWarning]()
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

    def _offer(
        self, keyed: KeyedRow, claim: Claim, record: Record, advice: list[RowWarning]
    ) -> Offer:
        urn, moves = keyed.row.urn, self.batch.moves_at(keyed, self.depositor)
        # A record that is named by the URN itself comes from a registry, whose order counts.
        if record.identifier == urn:
            claim = claim._replace(is_ordered=True)
        urls = Locations(claim, urn, self.depositor, moves, advice).chosen()
        fields: dict[str, object] = {"urls": urls}
        if claim.title and not self.depositor.is_archive:
            most = limits.NAME_TEXT_LENGTH
            # Tidying megabytes of a title would take many times its size in memory.
            given = claim.title[: 100 * most]
            title = read_text(given, "title", 3 * len(given))
            fields["title"] = Truncator(title).chars(most) if title[most:] else title
        keyed = KeyedRow(Row(0, self.nid, urn, fields), keyed.key, keyed.fault)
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
        self, identifiers: list[str], is_exact: bool, advice: list[RowWarning]
    ) -> KeyedRow | Rejected:
        """Return the branch's first URN among mixed identifiers, or the likeliest slip for one."""
        wrapped = [each for each in identifiers if wraps_a_urn(each)]
        bare = [e for e in identifiers if _LOOKS_LIKE_A_URN.match(e) and not wraps_a_urn(e)]
        tried: list[tuple[str, KeyedRow | Rejected]] = []
        for texts in (bare, wrapped):
            tried += [(text, self._keyed(text, is_exact)) for text in texts[:MOST_TRIED]]
            if own := [each for _, each in tried if isinstance(each, KeyedRow) and not each.fault]:
                others = {each.row.urn for each in own if each.key != own[0].key}
                for other in sorted(others)[:MOST_WARNINGS]:
                    said = f"Only its first URN is taken, since {other} may be another work’s."
                    advice.append(RowWarning("urn-ignored", said))
                return own[0]
        tried.sort(key=lambda each: self.nid not in each[0].lower())
        return tried[0][1] if tried else Rejected("The record holds no URN.")
