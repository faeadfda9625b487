"""Fetch a source page by page, and bear what real repositories get wrong."""

import datetime
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any
from urllib.parse import quote, urlencode

from django.utils import timezone

from namespaces.models import Depositor, SourceFormat
from registry.database.scratch import Spool
from registry.http.fetching import FetchFailed, FetchRefused, Reply, fetch
from registry.jobs.running import Progress
from urnkit.registration import one_line

from .documents import BOT_WALL, Document, PassingFault, SourceFault
from .formats import Record, mapping_record, oai_record

RECORDS_AT_ONCE = 1_000
PAGE_LIMITS = {"seconds": 120, "most_bytes": 2**28}
FILE_LIMITS = {"seconds": 900, "most_bytes": 2**30}
PAUSES = (1.0, 4.0)  # before each further try of a page
MOST_WAITS, LONGEST_WAIT = 10, 600  # for one page, when the source asks for them
MOST_RESTARTS = 3
MOST_IDLE_PAGES = 200  # in a row, with no new record
LONGEST_TOKEN = 8_000
# Some repositories give an error of the protocol a status of HTTP's as well.
_MAY_BE_OAI = (400, 404, 422)
_ADVICE = {
    "cannotDisseminateFormat": " Choose a format that its ListMetadataFormats gives.",
    "noSetHierarchy": " Leave the set out.",
}

Position = dict[str, str]


class _Busy(Exception):
    """The source asks for so many seconds of rest."""


class Page:
    """One reply, read to its end before any of its records is used. They wait on disk."""

    def __init__(self) -> None:
        self.records = Spool[list[Record]]()
        self.token = self.error = self.message = self.answered = self.last = ""
        self.stripped, self.is_list = 0, False

    def read(self, document: Document, source_format: str) -> None:
        is_file = source_format == SourceFormat.MAPPING
        root, some = "records" if is_file else "OAI-PMH", list[Record]()
        for element in document.elements(2 if is_file else 3):
            if document.root != root:
                break
            text = (element.text or "").strip()
            match element.tag:
                case "record":
                    some.append(
                        mapping_record(element) if is_file else oai_record(element, source_format)
                    )
                    self.last = some[-1].identifier
                case "resumptionToken" if not is_file:
                    self.token = text
                case "responseDate":
                    self.answered = text
                case "error":
                    self.error, self.message = element.get("code", "error")[:40], text[:300]
                case "ListRecords":
                    self.is_list = True
            if len(some) >= RECORDS_AT_ONCE:
                self.records.add(some)
                some = []
        self.records.add(some)
        self.stripped = document.stripped
        if document.root != root or not (is_file or self.is_list or self.error):
            wanted = "the Swedish file" if is_file else "a list of records of OAI-PMH"
            raise SourceFault(f"The reply is XML, but not {wanted}. Check the address and format.")
        if len(self.token) > LONGEST_TOKEN:
            raise SourceFault(f"Its resumptionToken is over {LONGEST_TOKEN:,} characters long.")

    def close(self) -> None:
        self.records.close()


