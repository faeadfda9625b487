"""Read a repository's list of records (its "source") page by page, and notice if any are missing.

Most sources use the protocol OAI-PMH, in which each page ends with a resumptionToken. We send that
token back to get the next page. A source in the format MAPPING is one XML file, and so one page.

Repositories get tokens wrong in many ways: the tokens expire, repeat, or stop early. SourceReader
begins the list again if a token is refused. If records may be missing from the list,
`SourceReader.missed` says why. The harvest then does not treat the absent names as having been
dropped by the repository.
"""

import datetime
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from urllib.parse import quote, urlencode

from django.utils import timezone

from namespaces.models import Depositor, SourceFormat
from registry.database.scratch import scratch_database
from registry.jobs.running import Progress
from urnkit.registration import one_line

from .choosing import digest
from .faults import TELL_OPERATOR, SourceFault
from .pages import SourcePage
from .retrying import READING, PageFetcher

MOST_RESTARTS = 3
MOST_IDLE_PAGES = 200  # in a row, with no new record
_ADVICE_BY_ERROR = {
    "cannotDisseminateFormat": "Choose a format that its ListMetadataFormats gives.",
    "noSetHierarchy": "Leave the set out.",
}

# How far a list has been read, or {} for its beginning. For example:
# {"token": "abc", "began": "2024-05-01", "announced": "900", "received": "200"}
Position = dict[str, str]


