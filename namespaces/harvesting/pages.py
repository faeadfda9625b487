"""Fetch and parse one page of a repository's list of records.

A page is one reply of the protocol OAI-PMH. If the list is a single file, in the Swedish format
MAPPING, the page is that whole file.

Only the end of a reply shows whether it was cut short, so its records wait on disk until then. Any
failure becomes a SourceFault, whose message says what a maintainer can do.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element

from django.conf import settings

from namespaces.models import SourceFormat
from registry.http.fetch_errors import FetchFailed, FetchRefused, NotPublic
from registry.http.fetching import Reply, fetch

from .cutting import FILE_TAGS, OAI_TAGS
from .documents import BrokenRecord, XmlReply
from .faults import BOT_WALL, TELL_OPERATOR, SourceBusy, SourceFault, TransientFault
from .formats import SourceRecord, mapping_record, oai_record
from .spool import Spool

PAGE_LIMITS = {"seconds": 120, "most_bytes": 2**28}
FILE_LIMITS = {"seconds": 900, "most_bytes": 2**30}
LONGEST_TOKEN = 8_000
LONGEST_SHOWN = 500  # of an address or an identifier, in a message
# OAI-PMH's errors should come with the status 200, but some repositories send them with these.
_STATUSES_OF_OAI_ERRORS = (400, 404, 422)


class SourcePage:
    """One reply. Call `fetch`, and then read its `records` and its attributes."""

    def __init__(self, address: str, source_format: str) -> None:
        self.address = address
        self.format = source_format
        self.is_file = source_format == SourceFormat.MAPPING
        self.request = address[:LONGEST_SHOWN]  # the requested URL, shortened for messages
        self._spool = Spool[list[SourceRecord]]()  # the records that have been set aside on disk
        self._unspooled: list[SourceRecord] = []  # the latest records, which are still in memory
        self.count = 0  # of its records
        self.last = ""  # the identifier of its last record
        self.has_unknown_records = False  # whether some are too broken to be identified
        self.stripped = 0  # how many characters were left out because XML forbids them
        # The rest comes from the envelope of OAI-PMH, which is the XML around the records.
        self.token = ""  # the resumptionToken, which asks for the next page
        self.announced = 0  # the completeListSize: how many records all the pages have together
        self.response_date = ""
        self.error = ""  # the code of an error, such as badArgument
        self.message = ""  # the text of that error

    def fetch(self, heartbeat: Callable[[], None]) -> None:
        """Read the reply, or raise SourceFault. `heartbeat` is called for each piece of it."""
        limits: dict[str, Any] = FILE_LIMITS if self.is_file else PAGE_LIMITS
        try:
            with fetch(self.address, **limits) as reply:
                if reply.status == 200:
                    self._read(reply, heartbeat)
                    return
                if reply.status in _STATUSES_OF_OAI_ERRORS and not self.is_file:
                    with suppress(SourceFault):
                        self._read(reply, heartbeat)
                # If the body held an error of OAI-PMH, the caller handles that, and not the status.
                if not self.error:
                    raise _fault_of_status(reply)
        except FetchFailed as failure:
            raise _fault_of_fetching(failure) from None

    def records(self) -> Iterator[SourceRecord]:
        for records in self._spool:
            yield from records
        yield from self._unspooled

    def close(self) -> None:
        self._spool.close()

    def _read(self, reply: Reply, heartbeat: Callable[[], None]) -> None:
        def pieces() -> Iterator[bytes]:
            for piece in reply.pieces():
                heartbeat()
                # Set aside the records of the previous piece, so that they do not fill the memory.
                self._spool.add(self._unspooled)
                self._unspooled = []
                yield piece

        document = XmlReply(pieces(), FILE_TAGS if self.is_file else OAI_TAGS)
        for found in document.records():
            self._add(found)
        envelope = document.envelope()
        self.stripped = document.decoder.stripped
        if not self.is_file:
            self._read_envelope(envelope)
        elif envelope.tag != "records":
            raise _wrong_kind("the Swedish file")

    def _read_envelope(self, envelope: Element) -> None:
        error = envelope.find("error")
        listing = envelope.find("ListRecords")
        if envelope.tag != "OAI-PMH" or (error is None and listing is None):
            raise _wrong_kind("a list of records of OAI-PMH")
        self.response_date = envelope.findtext("responseDate", "").strip()
        if error is not None:
            self.error = error.get("code", "error")[:40]
            self.message = (error.text or "").strip()[:300]
        # XmlReply finds a record by its <header>, so a record without one may be left in here.
        for record in envelope.iterfind("ListRecords/record"):
            self._add(record)
        for token in envelope.iter("resumptionToken"):
            self.token = (token.text or "").strip()
            with suppress(ValueError):
                self.announced = int(token.get("completeListSize", "")[:18])
        if len(self.token) > LONGEST_TOKEN:
            raise SourceFault(
                f"Its resumptionToken is over {LONGEST_TOKEN:,} characters long. Ask its operator "
                "for a shorter one."
            )

    def _add(self, found: Element | BrokenRecord) -> None:
        if isinstance(found, BrokenRecord):
            place = f"It is record {self.count + 1:,} in the reply to {self.request}"
            record = SourceRecord(found.identifier, [], "", f"{found.fault} {place}")
            self.has_unknown_records |= found.hides_others
        else:
            record = mapping_record(found) if self.is_file else oai_record(found, self.format)
            record = record._replace(outline=f"request: {self.request}\n{record.outline}")
        self._unspooled.append(record)
        self.count += 1
        self.last = record.identifier[:LONGEST_SHOWN]


def _wrong_kind(wanted: str) -> SourceFault:
    return SourceFault(f"The reply is XML, but not {wanted}. Check the address and format.")


def _fault_of_status(reply: Reply) -> SourceFault:
    status = f"It answers with the HTTP status {reply.status}."
    if reply.status in (429, 503) and reply.retry_after is not None:
        return SourceBusy(reply.retry_after)
    if reply.status in (401, 403):
        return SourceFault(f"{status} {BOT_WALL}")
    if reply.status >= 500 or reply.status in (408, 429):
        return TransientFault(f"{status} {TELL_OPERATOR}")
    return SourceFault(f"{status} Check the address.")


def _fault_of_fetching(failure: FetchFailed) -> SourceFault:
    # If the address is private, or fetching is switched off, the message already says what to do.
    if isinstance(failure, NotPublic) or not settings.FETCH:
        return SourceFault(str(failure))
    if isinstance(failure, FetchRefused):
        return SourceFault(f"{failure} Check the address, or ask its operator for smaller pages.")
    return TransientFault(f"{failure} Check the address. {TELL_OPERATOR}")
