"""`urn-registry import_names`: record or update the names in a CSV file or a spreadsheet.

A ListLoad does the work, in three passes: it reads the file, checks every row, and writes. This
module runs those passes, and prints the report. The report groups the rows by "cause": what will
happen to a row, a warning about it, or why it is refused.

`import_choices` interprets the options. If the file can be read in more than one way,
`import_advice` says which option to pass.
"""

import gc
import shutil
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from django.core.management import CommandError
from django.template.defaultfilters import pluralize
from tqdm import tqdm

from namespaces.lists.files.cells import FORMATS
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.tables import FileTable
from namespaces.lists.loading import Counting, ListLoad
from namespaces.lists.report import Cause
from namespaces.models import Column, NameBatch
from namespaces.models.name_fields import HEADINGS
from namespaces.names.branches.columns import why_too_many
from namespaces.names.reading.columns import by_heading
from namespaces.rights import OPERATOR
from registry.database.scratch import is_out_of_room
from urnkit.urn.display import printable

from ..base import NamesCommand
from ..import_advice import stop_on_unclear_columns, stop_on_warning_signs, tell_of_columns
from ..import_choices import choices_from

# Without --all, the report lists only this many rows of each cause.
MOST_LINES_PER_CAUSE = 5


class Command(NamesCommand):
    help = (
        f"Record the names in a file: {FORMATS}. All of it is checked first, and if a row is bad, "
        "nothing is written. Running it again finishes an interrupted load."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="read this file, or standard input for -")
        parser.add_argument(
            "--update", action="store_true", help="also change names that are already recorded"
        )
        parser.add_argument(
            "--only-update", action="store_true", help="change recorded names, and refuse new ones"
        )
        parser.add_argument(
            "--erase-blanks",
            action="store_true",
            help="let a blank cell erase the old value in an update; by default the value is kept",
        )
        parser.add_argument(
            "--allow-doubtful",
            action="store_true",
            help="accept names that look like typing errors, such as one with its prefix twice",
        )
        parser.add_argument(
            "--reason", default="", help="record this reason in each name's history"
        )
        parser.add_argument(
            "--column",
            metavar="USE=HEADING",
            action="append",
            default=[],
            help=f"read the column HEADING as USE, which is one of {', '.join(HEADINGS)} or an "
            "extra column of the branch; ignore=HEADING leaves the column out; may be repeated",
        )
        parser.add_argument(
            "--keep-columns",
            action="store_true",
            help="keep the file's unknown columns, by adding them to the branch as extra columns",
        )
        parser.add_argument(
            "--state",
            metavar="STATE=WORD",
            action="append",
            default=[],
            help="read WORD in the state column as STATE, as in deprecated=Old; may be repeated",
        )
        parser.add_argument(
            "--not-a-state",
            metavar="HEADING",
            action="append",
            default=[],
            help="treat words such as “reserved” in this column as ordinary text, and not as a "
            "name's state; may be repeated",
        )
        parser.add_argument(
            "--sheet", default="", metavar="NAME", help="read this sheet of a workbook"
        )
        parser.add_argument(
            "--all", action="store_true", help="list every row in the report, not just a few"
        )
        parser.add_argument(
            "--bad-rows",
            metavar="FILE",
            help="copy the refused rows to this new CSV file, each with the reason for its refusal",
        )
        parser.add_argument("--dry-run", action="store_true", help="report, but write nothing")
        parser.add_argument(
            "--skip-invalid",
            action="store_true",
            help="write the good rows even if others are refused",
        )
        parser.add_argument(
            "--encoding",
            help="read a text file in this encoding, such as cp1250; default: detect it",
        )

    def run_from_argv(self, argv: list[str]) -> None:
        # Run the garbage collector rarely. Rows hold no reference cycles, yet it would spend a
        # fifth of the time looking for some. The setting affects the whole process, so it is not
        # made in `handle`, which other code may call.
        gc.set_threshold(100_000)
        super().run_from_argv(argv)

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        if options["bad_rows"] and Path(options["bad_rows"]).exists():
            raise CommandError(f"{options['bad_rows']} exists. Give --bad-rows a new name.")
        # The extra columns of all branches, by their headings in lower case.
        declared = by_heading(Column.objects.filter(removed=False))
        choices = choices_from(options, declared)
        with _opened(str(file)) as data:
            name_file = NameFile(FileTable(data, choices), declared.values())
            stop_on_unclear_columns(name_file)
            most_lines = None if options["all"] else MOST_LINES_PER_CAUSE
            load = ListLoad(
                name_file, OPERATOR, how_to_allow="pass --allow-doubtful", most=most_lines
            )
            with closing(load):
                # Maintainers see the file's name, so the operator's folders are left out of it.
                file_name = "" if file == "-" else printable(Path(file).name)
                self._run_passes(
                    load, NameBatch(reason=choices.reason, file_name=file_name), **options
                )

    def _run_passes(self, load: ListLoad, batch: NameBatch, **options: Any) -> None:
        """Read and check the whole file, then write it if that is allowed, and report."""
        report = load.report
        dry_run = options["dry_run"]
        skip_invalid = options["skip_invalid"]
        bad_rows_file = options["bad_rows"]

        with _progress_bar("Reading") as progress:
            count = load.read(progress)
        with _progress_bar("Checking", count) as progress:
            load.check(progress)
        stop_on_warning_signs(load)  # such as "reserved" in a column that is not the state
        new_columns = load.new_columns()
        too_many_columns = why_too_many(new_columns)  # a message, or ""
        if too_many_columns:
            raise CommandError(too_many_columns)
        tell_of_columns(load, self.tell)
        # Advice is always listed. What happens to the other good rows is listed only in an
        # update, in a dry run, or with --all.
        lists_outcomes = load.write_options.update or dry_run or options["all"]
        for cause in report.causes():
            if cause.is_advice or lists_outcomes:
                self.tell(f"{cause.title}: {cause.total:,}")
                self._list_rows(cause)
        # The bad rows are saved first, so that no name is written if saving them fails. The mode
        # "x" refuses to overwrite a file.
        if bad_rows_file:
            _write_bad_rows(load, bad_rows_file, "xb")

        may_write = not dry_run and (skip_invalid or not report.problem_count)
        bad_before_writing = report.problem_count
        if may_write and (report.write_count or new_columns):
            with _progress_bar("Writing", count) as progress:
                load.write(batch, progress)

        for cause in report.causes_of_bad_rows():
            self._list_rows(cause)
        # Someone else's write can make a row bad between the check and our own write. If so, the
        # file of bad rows is written again.
        if bad_rows_file and report.problem_count > bad_before_writing:
            _write_bad_rows(load, bad_rows_file, "wb")
        # The batch has a primary key only if something was written. An undo cannot delete new
        # public names, so it is suggested only after updates or new columns.
        if batch.pk and (report.outcomes["updated"] or new_columns):
            self.tell(f"To undo its changes and its columns: urn-registry undo_batch {batch.pk}")
        self._conclude(load, has_written=may_write, skip_invalid=skip_invalid)
        if dry_run:
            self.stdout.write("This was a dry run: nothing was written.")

    def _conclude(self, load: ListLoad, *, has_written: bool, skip_invalid: bool) -> None:
        """Print the totals, or fail if there are bad rows that were not to be skipped."""
        report = load.report
        if not report.problem_count:
            self.stdout.write(f"{report.tally}.")
            return
        bad_rows = f"{report.problem_count:,} bad row{pluralize(report.problem_count)}"
        if skip_invalid:
            self.stdout.write(f"{report.tally}, {bad_rows} skipped.")
            return
        if has_written:
            raise CommandError(
                f"Someone else wrote meanwhile, which made {bad_rows}. The rest: {report.tally}."
            )
        advice = "Mend what is listed above"
        if report.outcomes:
            advice += f", or pass --skip-invalid to write the rest ({report.tally})"
        raise CommandError(f"The file has {bad_rows}, so nothing was written. {advice}.")

    def _list_rows(self, cause: Cause) -> None:
        """Print the first rows of one cause, and say how many more there are."""
        shown = 0
        for number, text, changes in cause.lines:
            details = "".join(f" {label}: “{old}” → “{new}”." for label, old, new in changes)
            self.tell(f"line {number}: {text}{details} [{cause.code}]")
            shown += 1
        if more := cause.total - shown:
            self.tell(
                f"and {more:,} more, which --all lists: {cause.total:,} in all [{cause.code}]"
            )


def _write_bad_rows(load: ListLoad, name: str, mode: str) -> None:
    try:
        with Path(name).open(mode) as file:
            load.write_bad_rows(file)
    except OSError as error:
        raise CommandError(f"Cannot write {name}: {error.strerror}.") from None


@contextmanager
def _opened(name: str) -> Iterator[BinaryIO]:
    """Open a file so that it can be read twice. A pipe is first copied to a temporary file."""
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if name == "-" else stack.enter_context(Path(name).open("rb"))
            if not file.seekable():
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(file, copy)
                copy.seek(0)
                file = copy
        except OSError as error:
            if is_out_of_room(error):
                raise
            raise CommandError(f"Cannot read {name}: {error.strerror}.") from None
        yield file


@contextmanager
def _progress_bar(stage: str, total: int | None = None) -> Iterator[Counting]:
    """Show a progress bar on a terminal, and yield the function that adds to its count."""
    with tqdm(desc=stage, total=total, unit=" names", delay=1, leave=False, disable=None) as bar:
        yield bar.update
