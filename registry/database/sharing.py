"""Let the requests that arrive during one trip to the database share the next.

Nothing is kept, and nobody waits for company: a request that is alone goes at once. Each trip
begins after all of its requests have arrived, so each sees whatever had been committed by then.
If a trip is slow, those who wait for it go alone, so that one slow question holds up no others.
"""

import threading
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")

PATIENCE_SECONDS = 0.1


class _Waiter(Generic[Question, Answer]):
    def __init__(self, question: Question) -> None:
        self.question, self.is_served = question, False
        self.answer: Answer | None = None
        self.bell = threading.Lock()
        self.bell.acquire()


class SharedTrips(Generic[Question, Answer]):
    """Calls `trip` in the thread of one of those who ask. If it raises, the others get None."""

    def __init__(self, trip: Callable[[list[Question]], Sequence[Answer | None] | None]) -> None:
        self.trip, self._lock, self._is_under_way = trip, threading.Lock(), False
        self._waiting: list[_Waiter[Question, Answer]] = []

    def ask(self, question: Question) -> Answer | None:
        me: _Waiter[Question, Answer] = _Waiter(question)
        with self._lock:
            self._waiting.append(me)
            must_wait, self._is_under_way = self._is_under_way, True
        if must_wait and not self._is_called(me):
            return self.ask_alone(question)
        if not me.is_served:
            self._go()
        return me.answer

    def ask_alone(self, question: Question) -> Answer | None:
        answers = self.trip([question])
        return answers[0] if answers else None

    def _is_called(self, me: _Waiter[Question, Answer]) -> bool:
        """Wait to be served or to make the next trip, or else leave the queue."""
        if me.bell.acquire(timeout=PATIENCE_SECONDS):
            return True
        with self._lock:  # The next trip may have been handed over just now.
            if me.bell.acquire(blocking=False):
                return True
            if me in self._waiting:
                self._waiting.remove(me)
            return False

    def _go(self) -> None:
        with self._lock:
            company, self._waiting = self._waiting, []
        try:
            answers = self.trip([each.question for each in company])
            for each, answer in zip(company, answers or (), strict=False):
                each.answer = answer
        finally:
            for each in company:
                each.is_served = True
                each.bell.release()
            with self._lock:
                self._is_under_way = bool(self._waiting)
                if self._waiting:  # The first of them makes the next trip.
                    self._waiting[0].bell.release()
