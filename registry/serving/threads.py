"""The threads in which the event loop has its blocking work done.

None of them ever ends. Each has its own connection to the database, and SQLite can crash if that
is closed by a destructor.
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
Batch: TypeAlias = dict[asyncio.Future[Answer | None], Question]

READER_LOCK_SECONDS = 0.9  # A page may have to save its session.
BATCH_SECONDS = 0.5


class PoolBusy(Exception):
    """No thread came free in time, so the work has not begun."""


class Overdue(Exception):
    """The work has not ended in time. It cannot be stopped, and may still succeed."""


class Pool:
    """A fixed number of threads, with a limit on each kind of waiting."""

    def __init__(
        self,
        threads: int,
        *,
        places: int = 1_000,  # for those that run and those that wait
        queue_seconds: float = 20,
        work_seconds: float = 60,
        lock_seconds: float = READER_LOCK_SECONDS,
    ) -> None:
        self.executor = ThreadPoolExecutor(threads, "", set_lock_wait, (lock_seconds,))
        self.free_threads = asyncio.Semaphore(threads)
        self.large_turn = asyncio.Lock()
        self.places = asyncio.Semaphore(places)
        self.queue_seconds = queue_seconds
        self.work_seconds = work_seconds

    async def run(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """Call the function in one of the threads, or raise PoolBusy or Overdue."""
        if self.places.locked():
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
        """Do as `run` does, but one call at a time, since each takes much memory."""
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
    """One thread that answers all the questions that are waiting with one call.

    Handing work to a thread costs more than a resolution does, and so does a trip to PostgreSQL.
    Nobody waits for company. A call begins after its questions have arrived, so none is stale.
    """

    def __init__(self, answer_all: Callable[[list[Question]], Sequence[Answer | None]]) -> None:
        self.answer_all = answer_all
        # A ThreadPoolExecutor would take longer over its futures and locks than a batch takes.
        self.batches: SimpleQueue[Batch[Answer, Question]] = SimpleQueue()
        self.thread: Thread | None = None
        self.waiting: Batch[Answer, Question] = {}
        self.is_running = False
        self.is_held_up = False  # whether the batch that is running has taken too long

    def ask(self, question: Question) -> asyncio.Future[Answer | None]:
        """Return the answer, or None if the call fails or the thread is held up."""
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
        if self.thread is None:  # It starts late, since a thread does not survive a fork.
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
        self.alarm.cancel()
        self.is_held_up = False
        self._start_batch()
        for future, answer in zip(batch, answers, strict=True):
            if not future.done():
                future.set_result(answer)

    def _give_up(self, batch: Batch[Answer, Question]) -> None:
        self.is_held_up = True
        for future in (*batch, *self.waiting):
            if not future.done():
                future.set_result(None)
        self.waiting = {}

    def _try(self, questions: list[Question]) -> Sequence[Answer | None]:
        """Answer, and keep the connection: taking one from the pool costs more than the query."""
        try:
            return self.answer_all(questions)
        except outage.ERRORS:
            connection.close()
        except Exception:
            logger.exception("A batch has failed, so Django will answer its requests")
        return [None] * len(questions)
