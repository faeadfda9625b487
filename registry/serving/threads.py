"""A pool of threads that do blocking work, such as database queries, for the event loop.

None of these threads ever ends. Each has its own database connection, and SQLite can crash if a
connection is closed by the garbage collector after its thread has ended.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from registry.database.waiting import set_lock_wait

Result = TypeVar("Result")

# How long a request that only reads may wait for a database lock. It needs one to save its session.
READER_LOCK_SECONDS = 0.9


class PoolBusy(Exception):
    """No thread came free in time, so the work has not begun."""


class Overdue(Exception):
    """The work has not ended in time. It cannot be stopped, and may still succeed."""


class Pool:
    """A fixed number of threads, with a limit on each kind of waiting.

    At most `places` calls may be running or queued. A call may wait `queue_seconds` for a thread,
    and then run for `work_seconds`. While it runs, it may wait `lock_seconds` for a database lock.
    """

    def __init__(
        self,
        threads: int,
        *,
        places: int = 1_000,
        queue_seconds: float = 20,
        work_seconds: float = 60,
        lock_seconds: float = READER_LOCK_SECONDS,
    ) -> None:
        self.executor = ThreadPoolExecutor(
            threads, initializer=set_lock_wait, initargs=(lock_seconds,)
        )
        self.free_threads = asyncio.Semaphore(threads)
        self.large_turn = asyncio.Lock()  # held by the one `run_large` call that may run
        self.places = asyncio.Semaphore(places)
        self.queue_seconds = queue_seconds
        self.work_seconds = work_seconds

    async def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call the function in one of the threads, or raise PoolBusy or Overdue."""
        if self.places.locked():  # Every place is taken.
            raise PoolBusy
        async with self.places:
            await self._wait_for(self.free_threads)
            work = asyncio.get_running_loop().run_in_executor(self.executor, function, *arguments)
            work.add_done_callback(lambda _: self.free_threads.release())
            await asyncio.wait([work], timeout=self.work_seconds)
        if not work.done():
            raise Overdue
        return work.result()

    async def run_large(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Like `run`, for calls that take much memory. Only one of these runs at a time."""
        await self._wait_for(self.large_turn)
        try:
            return await self.run(function, *arguments)
        finally:
            self.large_turn.release()

    async def _wait_for(self, turn: asyncio.Lock | asyncio.Semaphore) -> None:
        try:
            async with asyncio.timeout(self.queue_seconds):
                await turn.acquire()
        except TimeoutError:
            raise PoolBusy from None
