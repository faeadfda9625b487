"""Give each request to Django in one of several pools of threads.

Requests that only read have a different pool from those that write. So writers that wait for a
database lock cannot take all the threads and delay the readers.
"""

import asyncio
from contextlib import closing

from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse

from registry.http.error_replies import BUSY, error, problem
from registry.http.input_limits import SMALL_BODY_BYTES
from registry.http.negotiation import is_browser
from registry.http.read_only import is_reading

from . import health
from .bodies import BodyFiles, IncompleteBody
from .handler import Handler, django_request, headers_of, next_piece
from .messages import Download, RawReply, RawRequest
from .threads import Overdue, Pool, PoolBusy

PROVIDER_PATH = "/accounts/oidc/"
WRITERS_ADMITTED = 64  # the most writes that may be running or queued; any more get a 503
WRITER_LOCK_SECONDS = 20  # how long a write may wait for a database lock
DOWNLOADS_AT_ONCE = 4

INCOMPLETE = "The request did not arrive whole in time, so nothing was done. Send it again."
UNREADABLE = "The request’s Content-Type or query could not be read."
NO_SPACE = "The server has no space for this upload. Send it again later."
OVERDUE = "The registry has not answered in time. Its database may be silent."
UNCONFIRMED = " What you sent is not confirmed, and may still be done."
TOO_MANY_DOWNLOADS = "The registry is busy with other downloads. Ask again in a moment."
TOO_MANY_READERS = "The registry is busy, or its database is silent. Ask again in a moment."


class Dispatcher:
    """Receives a request's body, and has Django answer in a thread.

    A request gets here if the server has no quicker answer, such as a reply that it has cached.
    """

    def __init__(self) -> None:
        self.handler = Handler()
        self.body_files = BodyFiles()
        self.readers = Pool(threads=4)
        self.writers = Pool(threads=3, places=WRITERS_ADMITTED, lock_seconds=WRITER_LOCK_SECONDS)
        # Single sign-on has its own pool, since it waits for the identity provider's server.
        self.signing_in = Pool(threads=2, lock_seconds=WRITER_LOCK_SECONDS)
        # /healthz must answer within ten seconds, even if the database holds every other thread.
        self.health_checks = Pool(threads=2, queue_seconds=4, work_seconds=5)
        # A download is a reply that is streamed in pieces. All downloads share one thread, so that
        # even very large ones leave the processor to ordinary pages.
        self.downloads = Pool(threads=1)
        self.download_slots = asyncio.Semaphore(DOWNLOADS_AT_ONCE)

    async def __call__(self, incoming: RawRequest) -> RawReply:
        with self.body_files.new_file() as body:
            try:
                request = django_request(incoming.scope, body)
            except (ValueError, TooManyFieldsSent):  # Django parses Content-Type at once.
                return _as_reply(problem(400, UNREADABLE))
            try:
                size = await self.body_files.read_body(incoming.receive, body)
            except IncompleteBody:
                return _refusal(request, 408, INCOMPLETE)
            except OSError:
                return _refusal(request, 503, NO_SPACE)
            request.META["CONTENT_LENGTH"] = str(size)  # A chunked body comes without it.

            pool = self._pool_for(request)
            # A large body takes much memory to parse, so `run_large` handles only one at a time.
            run = pool.run_large if size > SMALL_BODY_BYTES else pool.run
            try:
                # `download` is None, unless the view streams its body.
                reply, download = await run(self.handler.handle, request)
            except PoolBusy:  # No thread came free in time.
                return self._too_slow(request, pool, has_begun=False)
            except Overdue:  # The view is still running.
                return self._too_slow(request, pool, has_begun=True)

        if download is None:
            return reply
        if request.method == "HEAD":
            download.close()
            return reply
        if self.download_slots.locked():  # DOWNLOADS_AT_ONCE are already being sent.
            download.close()
            return _refusal(request, 503, TOO_MANY_DOWNLOADS)
        return RawReply(reply.status, reply.headers, self._pieces(download))

    def _pool_for(self, request: HttpRequest) -> Pool:
        if request.path == "/healthz":
            return self.health_checks
        if request.path.startswith(PROVIDER_PATH):
            return self.signing_in
        return self.readers if is_reading(request) else self.writers

    def _too_slow(self, request: HttpRequest, pool: Pool, has_begun: bool) -> RawReply:
        """Return the 503 for a request that waited too long for a thread, or ran too long."""
        if pool is self.health_checks:
            return _as_reply(health.unavailable("The database does not answer."))
        if pool is self.readers:
            detail = OVERDUE if has_begun else TOO_MANY_READERS
        else:
            detail = (OVERDUE + UNCONFIRMED) if has_begun else BUSY
        return _refusal(request, 503, detail)

    async def _pieces(self, download: StreamingHttpResponse) -> Download:
        """Yield a download's pieces. A thread is used to make each piece, but not to send it."""
        async with self.download_slots:
            with closing(download):
                while (piece := await self.downloads.run(next_piece, download)) is not None:
                    yield piece


def _refusal(request: HttpRequest, status: int, detail: str) -> RawReply:
    """Answer without the database: with a page for a browser, and a problem document otherwise."""
    response = error(request, status, detail) if is_browser(request) else problem(status, detail)
    response["Connection"] = "close"
    if status == 503:
        response["Retry-After"] = 5
    return _as_reply(response)


def _as_reply(response: HttpResponse) -> RawReply:
    return RawReply(response.status_code, headers_of(response), response.content)
