"""Pick the branch's own URN out of a harvested record, and make a HarvestItem of it.

Most formats say which text is the URN. Dublin Core only has a list of identifiers, in which the URN
stands among URLs, ISBNs and other works' URNs, perhaps inside a resolver's link. A record with no
usable URN is Rejected, with a message for the maintainers. `locations` picks the addresses.

A URN that was found is a KeyedRow: the URN with its equivalence key. If it breaks its namespace's
rules, the KeyedRow has a `fault`. That alone does not get it Rejected, since the write refuses it.
"""

import hashlib
import re
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.text import Truncator

from namespaces.lists.files.tidying import tidy_urn
from namespaces.models import Depositor
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.problems import BadRow, RowWarning
from namespaces.names.writing.rows import KeyedRow, Row, read_name
from namespaces.names.writing.values import read_text
from urnkit.urn import limits

from .formats import NameEntry, SourceRecord
from .locations import MOST_TRIED, MOST_WARNINGS, Locations, wraps_a_urn

# Signs that a URN was copied together with some of the text around it.
_RUNS_ON = re.compile(
    r"(?:[.,;:']|^[^(]*\))$"  # It ends in punctuation, or in a “)” that has no “(”.
    r"|[;,]urn:"  # A second URN follows.
    r"|://"  # A URL follows.
)
# The start of a URN, even with a typing error, so that a misspelt URN is reported as such.
_LOOKS_LIKE_A_URN = re.compile(
    r"(?i)\W{0,2}(?:u\w?n|ur\w?|\w?rn|unr|urn\w)\s?[:;.]"  # such as “urn:”, “<unr:” or “ur;”
    r"|.{0,6}nbn:"  # such as “nbn:de:…”, where “urn:” is missing
)


class HarvestItem(NamedTuple):
    """One name as a record gives it, ready to be written."""

    keyed: KeyedRow  # the URN, its equivalence key, and the fields "urls" and "title"
    # The next harvest compares this, to see what the repository has changed. The upper 32 bits are
    # a digest of the addresses, and the lower 32 bits are a digest of the title.
    content_digest: int
    identifier: str  # the record's identifier in the repository
    outline: str  # the record as text, for the harvest's report
    advice: list[RowWarning]  # warnings for that report

    def unchanged_fields(self, earlier_digest: int) -> set[str]:
        """Return the fields that are the same as in an earlier item with this content digest."""
        # XOR leaves zero in each half that is the same. divmod then gives the upper and lower half.
        urls_differ, title_differs = divmod(self.content_digest ^ earlier_digest, 2**32)
        fields = set()
        if not urls_differ:
            fields.add("urls")
        if not title_differs:
            fields.add("title")
        return fields


class Rejected(NamedTuple):
    message: str


def digest(*values: object) -> int:
    """Return a 64-bit hash. Such hashes are stored, so it must never change."""
    hashed = hashlib.blake2b(repr(values).encode(errors="replace"), digest_size=8)
    return int.from_bytes(hashed.digest(), signed=True)


def digest_of_addresses(urls: object) -> int:
    """Return the upper half of an item's `content_digest`."""
    return digest(urls) >> 32


