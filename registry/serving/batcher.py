"""Answer many small questions from the event loop together, with one call in a thread.

    resolutions = Batcher(resolve_all)  # `resolve_all` takes a list, and returns a list.
    redirect = await resolutions.ask("urn:example:1")

Handing a question to a thread costs more than answering it, and so does a round trip to PostgreSQL.
A batch pays those costs only once.

No question is delayed to fill a batch: the next batch is whatever arrived while the last one ran. A
batch starts only after its questions have arrived, so no answer is out of date.
"""

import asyncio
import logging
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from threading import Thread
from typing import Generic, TypeAlias, TypeVar

from django.db import connection

from registry.database import outage
from registry.database.waiting import set_lock_wait

from .threads import READER_LOCK_SECONDS

logger = logging.getLogger(__name__)
Question = TypeVar("Question")
Answer = TypeVar("Answer")
# Each question, keyed by the future that will receive its answer.
Batch: TypeAlias = dict[asyncio.Future[Answer | None], Question]

BATCH_SECONDS = 0.5  # A Batcher stops waiting for a batch after this long.


class Batcher(Generic[Question, Answer]):
    """One thread that answers all the waiting questions with a single call of `answer_all`.

    A batch goes through these steps:

    1. In the event loop, `ask` collects questions, and `_start_batch` passes them to the thread.
    2. In the thread, `run_batch` calls `answer_all`.
    3. In the event loop, `_finish` delivers the answers. But if step 2 takes longer than
       BATCH_SECONDS, a timer calls `_give_up` first.
    """

    def __init__(self, answer_all: Callable[[list[Question]], Sequence[Answer | None]]) -> None:
        self.answer_all = answer_all
        # A plain queue and thread are used, since a ThreadPoolExecutor's own overhead would be more
        # than a batch's work.
        self.thread_queue: SimpleQueue[Batch[Answer, Question]] = SimpleQueue()
        self.thread: Thread | None = None
        self.next_batch: Batch[Answer, Question] = {}
        self.is_running = False  # whether a batch is running, or is about to start
        self.is_overdue = False  # whether the batch that is running has taken too long

    def ask(self, question: Question) -> asyncio.Future[Answer | None]:
        """Return a future for the answer, which is None if the batch fails or takes too long."""
        if not self.is_running:
            self.is_running = True
            self.loop = asyncio.get_running_loop()
            self.loop.call_soon(self._start_batch)
        answer = self.loop.create_future()
        if self.is_overdue:
            answer.set_result(None)
        else:
            self.next_batch[answer] = question
        return answer

    def _start_batch(self) -> None:
        if not self.next_batch:
            self.is_running = False
            return
        batch, self.next_batch = self.next_batch, {}
        self.timer = self.loop.call_later(BATCH_SECONDS, self._give_up, batch)
        self.hand_over(batch)

    def hand_over(self, batch: Batch[Answer, Question]) -> None:
        """Pass a batch to the thread."""
        if self.thread is None:  # Start it on first use, since a thread does not survive a fork.
            self.thread = Thread(target=self._work, daemon=True)
            self.thread.start()
        self.thread_queue.put(batch)

    def _work(self) -> None:
        """Run batches for ever. SQLite can crash if a thread ends and leaves its connection."""
        set_lock_wait(READER_LOCK_SECONDS)
        while True:
            self.run_batch(self.thread_queue.get())

    def run_batch(self, batch: Batch[Answer, Question]) -> None:
        """Answer a batch in the calling thread, and pass the answers to the event loop."""
        answers = self._answers_or_none(list(batch.values()))
        self.loop.call_soon_threadsafe(self._finish, batch, answers)

    def _answers_or_none(self, questions: list[Question]) -> Sequence[Answer | None]:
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

    def _finish(self, batch: Batch[Answer, Question], answers: Sequence[Answer | None]) -> None:
        """Start the next batch, and deliver this batch's answers. This runs in the event loop."""
        self.timer.cancel()
        self.is_overdue = False
        self._start_batch()
        for future, answer in zip(batch, answers, strict=True):
            if not future.done():
                future.set_result(answer)

    def _give_up(self, batch: Batch[Answer, Question]) -> None:
        """Answer None to every open question, since the running batch has taken too long."""
        self.is_overdue = True
        for future in (*batch, *self.next_batch):
            if not future.done():
                future.set_result(None)
        self.next_batch = {}
