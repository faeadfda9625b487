"""Fetch one page of a source, and read it to its end."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element

from django.conf import settings

from namespaces.models import SourceFormat
from registry.database.scratch import Spool
from registry.http.fetching import FetchFailed, FetchRefused, NotPublic, Reply, fetch

from .cutting import FILE_MARKS, OAI_MARKS
from .documents import BrokenRecord, Document
from .faults import BOT_WALL, TELL_OPERATOR, PassingFault, SourceBusy, SourceFault
from .formats import Record, mapping_record, oai_record

PAGE_LIMITS = {"seconds": 120, "most_bytes": 2**28}
FILE_LIMITS = {"seconds": 900, "most_bytes": 2**30}
LONGEST_TOKEN = 8_000
LONGEST_SHOWN = 500  # of an address or an identifier, in a message
# Some repositories give an error of the protocol a status of HTTP's as well.
_MAY_BE_OAI = (400, 404, 422)


class Page:
    """One reply. None of its records is used until it has ended, so they wait on disk."""

    def __init__(self, address: str, source_format: str) -> None:
        self.address, self.format = address, source_format
        self.is_file = source_format == SourceFormat.MAPPING
        self.request = address[:LONGEST_SHOWN]
        self._spool, self._latest = Spool[list[Record]](), list[Record]()
        self.count = 0  # of its records
        self.last = ""  # the identifier of its last record
        self.has_unknown_records = False  # Some are so broken that they cannot even be named.
        self.stripped = 0
        self.token = self.answered = self.error = self.message = ""
        self.announced = 0  # its completeListSize

    def fetch(self, heartbeat: Callable[[], None]) -> None:
        """Read the reply, or raise SourceFault. `heartbeat` is called as it arrives."""
        limits: dict[str, Any] = FILE_LIMITS if self.is_file else PAGE_LIMITS
        try:
            with fetch(self.address, **limits) as reply:
                if reply.status == 200:
                    self._read(reply, heartbeat)
                    return
                if reply.status in _MAY_BE_OAI and not self.is_file:
                    with suppress(SourceFault):
                        self._read(reply, heartbeat)
                if not self.error:
                    raise _fault_of_status(reply)
        except FetchFailed as failure:
            raise _fault_of_fetching(failure) from None

    def records(self) -> Iterator[Record]:
        for some in self._spool:
            yield from some
        yield from self._latest

    def close(self) -> None:
        self._spool.close()

    def _read(self, reply: Reply, heartbeat: Callable[[], None]) -> None:
        def pieces() -> Iterator[bytes]:
            for piece in reply.pieces():
                heartbeat()
                self._spool.add(self._latest)  # So memory holds only what one piece has completed.
                self._latest = []
                yield piece

        document = Document(pieces(), FILE_MARKS if self.is_file else OAI_MARKS)
        for each in document.records():
            self._add(each)
        envelope = document.envelope()
        self.stripped = document.decoder.stripped
        if not self.is_file:
            self._read_envelope(envelope)
        elif envelope.tag != "records":
            raise _wrong_kind("the Swedish file")

    def _read_envelope(self, envelope: Element) -> None:
        error, listing = envelope.find("error"), envelope.find("ListRecords")
        if envelope.tag != "OAI-PMH" or (error is None and listing is None):
            raise _wrong_kind("a list of records of OAI-PMH")
        self.answered = envelope.findtext("responseDate", "").strip()
        if error is not None:
            self.error = error.get("code", "error")[:40]
            self.message = (error.text or "").strip()[:300]
        for record in envelope.iterfind("ListRecords/record"):  # They begin with no header.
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
            record = Record(found.identifier, [], "", f"{found.fault} {place}")
            self.has_unknown_records |= found.hides_others
        else:
            record = mapping_record(found) if self.is_file else oai_record(found, self.format)
            record = record._replace(outline=f"request: {self.request}\n{record.outline}")
        self._latest.append(record)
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
        return PassingFault(f"{status} {TELL_OPERATOR}")
    return SourceFault(f"{status} Check the address.")


def _fault_of_fetching(failure: FetchFailed) -> SourceFault:
    if isinstance(failure, NotPublic) or not settings.FETCH:  # These name their own remedy.
        return SourceFault(str(failure))
    if isinstance(failure, FetchRefused):
        return SourceFault(f"{failure} Check the address, or ask its operator for smaller pages.")
    return PassingFault(f"{failure} Check the address. {TELL_OPERATOR}")