class SourceReader:
    """Reads a source's list once. With `since`, it asks only for the changes since that day.

    To go on after an interruption, give the earlier reader's `position` as the `start`. If
    `may_wait` is false, a source that asks for a wait causes HarvestPostponed.
    """

    def __init__(
        self,
        depositor: Depositor,
        since: datetime.date | None,
        start: Position,
        progress: Progress,
        *,
        may_wait: bool = True,
    ) -> None:
        self.depositor = depositor
        self.since = since
        self.start = start
        self.progress = progress
        self._fetcher = PageFetcher(depositor.format, progress, may_wait=may_wait)
        # The day of the first page, by the source's clock. The next harvest asks for later changes.
        self.began = start.get("began", "")
        # The token for the next page. It is "" before the first page, and again after the last.
        self.token = start.get("token", "")
        self.announced = int(start.get("announced", 0))  # how many records the source says it has
        self.received = int(start.get("received", 0))  # how many different records have come
        self.stripped = 0  # how many characters were left out because XML forbids them
        self.missed = ""  # why records may be missing, or "" if nothing suggests that

    @property
    def position(self) -> Position:
        """The `start` with which a later run could go on after the latest page, or else {}."""
        # If records are missing, a later run must begin again, or it would not notice the gap.
        if not self.token or self.missed:
            return {}
        counts = {"announced": str(self.announced), "received": str(self.received)}
        return {"token": self.token, "began": self.began, **counts}

    def pages(self, heartbeat: Callable[[], None]) -> Iterator[SourcePage]:
        """Yield each page, or raise SourceFault.

        `heartbeat` is called often during downloads and waits. It can raise to stop the reading.
        """
        self.progress.stage(READING)
        # A temporary table holds a digest of each record, so that a repeated record counts once.
        with closing(scratch_database()) as self._seen:
            self._seen.execute("CREATE TABLE records (id INTEGER PRIMARY KEY)")
            yield from self._follow_tokens(heartbeat)

    def _follow_tokens(self, heartbeat: Callable[[], None]) -> Iterator[SourcePage]:
        restarts = 0
        idle_pages = 0
        used_tokens = {hash(self.token)}  # Tokens can be long, so only their hashes are kept.
        while True:
            page = self._fetcher.fetch(self._next_address(), heartbeat, self.received)
            with closing(page):
                if self._must_restart(page, restarts):
                    restarts += 1
                    used_tokens.clear()
                    self._restart()
                    continue
                is_repeated = bool(page.token) and hash(page.token) in used_tokens
                used_tokens.add(hash(page.token))
                new_records = self._count(page)
                idle_pages = 0 if new_records else idle_pages + 1
                self.missed = self.missed or self._missed_by(page, is_repeated)
                # Until this line, `self.token` is the token with which this page was fetched. A
                # repeated token would lead in a circle, so it ends the list.
                self.token = "" if is_repeated else page.token
                yield page
            if not self.token:
                return
            if idle_pages > MOST_IDLE_PAGES:
                raise SourceFault(
                    f"It sent {MOST_IDLE_PAGES} pages in a row with no new record. {TELL_OPERATOR}"
                )

    def _next_address(self) -> str:
        """Return the URL of the next page."""
        source = self.depositor.source
        if not source:  # A takedown has removed the URL.
            raise SourceFault("Its address has been taken down. Give it another.")
        if self.depositor.format == SourceFormat.MAPPING:
            return source
        query = {"verb": "ListRecords"}
        if self.token:  # A token must be sent without the other arguments (OAI-PMH §3.5).
            query["resumptionToken"] = self.token
        else:
            query["metadataPrefix"] = self.depositor.format
            if self.since:
                query["from"] = str(self.since)
            if self.depositor.set_spec:
                query["set"] = self.depositor.set_spec
        separator = "&" if "?" in source else "?"
        return source + separator + urlencode(query, quote_via=quote)

    def _must_restart(self, page: SourcePage, restarts: int) -> bool:
        """Return whether a page has an OAI-PMH error that beginning the list again may cure.

        If the cure is to ask for the whole list, also clear `since`. Raise SourceFault for an error
        that a restart cannot cure.
        """
        if page.error in ("", "noRecordsMatch"):
            return False
        is_first_page = not self.token
        if page.error == "badArgument" and is_first_page and self.since:
            # Some sources refuse any “from” date, or one before their earliest record. So ask for
            # the whole list instead.
            self.since = None
            return True
        if page.error in ("badResumptionToken", "badArgument") and not is_first_page:
            if restarts < MOST_RESTARTS:
                return True
            raise SourceFault(
                f"It refused its own resumptionToken {restarts + 1} times. Ask its operator to "
                "let tokens last longer."
            )
        detail = f": “{one_line(page.message)}”" if page.message else "."
        advice = _ADVICE_BY_ERROR.get(page.error, "Check the address, the format and the set.")
        raise SourceFault(f"It answers with the error {page.error}{detail} {advice}")

    def _restart(self) -> None:
        self.token = ""
        self.missed = ""
        self.received = 0
        self._seen.execute("DELETE FROM records")

    def _count(self, page: SourcePage) -> int:
        """Note what a page has brought, and return how many of its records are new."""
        self.began = self.began or _day_in(page.response_date)
        self.stripped += page.stripped
        # Any page may announce the size of the list, but Open Journal Systems gets it wrong on all
        # pages but the first.
        is_first_page = not self.token
        if is_first_page:
            self.announced = page.announced
        # A record with no identifier is identified by its whole content.
        keys = ([digest(record.identifier or record)] for record in page.records())
        new = self._seen.executemany("INSERT OR IGNORE INTO records VALUES (?)", keys).rowcount
        self.received += new
        return new

    def _missed_by(self, page: SourcePage, is_repeated: bool) -> str:
        """Return a message if this page shows that records may be missing, and otherwise ""."""
        is_first_page = not self.token
        is_last_page = not page.token
        if page.has_unknown_records:
            return (
                f"A broken record in the reply to {page.request} cannot be told from the others. "
                "Have the repository mend the records that are refused."
            )
        if is_repeated:
            sign = "The source repeated a resumptionToken."
        elif not is_last_page:
            return ""
        elif self.received < self.announced:
            sign = "The source’s list ended early."
        elif not is_first_page and page.count == 0 and not self.announced:
            # With no announced size, nothing shows that an empty last page is the true end.
            sign = "The source’s resumptionToken promised more records, and led to none."
        else:
            return ""
        return self.in_context(f"{sign} {TELL_OPERATOR}")

    def in_context(self, cause: str) -> str:
        """Return an error message, followed by sentences that say how far the reading had come."""
        sentences = [cause]
        if self.received < self.announced:
            sentences.append(
                f"It sent {self.received:,} of the {self.announced:,} records that it announced."
            )
        if self._fetcher.last_record:
            sentences.append(f"The last record that came was {self._fetcher.last_record}.")
        if self._fetcher.last_request:
            sentences.append(f"The last request was {self._fetcher.last_request}")
        return " ".join(sentences)


def _day_in(response_date: str) -> str:
    """Return the day of a responseDate, or else today."""
    with suppress(ValueError):
        day = datetime.date.fromisoformat(response_date[:10])
        if day.year > 1:  # The next harvest subtracts a day, which could overflow in the year 1.
            return str(day)
    return str(timezone.now().date())
