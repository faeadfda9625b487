"""Write one batch in many short transactions, and say how far it came if it ends early.

Imports, moves, harvests and undoings would hold the lock too long in one transaction. So they do:

    with in_steps(batch, by, progress) as step:
        for chunk in chunks:
            with step(nid):
                ...  # plan and store the chunk

Each step first checks that the work may go on. So nothing is written after the actor has lost
their rights, or after someone has begun to undo the batch.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

from namespaces.locks import names_lock
from namespaces.long_work import CutShort, Interrupted
from namespaces.models import NameBatch
from namespaces.refusals import Busy, Refused, Stale
from namespaces.rights import Actor
from registry.database import outage, scratch
from registry.database.waiting import Turns
from registry.jobs.running import Progress

Check = Callable[[], object]  # It raises Refused if the work may not go on.


class Steps:
    """The transactions of one batch. Call the object to open the next."""

    def __init__(
        self, batch: NameBatch, by: Actor, progress: Progress, require: Check | None
    ) -> None:
        self.batch = batch
        self.by = by
        self.progress = progress
        self.require = require
        self._turns = Turns()
        self._so_far = written_by(batch)

    @contextmanager
    def __call__(self, *nids: str, takes_turns: bool = True) -> Iterator[None]:
        """Open a transaction that locks these namespaces' names.

        With `takes_turns`, other writers get the lock between two steps. Work that pauses between
        its steps anyway can do without.
        """
        turns = self._turns if takes_turns else nullcontext()
        with turns, names_lock(*nids):
            self.progress.hold()
            self.require_wanted()
            yield
            so_far = self._read_counts()
            self.progress.note(so_far)
        self._so_far = so_far

    def require_wanted(self) -> None:
        """Raise Refused if the work may not go on."""
        # The update locks the batch's row. So an undoing waits for this step, and sees its writes.
        row = NameBatch.objects.filter(pk=self.batch.pk, is_stopped=False)
        if self.batch.pk and not row.update(is_unfinished=True):
            raise Stale("Someone has begun to undo this work.")
        self.by.require_still_valid()
        if self.require:
            self.require()

    def ending(self, cause: str) -> str:
        """Return the cause of an early end, and what had been written by then."""
        with suppress(*outage.ERRORS):  # An interrupt may have come just after a commit.
            self._so_far = self._read_counts()
        if not self._so_far:
            return f"{cause} No name had been written."
        return f"{cause} {self._so_far} See “Batches” on the branch’s page."

    def _read_counts(self) -> str:
        stored = NameBatch.objects.filter(pk=self.batch.pk).first() if self.batch.pk else None
        return written_by(stored) if stored else ""


@contextmanager
def in_steps(
    batch: NameBatch, by: Actor, progress: Progress, *, require: Check | None = None
) -> Iterator[Steps]:
    """Yield the steps in which to write a batch, and raise CutShort if they end early.

    The batch need not be saved yet. A job that can go on later, or that fails, keeps its error:
    its own page says how much was written.
    """
    steps = Steps(batch, by, progress, require)
    batch.is_unfinished = True
    try:
        steps.require_wanted()
        yield steps
    except KeyboardInterrupt:
        raise Interrupted(steps.ending("It was interrupted.")) from None
    except Exception as error:
        if progress.job and isinstance(error, (Busy, *outage.ERRORS)):
            raise
        if cause := _cause_of(error):
            raise CutShort(steps.ending(cause)) from error
        error.add_note(steps.ending("The work has stopped."))
        raise
    batch.is_unfinished = False
    if batch.pk:
        NameBatch.objects.filter(pk=batch.pk).update(is_unfinished=False)


def written_by(batch: NameBatch) -> str:
    """Return what a batch has written so far in a sentence, or "" if it has written nothing."""
    counts = []
    if batch.created:
        counts.append(f"created {count_of_names(batch.created)}")
    if batch.updated:
        counts.append(f"changed {count_of_names(batch.updated)}")
    if not counts:
        return ""
    return f"By then it had {' and '.join(counts)}, as batch {batch.pk}."


def count_of_names(count: int) -> str:
    return "1 name" if count == 1 else f"{count:,} names"


def _cause_of(error: Exception) -> str:
    """Return an error in plain words, or "" if it is none that a person can mend."""
    if isinstance(error, Refused):
        return str(error)
    if scratch.is_out_of_room(error):
        return scratch.no_room()
    if outage.is_busy(error):
        return "The database is busy with other writes."
    if isinstance(error, outage.ERRORS):
        return f"The database cannot be used: {outage.cause(error)}."
    return ""
