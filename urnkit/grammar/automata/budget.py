"""Limit the work that a grammar can cause, since anyone may submit one.

An algorithm calls `budget.spend(steps)` as it goes, which raises TooComplex when no steps are left.
"""

from time import thread_time
from typing import Self

from urnkit.urn.limits import GRAMMAR_SECONDS

# One step stands for a fraction of a microsecond of work and a few bytes of memory, so a limit on
# steps bounds both. Unlike a time limit, it gives the same outcome on a busy machine as on an idle
# one.
PROOF_STEPS = 2_000_000  # enough for one proof, such as that two grammars accept the same names
_STEPS_BETWEEN_CLOCK_READINGS = 5_000


class TooComplex(Exception):
    """The work would pass a limit."""


class Budget:
    """A number of steps and, as a backstop on a slow machine, a deadline in processor time."""

    def __init__(self, steps: int, deadline: float | None = None) -> None:
        self._steps_left = steps
        self._deadline = deadline
        self._next_clock_reading = steps  # The clock is read when fewer steps than this are left.

    @classmethod
    def for_checks(cls, steps: int = PROOF_STEPS) -> Self:
        """Return a budget whose deadline leaves time to answer within GRAMMAR_SECONDS."""
        # The other 30% lets a match or a compilation finish if it is running at the deadline.
        return cls(steps, thread_time() + GRAMMAR_SECONDS * 0.7)

    def renewed(self) -> "Budget":
        """Return a full budget with the same deadline, so that each proof gets its own steps."""
        return Budget(PROOF_STEPS, self._deadline)

    def spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooComplex
        if self._steps_left < self._next_clock_reading:
            self._next_clock_reading = self._steps_left - _STEPS_BETWEEN_CLOCK_READINGS
            self.check_clock()

    def check_clock(self) -> None:
        if self._deadline is not None and thread_time() > self._deadline:
            raise TooComplex
