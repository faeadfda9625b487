"""`urn-registry harvest`: read names from the depositors' sources now, and print the results.

The job process harvests on a schedule. This command reads the sources one after another, and one
that fails does not stop the rest. namespaces/harvesting/ does the work. In this module, a `source`
is the Depositor whose source is read.

A run that would change or drop most of a source's names is "held back": it writes nothing until
someone accepts its changes.
"""

import sys
import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.utils import timezone

from namespaces.harvesting.queueing import may_accept
from namespaces.harvesting.report import summary
from namespaces.harvesting.retrying import HarvestPostponed
from namespaces.harvesting.runs import harvest_task, job_key, run_harvest
from namespaces.long_work import Interrupted
from namespaces.models import Depositor, HarvestNote, HarvestRun
from namespaces.models.key_field import starting_with
from namespaces.names.reading.branch_lookup import key_prefix
from namespaces.refusals import Refused, Stale
from registry.jobs.running import Progress
from urnkit.urn.display import printable

from ..base import NamesCommand

MOST_NOTES_LISTED = 100


class Command(NamesCommand):
    help = "Harvest the depositors' sources now. Exit 1 if a source cannot be read to its end."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "prefix",
            metavar="PREFIX",
            nargs="?",
            help="harvest only the branches under this prefix",
        )
        parser.add_argument(
            "--full", action="store_true", help="ask for every record, not just the changed ones"
        )
        parser.add_argument("--dry-run", action="store_true", help="report, but write no names")
        parser.add_argument(
            "--accept", action="store_true", help="accept the changes that were last held back"
        )

    def handle(self, *args: Any, prefix: str | None, **options: Any) -> None:
        # A depositor with no format writes through the API, and is not harvested.
        sources = Depositor.objects.exclude(format="")
        if prefix is not None:
            sources = sources.filter(starting_with("branch__prefix", key_prefix(prefix)))
        if not sources:
            self.tell("No source is harvested there. Add one with: urn-registry add_depositor")
        self.all_succeeded = True  # Any source that fails clears this, for the exit status.
        # Archives go last, since they add to the names that the others create.
        for is_archive in (False, True):
            self._harvest_all(list(sources.filter(is_archive=is_archive)), options)
        if not self.all_succeeded:
            sys.exit(1)

    def _harvest_all(self, sources: list[Depositor], options: dict[str, Any]) -> None:
        """Harvest the sources in turn. A source that asks us to wait is retried at the end."""
        retry_at: dict[Depositor, float] = {}
        for source in sources:
            # Waiting for a source is all right only if that delays no other.
            is_only_one_left = source is sources[-1] and not retry_at
            seconds = self._harvest(source, options, may_wait=is_only_one_left)
            if seconds is not None:
                retry_at[source] = time.monotonic() + seconds
        for source in sorted(retry_at, key=lambda source: retry_at[source]):
            time.sleep(max(0, retry_at[source] - time.monotonic()))
            self._harvest(source, options, may_wait=True)

    def _harvest(self, source: Depositor, options: dict[str, Any], may_wait: bool) -> float | None:
        """Harvest one source, report the result, and return None.

        If the source asks us to wait and `may_wait` is false, return the seconds to wait instead.
        """
        last_run = source.runs.filter(is_preview=False).last()
        if self._is_left_out(source, last_run):
            return None
        accepted: dict[str, int] = {}  # digests of the held-back changes that this run may write
        if options["accept"] and last_run and may_accept(last_run):
            accepted = last_run.changes
        run_options = {"full": options["full"], "preview": options["dry_run"], "accepted": accepted}

        def work(progress: Progress) -> HarvestRun | HarvestPostponed:
            try:
                return run_harvest(source, progress, may_wait=may_wait, **run_options)
            except HarvestPostponed as postponed:
                # Return the exception as a value. Raising it would release the job, and the job
                # process would take over the harvest at once.
                return postponed

        key = job_key(source, preview=options["dry_run"])
        try:
            # This calls `work` once no other process is harvesting the source. If this command is
            # killed, the job process takes over, and calls `harvest_task` with these keywords.
            # `back` is the page that a job returns to, and a command has none.
            result = self.run_exclusively(
                work, harvest_task, key, depositor=source.pk, back="", **run_options
            )
        except Interrupted as cut:
            goes_on = "The job process finishes this harvest, or you can run it again."
            raise Refused(f"{source}: {cut} {goes_on}") from None
        except Stale as stale:  # For example, the depositor was stopped meanwhile.
            self.tell(f"{source}: {stale}")
            self.all_succeeded = False
            return None
        if isinstance(result, HarvestPostponed):
            self.tell(f"“{source}” asks for a wait, so the others are read first.")
            return result.seconds
        assert result is not None  # `run_exclusively` returns None only if it is given `is_done`.
        self._report(result)
        if result.outcome in (HarvestRun.Outcome.FAILED, HarvestRun.Outcome.PARTIAL):
            self.all_succeeded = False
        return None

    def _is_left_out(self, source: Depositor, last_run: HarvestRun | None) -> bool:
        """Return whether a source must not be harvested now, and if so say why."""
        if not source.is_active:
            self.tell(f"“{source}” is stopped, or awaits its preview, so it is left out.")
            return True
        if last_run and last_run.busy_until and last_run.busy_until > timezone.now():
            self.tell(
                f"“{source}” has asked to be left alone until "
                f"{last_run.busy_until:%Y-%m-%d %H:%M %Z}, so it is left out. “Harvest now”, on "
                "its page, asks it all the same."
            )
            self.all_succeeded = False
            return True
        return False

    def _report(self, run: HarvestRun) -> None:
        source = run.depositor
        notes = run.notes.exclude(kind__in=[HarvestNote.Kind.NEW, HarvestNote.Kind.CHANGED])
        for note in notes[:MOST_NOTES_LISTED]:
            # A note without a message is about a name that the source has dropped.
            message = note.message or "The source no longer gives it. It is not withdrawn."
            self.tell(f"{note.get_kind_display()}: {note.subject}: {message}")
        if stripped := run.counts.get("stripped"):
            self.tell(f"Characters that XML forbids were left out: {stripped:,}.")
        if run.cause:  # why the run stopped short, or was held back
            self.tell(f"{source}: {run.get_outcome_display()}. {run.cause}")
        if run.outcome == run.Outcome.WAITING and not run.is_preview:  # It was held back.
            self.tell("To accept it, run this again with --accept.")
        page = settings.SITE_URL + run.get_absolute_url()
        self.stdout.write(printable(f"{source}: {summary(run)} See {page}"))
