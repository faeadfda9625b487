"""`urn-registry import_iana`: import IANA's registry, from files on disk or from the web.

namespaces/iana/ does the work. This module reads the options and prints the report.
"""

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from tqdm import tqdm

from namespaces.iana.builtin_nids import IANA
from namespaces.iana.download import RFC_TEXTS, TIMEOUT_SECONDS, IanaWebsite
from namespaces.iana.files import IanaFiles, ImportRefused
from namespaces.iana.folder import Folder
from namespaces.iana.importer import import_from
from namespaces.iana.index_xml import Record
from namespaces.management.base import RegistryCommand
from namespaces.workflow.namespaces.iana_entries import ImportReportLine, ImportResult

# The words for two results in the closing summary. The others, such as "added", are printed as is.
_SUMMARY_WORDS = {
    ImportResult.CONFLICT: "in conflict",
    ImportResult.SKIPPED: "with something skipped",
}


class Command(RegistryCommand):
    help = "Import IANA's index of URN namespaces, with their templates."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "path",
            nargs="?",
            type=Path,
            help="read this urn-namespaces.xml, or this folder that is laid out like IANA's site",
        )
        parser.add_argument(
            "--rfc-dir",
            type=Path,
            metavar="DIR",
            help="read RFCs from this folder of rfcNNNN.txt files",
        )
        parser.add_argument("--dry-run", action="store_true", help="report, but change nothing")
        web = parser.add_argument_group("downloading")
        web.add_argument(
            "--download", action="store_true", help="fetch from IANA and the RFC Editor"
        )
        web.add_argument(
            "--iana-url",
            default=IANA,
            metavar="URL",
            help="fetch IANA's files from here (default: %(default)s)",
        )
        web.add_argument(
            "--rfc-url",
            default=RFC_TEXTS,
            metavar="URL",
            help="fetch RFCs from here (default: %(default)s)",
        )
        web.add_argument(
            "--timeout",
            type=float,
            default=TIMEOUT_SECONDS,
            metavar="SECONDS",
            help="give up on a server that is silent for this long (default: %(default)g)",
        )
        web.add_argument("--no-progress", action="store_true", help="show no progress bar")

    def handle(self, *args: Any, **options: Any) -> None:
        def progress(records: list[Record]) -> Iterable[Record]:
            is_quiet = options["no_progress"] or not options["download"]
            return tqdm(records, "Downloading", unit="NID", file=self.stderr, disable=is_quiet)

        # Stop Django from adding a newline to each write, since the progress bar redraws one line.
        self.stderr.ending = ""
        try:
            files = _files_to_import(options)
            report = import_from(files, dry_run=options["dry_run"], progress=progress)
        except ImportRefused as error:
            raise CommandError(f"{error} Nothing was changed.") from error
        finally:
            self.stderr.ending = "\n"
        self._print_report(report)
        if options["dry_run"]:
            self.stdout.write("This was a dry run: nothing was changed.")

    def _print_report(self, report: list[ImportReportLine]) -> None:
        """Print the NIDs that share a result and a reason together, and then the totals.

        Each line of `report` has a NID, a result such as "added" or "skipped", and maybe a reason.
        """
        for result in ImportResult:
            by_reason: dict[str, list[str]] = {}
            for line in report:
                if line.result is result and line.reason:
                    by_reason.setdefault(line.reason, []).append(line.nid)
            for reason, nids in by_reason.items():
                self.stdout.write(f"{result:<10}{', '.join(nids)}: {reason}")
        counts = _count_namespaces(report)
        tally = ", ".join(
            f"{counts[result]} {_SUMMARY_WORDS.get(result, result)}" for result in ImportResult
        )
        self.stdout.write(f"Of {counts.total()} namespaces: {tally}.")


def _files_to_import(options: dict[str, Any]) -> IanaFiles:
    """Return where to read IANA's files: a folder, or IANA's website."""
    if options["download"] == bool(options["path"]):  # Both were given, or neither.
        raise CommandError("Give either a PATH or --download.")
    if options["path"]:
        return Folder(options["path"], options["rfc_dir"])
    if options["rfc_dir"]:
        raise CommandError("--download fetches the RFCs too. Leave out --rfc-dir.")
    if not 0 < options["timeout"] <= 3600:
        raise CommandError("--timeout is a number of seconds, above 0 and at most 3600.")
    return IanaWebsite(options["iana_url"], options["rfc_url"], options["timeout"])


def _count_namespaces(report: list[ImportReportLine]) -> Counter[ImportResult]:
    """Count the namespaces by result.

    A namespace can have several lines in the report. It is counted once, under whichever of its
    results is listed first in ImportResult.
    """
    result_by_nid: dict[str, ImportResult] = {}
    for result in ImportResult:
        for line in report:
            if line.result is result:
                result_by_nid.setdefault(line.nid, result)
    return Counter(result_by_nid.values())
