"""The threads that do blocking work, such as database queries, for the event loop.

A Pool runs each call in one of a fixed number of threads. A Batcher has one thread, which answers
many small questions with a single call.

None of these threads ever ends. Each has its own database connection, and SQLite can crash if a
connection is closed by the garbage collector after its thread has ended.
"""

import asyncio
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from threading import Thread
from typing import Any, Generic, TypeAlias, TypeVar

from django.db import connection

from registry.database import outage
from registry.database.waiting import set_lock_wait

logger = logging.getLogger(__name__)
Question = TypeVar("Question")
Answer = TypeVar("Answer")
# Each question, keyed by the future that will receive its answer.
Batch: TypeAlias = dict[asyncio.Future[Answer | None], Question]

# How long a request that only reads may wait for a database lock. It needs one to save its session.
READER_LOCK_SECONDS = 0.9
BATCH_SECONDS = 0.5  # A Batcher stops waiting for a batch after this long.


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

    async def run(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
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

    async def run_large(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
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


class Batcher(Generic[Question, Answer]):
    """One thread that answers all the waiting questions with a single call of `answer_all`.

    A question is, for example, a URN to resolve. Handing one to a thread costs more than answering
    it, and so does a round trip to PostgreSQL. A batch pays those costs only once.

    No question is delayed to fill a batch: the next batch is whatever arrived while the last one
    ran. A batch starts only after its questions have arrived, so no answer is out of date.

    `ask` and `_start_batch` run in the event loop. The thread then calls `answer`, which has the
    event loop call `_finish`. If that takes over BATCH_SECONDS, an alarm calls `_give_up` first.
    """

    def __init__(self, answer_all: Callable[[list[Question]], Sequence[Answer | None]]) -> None:
        self.answer_all = answer_all
        # A plain queue and thread are used, since a ThreadPoolExecutor's own overhead would be more
        # than a batch's work.
        self.batches: SimpleQueue[Batch[Answer, Question]] = SimpleQueue()
        self.thread: Thread | None = None
        self.waiting: Batch[Answer, Question] = {}
        self.is_running = False  # whether a batch is running, or is about to start
        self.is_held_up = False  # whether the batch that is running has taken too long

    def ask(self, question: Question) -> asyncio.Future[Answer | None]:
        """Return a future for the answer, which is None if the batch fails or takes too long."""
        if not self.is_running:
            self.is_running = True
            self.loop = asyncio.get_running_loop()
            self.loop.call_soon(self._start_batch)
        answer = self.loop.create_future()
        if self.is_held_up:
            answer.set_result(None)
        else:
            self.waiting[answer] = question
        return answer

    def _start_batch(self) -> None:
        if not self.waiting:
            self.is_running = False
            return
        batch, self.waiting = self.waiting, {}
        self.alarm = self.loop.call_later(BATCH_SECONDS, self._give_up, batch)
        self.hand_over(batch)

    def hand_over(self, batch: Batch[Answer, Question]) -> None:
        """Pass a batch to the thread."""
        if self.thread is None:  # Start it on first use, since a thread does not survive a fork.
            self.thread = Thread(target=self._work, daemon=True)
            self.thread.start()
        self.batches.put(batch)

    def _work(self) -> None:
        set_lock_wait(READER_LOCK_SECONDS)
        while True:
            self.answer(self.batches.get())

    def answer(self, batch: Batch[Answer, Question]) -> None:
        """Answer a batch in the calling thread, and pass the answers to the event loop."""
        answers = self._try(list(batch.values()))
        self.loop.call_soon_threadsafe(self._finish, batch, answers)

    def _finish(self, batch: Batch[Answer, Question], answers: Sequence[Answer | None]) -> None:
        """Start the next batch, and deliver this batch's answers. This runs in the event loop."""
        self.alarm.cancel()
        self.is_held_up = False
        self._start_batch()
        for future, answer in zip(batch, answers, strict=True):
            if not future.done():
                future.set_result(answer)

    def _give_up(self, batch: Batch[Answer, Question]) -> None:
        """Answer None to every open question, since the running batch has taken too long."""
        self.is_held_up = True
        for future in (*batch, *self.waiting):
            if not future.done():
                future.set_result(None)
        self.waiting = {}

    def _try(self, questions: list[Question]) -> Sequence[Answer | None]:
        """Return the answers, or None for each question if the call fails.

        The thread keeps its database connection between batches, unless the database fails. Getting
        a connection for each batch would cost more than the query.
        """
        try:
            return self.answer_all(questions)
        except outage.ERRORS:
            connection.close()
        except Exception:
            logger.exception("A batch has failed, so Django will answer its requests")
        return [None] * len(questions)
