"""Fetch a page of a repository's records, and try again if it fails or the repository is busy.

A fault that may pass by itself, such as a timeout, gets two more tries. A repository that asks for
a wait with Retry-After gets that wait, within limits.
"""

import time
from collections.abc import Callable

from registry.jobs.running import Progress

from .faults import SourceBusy, TransientFault
from .pages import SourcePage

RETRY_PAUSES_SECONDS = (1.0, 4.0)  # before each further try of a page
# These two limit the waits that a source can ask for with Retry-After.
MOST_WAITS_PER_PAGE = 10
LONGEST_WAIT_SECONDS = 600
# The stages that the job's page shows.
READING = "Reading records"
WAITING = "Waiting, since the source is busy"


class HarvestPostponed(Exception):
    """The source asks for a wait, and the caller has other sources to read meanwhile."""

    def __init__(self, seconds: float) -> None:
        super().__init__("The source asked for a wait, so the others were read first.")
        self.seconds = seconds


class PageFetcher:
    """Fetches the pages of one source. If `may_wait` is false, a wait causes HarvestPostponed."""

    def __init__(self, source_format: str, progress: Progress, *, may_wait: bool) -> None:
        self.format = source_format
        self.progress = progress
        self.may_wait = may_wait
        # Error messages use these to say how far the reading had come.
        self.last_request = ""  # a URL
        self.last_record = ""  # a record's identifier

    def fetch(self, address: str, heartbeat: Callable[[], None], received: int) -> SourcePage:
        """Return the page at this address, or raise SourceFault.

        `heartbeat` is called often during downloads and waits, and can raise to stop them.
        `received` is the number of records so far, which the job's page shows again after a wait.
        """
        pauses = list(RETRY_PAUSES_SECONDS)
        waits = 0
        while True:
            try:
                return self._try_once(address, heartbeat)
            except SourceBusy as busy:
                waits += 1
                if busy.seconds > LONGEST_WAIT_SECONDS or waits > MOST_WAITS_PER_PAGE:
                    raise
                if not self.may_wait:
                    raise HarvestPostponed(busy.seconds) from None
                self._wait(busy.seconds, heartbeat, received)
            except TransientFault:
                if not pauses:
                    raise
                self._wait(pauses.pop(0), heartbeat, received)

    def _try_once(self, address: str, heartbeat: Callable[[], None]) -> SourcePage:
        page = SourcePage(address, self.format)
        self.last_request = page.request
        try:
            heartbeat()
            page.fetch(heartbeat)
        except BaseException:
            page.close()
            raise
        finally:
            self.last_record = page.last or self.last_record
        return page

    def _wait(self, seconds: float, heartbeat: Callable[[], None], received: int) -> None:
        until = time.monotonic() + seconds
        self.progress.stage(WAITING)
        while time.monotonic() < until:
            heartbeat()
            time.sleep(min(seconds, 0.25))
        self.progress.stage(READING)
        self.progress(received)  # A new stage counts from 0, so restore the count.