class Source:
    """Yields records, with the position from which a later run could go on once they are kept.

    It raises SourceFault if it cannot reach the end.
    """

    def __init__(
        self, depositor: Depositor, since: datetime.date | None, start: Position, progress: Progress
    ) -> None:
        self.depositor, self.since, self.start, self.progress = depositor, since, start, progress
        self.began = start.get("began", "")  # by the source's own clock
        self.stripped, self.has_repeated = 0, False
        self.has_faded = False  # A token led to no records, so some may have been left out.

    def __iter__(self) -> Iterator[tuple[list[Record], Position | None]]:
        token, restarts, idle, last = self.start.get("token", ""), 0, 0, ""
        used = {hash(token)}
        while True:
            with closing(self._page(token)) as page:
                if self._must_restart(page, token, restarts):
                    token, restarts, used = "", restarts + 1, set()
                    continue
                self.began = self.began or _day_in(page.answered)
                self.stripped += page.stripped
                idle, last = idle + 1 if page.last in ("", last) else 0, page.last
                self.has_faded = bool(token and page.error)
                self.has_repeated = bool(page.token) and hash(page.token) in used
                token = "" if self.has_repeated else page.token
                position = {"token": token, "began": self.began} if token else {}
                for number, records in enumerate(page.records, 1):
                    yield records, position if number == len(page.records) else None
            if not token:
                return
            if idle > MOST_IDLE_PAGES:
                raise SourceFault(f"It sent {MOST_IDLE_PAGES} pages in a row with no new record.")
            used.add(hash(token))

    def _must_restart(self, page: Page, token: str, restarts: int) -> bool:
        if page.error in ("", "noRecordsMatch"):
            return False
        if page.error == "badArgument" and self.since and not token:
            self.since = None  # It takes no “from”, or none before its earliest record.
            return True
        if page.error in ("badResumptionToken", "badArgument") and token:
            if restarts < MOST_RESTARTS:
                return True
            raise SourceFault(f"It refused its own resumptionToken {restarts + 1} times.")
        said = f": “{one_line(page.message)}”" if page.message else "."
        raise SourceFault(
            f"It answers with the error {page.error}{said}{_ADVICE.get(page.error, '')}"
        )

    def _page(self, token: str) -> Page:
        pauses, waits = list(PAUSES), 0
        while True:
            try:
                return self._fetched(self._address(token))
            except _Busy as busy:
                seconds, waits = busy.args[0], waits + 1
                if seconds > LONGEST_WAIT or waits > MOST_WAITS:
                    raise SourceFault("It is busy, and asks for a long wait.") from None
            except PassingFault:
                if not pauses:
                    raise
                seconds = pauses.pop(0)
            until = time.monotonic() + seconds
            while (left := until - time.monotonic()) > 0:
                self.progress(0)
                time.sleep(min(left, 1))

    def _address(self, token: str) -> str:
        source = self.depositor.source
        if not source:
            raise SourceFault("Its address has been taken down. Give it another.")
        if self.depositor.format == SourceFormat.MAPPING:
            return source
        first = {"metadataPrefix": self.depositor.format, "from": self.since}
        arguments = (
            {"resumptionToken": token} if token else first | {"set": self.depositor.set_spec}
        )
        query = {"verb": "ListRecords"} | {key: value for key, value in arguments.items() if value}
        return f"{source}{'&' if '?' in source else '?'}{urlencode(query, quote_via=quote)}"

    def _fetched(self, address: str) -> Page:
        is_file, page = self.depositor.format == SourceFormat.MAPPING, Page()
        limits: dict[str, Any] = FILE_LIMITS if is_file else PAGE_LIMITS
        try:
            with fetch(address, **limits) as reply:
                document = Document(self._pieces(reply))
                if reply.status == 200:
                    page.read(document, self.depositor.format)
                    return page
                if reply.status in _MAY_BE_OAI and not is_file:
                    with suppress(SourceFault):
                        page.read(document, self.depositor.format)
                if page.error:
                    return page
                raise _fault_of(reply)
        except BaseException as error:
            page.close()
            if isinstance(error, FetchFailed):
                kind = SourceFault if isinstance(error, FetchRefused) else PassingFault
                raise kind(str(error)) from None
            raise

    def _pieces(self, reply: Reply) -> Iterator[bytes]:
        for piece in reply.pieces():
            self.progress(0)
            yield piece


def _fault_of(reply: Reply) -> Exception:
    said = f"It answers with the HTTP status {reply.status}."
    if reply.status in (429, 503) and reply.retry_after is not None:
        return _Busy(reply.retry_after)
    if reply.status in (401, 403):
        return SourceFault(f"{said} {BOT_WALL}")
    if reply.status >= 500 or reply.status in (408, 429):
        return PassingFault(said)
    return SourceFault(f"{said} Check the address.")


def _day_in(response_date: str) -> str:
    """Return the day of a responseDate, or else today."""
    with suppress(ValueError):
        if (day := datetime.date.fromisoformat(response_date[:10])).year > 1:
            return str(day)
    return str(timezone.now().date())
