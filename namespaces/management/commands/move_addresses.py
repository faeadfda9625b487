"""`urn-registry move_addresses`: change how the URLs under a branch begin, as when a site moves.

The move runs as a job, which the command waits for. namespaces/links/mover.py does the work.

A move leaves a rule on the branch, which rewrites the old URLs that repositories send later. If the
command is given only a prefix, it lists that branch's rules.
"""

import time
from argparse import ArgumentParser
from typing import Any

from namespaces.links.move_report import summary
from namespaces.links.move_rules import rules_for
from namespaces.links.moving import start_move
from namespaces.long_work import raise_any_refusal
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR
from registry.jobs import leases, running
from registry.jobs.models import Job
from urnkit.urn.display import printable

from ..base import NamesCommand


class Command(NamesCommand):
    help = "Replace the beginning OLD by NEW in the URLs of all the names under a branch."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "prefix",
            metavar="PREFIX",
            help="work in this branch; without OLD and NEW, list the rules of its earlier moves",
        )
        parser.add_argument(
            "old", metavar="OLD", nargs="?", help="replace this, such as http://repo.example.org/"
        )
        parser.add_argument(
            "new",
            metavar="NEW",
            nargs="?",
            help="put this in its place, such as https://example.org/repo/",
        )
        parser.add_argument(
            "--reason", default="", metavar="R", help="record this reason in each name's history"
        )
        parser.add_argument("--dry-run", action="store_true", help="only say what would move")

    def handle(
        self, *args: Any, prefix: str, old: str | None, new: str | None, **options: Any
    ) -> None:
        if old is None:
            self.list_rules(prefix)
            return
        if new is None:
            raise Refused("Give the new beginning too.")
        branch = self.branch(prefix)
        # `patient=True` runs the whole job in this process, however long it takes. It is unfinished
        # afterwards only if it was put off, or if another process is already running the same move.
        job = start_move(
            branch, OPERATOR, old, new, options["reason"], dry_run=options["dry_run"], patient=True
        )
        try:
            _wait_for(job)
        except KeyboardInterrupt:
            # `job.so_far` is a sentence that says how much has been written, or "".
            goes_on = "This command was interrupted, but the job process goes on with the move."
            raise Refused(f"{goes_on} {job.so_far}".strip()) from None
        raise_any_refusal(job)  # If the job's task raised Refused, this raises it again here.
        if job.error:
            raise Refused(f"The move has failed: {job.error} {job.so_far}".strip())
        self.print_report(job.result["report"])

    def print_report(self, report: dict[str, Any]) -> None:
        for sample in report["samples"]:
            self.tell(f"{sample['urn']}: {sample['old']} → {sample['new']}")
        for refusal in report["refusals"]:
            self.tell(f"Refused: {refusal}")
        # "staying_at" counts the URLs that were not moved, because they are on the old host but do
        # not begin with OLD.
        for group in report["staying_at"]:
            self.tell(f"Staying at {group['site']}: {group['count']:,}, such as {group['example']}")
        line = summary(report)
        if report["batch"]:
            line += f" It is batch {report['batch']}, which undo_batch takes back."
        self.stdout.write(line)

    def list_rules(self, prefix: str) -> None:
        rules = rules_for(self.branch(prefix), OPERATOR).select_related("depositor")
        for rule in rules:
            line = f"Batch {rule.batch_id}: {rule}"
            if rule.depositor:
                line += f" (only for {rule.depositor})"
            if rule.prefix:
                line += f" (only under {rule.prefix})"
            if rule.retired:
                line += " (retired)"
            self.stdout.write(printable(line))
        if not rules:
            self.stdout.write("No move has left a rule on this branch.")


def _wait_for(job: Job) -> None:
    """Wait until a job has finished. If no other process is running the job, run it here."""
    while not job.finished:
        time.sleep(1)
        job.refresh_from_db()
        if leases.claim(job):
            running.run(job)
            job.refresh_from_db()