class NameExtractor:
    """Turns the records of one depositor (a repository or an archive) into HarvestItems."""

    def __init__(self, depositor: Depositor, planner: WritePlanner) -> None:
        self.depositor = depositor
        self.planner = planner
        self.branch = depositor.branch
        self.nid = self.branch.namespace.nid

    def items_in(self, record: SourceRecord) -> Iterator[HarvestItem | Rejected]:
        """Yield a result for each of a record's entries. An entry is what it says of one name."""
        if not record.entries:
            yield Rejected(record.fault or "The record holds no URN.")
        for entry in record.entries:
            advice: list[RowWarning] = []
            # Dublin Core has no `entry.urn`. All its identifiers, even URNs, are in `entry.urls`.
            if entry.urn is None:
                found = self._own_urn_among(entry.urls, record.identifier, advice)
            else:
                found = self._read_urn(entry.urn, record.identifier)
            if isinstance(found, Rejected):
                yield found
                continue
            try:
                yield self._item(found, entry, record, advice)
            except BadRow as error:
                yield Rejected(f"{found.row.urn}: {error.message}")

    def _own_urn_among(
        self, identifiers: list[str], record_id: str, advice: list[RowWarning]
    ) -> KeyedRow | Rejected:
        """Pick the record's URN from Dublin Core's mixed identifiers.

        The first of these that exists is returned:

        1. A valid URN of the branch that stands by itself ("bare").
        2. A valid URN of the branch inside a resolver's link.
        3. The failure of a text that mentions the branch's NID. A failure is a Rejected, or a
           KeyedRow with a `fault`.
        4. The failure of any other text that looks like a URN.
        """
        in_links = [text for text in identifiers if wraps_a_urn(text)]
        bare = [
            text for text in identifiers if _LOOKS_LIKE_A_URN.match(text) and not wraps_a_urn(text)
        ]
        failures: list[tuple[str, KeyedRow | Rejected]] = []
        for texts in (bare, in_links):
            valid = []
            for text in texts[:MOST_TRIED]:
                found = self._read_urn(text, record_id)
                if isinstance(found, KeyedRow) and not found.fault:
                    valid.append(found)
                else:
                    failures.append((text, found))
            if valid:
                advice += _warnings_of_later_urns(valid)
                return valid[0]
        for text, failure in failures:
            if self.nid in text.lower():
                return failure
        return failures[0][1] if failures else Rejected("The record holds no URN.")

    def _read_urn(self, text: str, record_id: str) -> KeyedRow | Rejected:
        """Return the URN in a text, if it lies in the branch.

        A URN that seems cut off, or runs on into other text, is rejected. The exception is a URN
        that is also the repository's own ID for the record, since that is no careless copy.
        """
        try:
            nid, urn = read_name(tidy_urn(text, notes=[]), "urn")
            # `planner.keyed` adds the equivalence key. Another namespace's URN is rejected below.
            keyed = self.planner.keyed(Row(0, nid, urn, {})) if nid == self.nid else None
        except BadRow as error:
            return Rejected("The record’s URN is empty." if not text else error.message)
        # A URN with a `fault` is let through, so that it is later refused for that fault.
        if keyed is None or not (keyed.fault or keyed.key.startswith(self.branch.prefix)):
            return Rejected(f"{urn} does not lie in the branch {self.branch}")
        if f"urn:{nid}:" in urn[4:].lower():  # The slice skips the URN's own "urn:".
            return Rejected(f"{urn} has “urn:{nid}:” twice.")
        is_cut_off = keyed.key == self.branch.prefix  # Nothing follows the branch's prefix.
        if text != record_id and (is_cut_off or _RUNS_ON.search(urn.lower())):
            return Rejected(f"{urn} looks misspelt: it is cut off, or runs on into other text.")
        return keyed

    def _item(
        self, keyed: KeyedRow, entry: NameEntry, record: SourceRecord, advice: list[RowWarning]
    ) -> HarvestItem:
        urn = keyed.row.urn
        moves = self.planner.moves_at(keyed, self.depositor)  # They turn old URLs into new ones.
        # A record whose identifier is the URN comes from another registry of URNs. Such a registry
        # has put the best address first, so the order of the addresses is kept.
        if record.identifier == urn:
            entry = entry._replace(is_ordered=True)
        urls = Locations(entry, urn, self.depositor, moves, advice).chosen()
        fields: dict[str, object] = {"urls": urls}
        if entry.title and not self.depositor.is_archive:
            fields["title"] = _tidy_title(entry.title)
        row = Row(number=0, nid=self.nid, urn=urn, fields=fields)  # It is numbered later.
        keyed = KeyedRow(row, keyed.key, keyed.fault)
        title_digest = digest(fields.get("title")) % 2**32
        content_digest = (digest_of_addresses(urls) << 32) + title_digest
        return HarvestItem(keyed, content_digest, record.identifier, record.outline, advice)


def _warnings_of_later_urns(found: list[KeyedRow]) -> Iterator[RowWarning]:
    others = {keyed.row.urn for keyed in found if keyed.key != found[0].key}
    for other in sorted(others)[:MOST_WARNINGS]:
        message = f"Only its first URN is taken, since {other} may be another work’s."
        yield RowWarning("urn-ignored", message)


def _tidy_title(text: str) -> str:
    """Return a title in its normal form. One that is too long is cut, and not refused."""
    longest = limits.NAME_TEXT_LENGTH
    # Tidying takes many times a text's size in memory, so a huge title is cut roughly first.
    text = text[: 100 * longest]
    title = read_text(text, "title", limit=3 * len(text))  # Normalising can triple its length.
    return Truncator(title).chars(longest) if len(title) > longest else title
