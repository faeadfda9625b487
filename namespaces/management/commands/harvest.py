import sys
from argparse import ArgumentParser
from functools import partial
from typing import Any

from django.conf import settings

from namespaces.harvesting.report import summary
from namespaces.harvesting.runs import harvest_task, job_key, may_accept, run_harvest
from namespaces.long_work import Interrupted
from namespaces.models import Depositor, HarvestNote
from namespaces.models.key_field import starting_with
from namespaces.names.reading.lookup import key_prefix
from namespaces.refusals import Refused, Stale
from urnkit.urn.display import printable

from ..base import NamesCommand

MOST_TOLD = 100


class Command(NamesCommand):
    help = "Harvest the sources of the branches now. It exits 1 if one cannot be read to its end."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "prefix", metavar="PREFIX", nargs="?", help="only those of the branches under this"
        )
        parser.add_argument("--full", action="store_true", help="ask for every record")
        parser.add_argument("--dry-run", action="store_true", help="write no name")
        parser.add_argument(
            "--accept", action="store_true", help="accept the changes that were last held back"
        )

    def handle(self, *args: Any, prefix: str | None, **options: Any) -> None:
        # Archives go last, since they add to the names that the others create.
        sources = Depositor.objects.exclude(format="").order_by("is_archive", "pk")
        if prefix is not None:
            sources = sources.filter(starting_with("branch__prefix", key_prefix(prefix)))
        if not sources:
            self.tell("No source is harvested there. Add one with: urn-registry add_depositor")
        whole = [self._harvest(each, **options) for each in sources]
        if not all(whole):
            sys.exit(1)

    def _harvest(
        self, source: Depositor, full: bool, dry_run: bool, accept: bool, **_: Any
    ) -> bool:
        if not source.is_active:
            self.tell(f"“{source}” is stopped, or awaits its preview, so it is left out.")
            return True
        last = source.runs.filter(is_preview=False).last()
        accepted = last.changes if accept and last and may_accept(last) else {}
        how: dict[str, Any] = {"full": full, "preview": dry_run, "accepted": accepted}
        try:
            work, key = partial(run_harvest, source, **how), job_key(source, preview=dry_run)
            run = self.in_turn(work, harvest_task, key, depositor=source.pk, back="", **how)
            assert run is not None
        except Interrupted as cut:
            goes_on = "The job process finishes this harvest, or you can run it again."
            raise Refused(f"{source}: {cut} {goes_on}") from None
        except Stale as stale:
            self.tell(f"{source}: {stale}")
            return False
        notes = run.notes.exclude(kind__in=[HarvestNote.Kind.NEW, HarvestNote.Kind.CHANGED])
        for note in notes[:MOST_TOLD]:
            said = note.message or "The source no longer gives it. It is not withdrawn."
            self.tell(f"{note.get_kind_display()}: {note.subject}: {said}")
        if stripped := run.counts.get("stripped"):
            self.tell(f"Characters that XML forbids were left out: {stripped:,}.")
        if run.cause:
            self.tell(f"{source}: {run.get_outcome_display()}. {run.cause}")
        if run.outcome == run.Outcome.WAITING and not dry_run:
            self.tell("To accept it, run this again with --accept.")
        page = settings.SITE_URL + run.get_absolute_url()
        self.stdout.write(printable(f"{source}: {summary(run)} See {page}"))
        return run.outcome != run.Outcome.FAILED
