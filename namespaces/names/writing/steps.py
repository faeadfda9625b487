"""Write one batch of names in many short transactions, and say how far it came if it ends early.

An import, a harvest, a move of addresses or the undoing of a batch would hold the lock too long in
one transaction. So each is written like this:

    with in_steps(batch, by, progress) as step:
        for chunk in chunks:
            with step(nid):
                ...  # plan and store the chunk

Each step first checks that the work may go on. So nothing is written after the actor has lost their
rights, or after someone has begun to undo the batch.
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

# The caller's own check, which runs before each step. It raises Refused to stop the work.
Check = Callable[[], object]


class Steps:
    """The transactions of one batch. Call the object to open the next."""

    def __init__(
        self, batch: NameBatch, by: Actor, progress: Progress, require: Check | None
    ) -> None:
        self.batch = batch
        self.by = by
        self.progress = progress
        self.require = require
        self._turns = Turns()  # It pauses now and then, so that other writers get SQLite's lock.
        self._so_far = written_by(batch)  # a sentence that says what has been committed

    @contextmanager
    def __call__(self, *nids: str, takes_turns: bool = True) -> Iterator[None]:
        """Open a transaction that locks these namespaces' names.

        With `takes_turns`, it may pause first to let other writers in. Work that pauses between its
        steps anyway can pass False.
        """
        turns = self._turns if takes_turns else nullcontext()
        with turns, names_lock(*nids):
            # Renew this process's lease on the job. That raises if another process has the job now.
            self.progress.renew_lease()
            self.require_wanted()
            yield
            so_far = self._read_so_far()
            self.progress.note(so_far)  # The job's page shows this if the work ends early.
        self._so_far = so_far

    def require_wanted(self) -> None:
        """Raise Refused if the work may not go on."""
        if self.batch.pk:  # A batch is not saved until its first name is written.
            # An undo begins by setting the batch's `is_stopped`, and the UPDATE below then matches
            # no row. If the UPDATE does match, it locks the batch's row, so an undo that begins now
            # waits for this step and sees its writes.
            not_stopped = NameBatch.objects.filter(pk=self.batch.pk, is_stopped=False)
            rows_matched = not_stopped.update(is_unfinished=True)
            if not rows_matched:
                raise Stale("Someone has begun to undo this work.")
        self.by.require_still_valid()
        if self.require:
            self.require()

    def ending(self, cause: str) -> str:
        """Return the message for an early end: the `cause`, and what had been written by then."""
        # Read the counts again if the database is reachable. An interrupt may have come between a
        # commit and the update of `_so_far`.
        with suppress(*outage.ERRORS):
            self._so_far = self._read_so_far()
        if not self._so_far:
            return f"{cause} No name had been written."
        return f"{cause} {self._so_far} See “Batches” on the branch’s page."

    def _read_so_far(self) -> str:
        """Return the sentence of `written_by`, from the counts that the database has now."""
        stored = NameBatch.objects.filter(pk=self.batch.pk).first() if self.batch.pk else None
        return written_by(stored) if stored else ""


@contextmanager
def in_steps(
    batch: NameBatch, by: Actor, progress: Progress, *, require: Check | None = None
) -> Iterator[Steps]:
    """Yield the steps in which to write a batch, and raise CutShort if they end early.

    The batch need not be saved yet. Two kinds of error are raised unchanged. One is a busy or
    unavailable database during a job, since the job will be retried. The other is an unexpected
    error, which only gains a note that says how much was written.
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
    """Return an error in plain words for the user, or "" if it is an unexpected one."""
    if isinstance(error, Refused):
        return str(error)
    if scratch.is_out_of_room(error):
        return scratch.no_room()
    if outage.is_busy(error):
        return "The database is busy with other writes."
    if isinstance(error, outage.ERRORS):
        return f"The database cannot be used: {outage.cause(error)}."
    return ""
