"""`urn-registry import_names`: record or update the names in a CSV file or a spreadsheet.

namespaces/lists/ does the work, in three passes: it reads the file, checks every row, and writes.
This module turns the options into that package's Choices, and prints its report. The report groups
the rows by "cause": what will happen to a row, a warning about it, or why it is refused.

Each column of the file has a "use", which is the field of a name that it fills. A use is either
built in, such as "title", or an extra column that a branch has declared. For an extra column, the
use is the prefix OWN followed by the heading, as in "own:Shelf mark". If the file can be read in
more than one way, the command says which option to pass.
"""

import gc
import shlex
import shutil
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from django.core.management import CommandError
from django.template.defaultfilters import pluralize
from tqdm import tqdm

from namespaces.lists.files.cells import FORMATS
from namespaces.lists.files.choices import Choices
from namespaces.lists.files.file_column import OWN, FileColumn
from namespaces.lists.files.likely_uses import STATE_WORDS
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.tables import FileTable
from namespaces.lists.loading import Counting, ListLoad
from namespaces.lists.report import Cause
from namespaces.models import Column, NameBatch
from namespaces.models.name_fields import HEADINGS, built_in_heading
from namespaces.names.branches.columns import why_too_many
from namespaces.names.history import optional_reason
from namespaces.names.reading.columns import by_heading
from namespaces.rights import OPERATOR
from registry.database.scratch import is_out_of_room
from urnkit.urn import limits
from urnkit.urn.display import printable

from ..base import NamesCommand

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
        choices = _choices(options, declared)
        with _opened(str(file)) as data:
            name_file = NameFile(FileTable(data, choices), declared.values())
            _stop_on_unclear_columns(name_file)
            most_lines = None if options["all"] else MOST_LINES_PER_CAUSE
            load = ListLoad(
                name_file, OPERATOR, how_to_allow="pass --allow-doubtful", most=most_lines
            )
            with closing(load):
                # Maintainers see the file's name, so the operator's folders are left out of it.
                file_name = "" if file == "-" else printable(Path(file).name)
                self._load(load, NameBatch(reason=choices.reason, file_name=file_name), **options)

    def _load(self, load: ListLoad, batch: NameBatch, **options: Any) -> None:
        """Read and check the whole file, then write it if that is allowed, and report."""
        report = load.report
        dry_run = options["dry_run"]
        skip_invalid = options["skip_invalid"]
        bad_rows_file = options["bad_rows"]

        with _progress_bar("Reading") as progress:
            count = load.read(progress)
        with _progress_bar("Checking", count) as progress:
            load.check(progress)
        _stop_on_warning_signs(load)
        new_columns = load.new_columns()
        too_many_columns = why_too_many(new_columns)  # a message, or ""
        if too_many_columns:
            raise CommandError(too_many_columns)
        self._tell_of_columns(load, load.file)
        # Warnings are always listed. What happens to the other good rows is listed only in an
        # update, in a dry run, or with --all.
        lists_outcomes = load.write_options.update or dry_run or options["all"]
        for cause in report.causes():
            is_warning = cause.is_advice
            if is_warning or lists_outcomes:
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

    def _tell_of_columns(self, load: ListLoad, name_file: NameFile) -> None:
        """Say how the file's columns were understood, and which options would change that."""
        for note in name_file.notes:
            self.tell(note)
        if name_file.table.is_encoding_guessed:
            self.tell(
                "If the file’s encoding was guessed wrongly, name it with --encoding. Add "
                "--update to correct text that was already loaded with the wrong encoding."
            )
        # The words in the state column that are not understood, and that no --state explains.
        unknown = sorted(name_file.reader.unknown_states - name_file.table.choices.states.keys())
        if unknown:
            self.tell(
                f"Say what each of these means, with --state STATE=WORD: {', '.join(unknown)}"
            )
        for each in name_file.layout.columns:
            if each.is_hidden and each.use:
                self.tell(
                    f"The column “{each.heading}” is hidden. To leave it out, pass "
                    f"{_column_options([('ignore', each)])}. To publish it, pass "
                    f"{_column_options([(each.use.removeprefix(OWN), each)])}"
                )
        for column in load.new_columns():
            self.tell(f"A new column of {column.branch} is {column.description}.")
        self._tell_of_ignored_columns(load, name_file)

    def _tell_of_ignored_columns(self, load: ListLoad, name_file: NameFile) -> None:
        """List the visible columns that are left out. Fail if an update then has nothing to use."""
        ignored = [each for each in name_file.layout.ignored if not each.is_hidden][:20]
        if not ignored:
            return
        headings = ", ".join(f"“{each.heading}”" for each in ignored)
        proposed = _column_options(name_file.layout.proposals()) or "--column USE=HEADING"
        advice = f"To use them, pass {proposed} or --keep-columns"
        self.tell(f"These columns are not known, and are ignored: {headings}. {advice}")
        uses_only_urns = len(name_file.layout.columns) - len(name_file.layout.ignored) == 1
        if load.write_options.update and uses_only_urns and not load.report.write_count:
            raise CommandError(f"No column that is used could change a name. {advice}")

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


def _choices(options: Mapping[str, Any], declared: Mapping[str, Column]) -> Choices:
    keeps = options["keep_columns"]
    return Choices(
        sheet=options["sheet"],
        encoding=options["encoding"],
        uses=[_read_column_option(each, declared, keeps) for each in options["column"]],
        keeps=keeps,
        states=dict(map(_read_state_option, options["state"])),
        not_states=options["not_a_state"],
        update=options["update"],
        only_update=options["only_update"],
        erases=options["erase_blanks"],
        allow_doubtful=options["allow_doubtful"],
        reason=optional_reason(options["reason"]),
    )


def _stop_on_unclear_columns(name_file: NameFile) -> None:
    """Stop if the file cannot be read until the operator says what its columns are."""
    message = name_file.layout.question
    if not message:
        return
    proposed = _column_options(name_file.layout.proposals())
    has_urn_column = any(column.use == "urn" for column in name_file.layout.columns)
    if proposed and not has_urn_column:
        message += f" You could pass {proposed}"
    raise CommandError(message)


def _stop_on_warning_signs(load: ListLoad) -> None:
    """Stop if a cell outside the state column seems to say that its name must not be public.

    An example is "reserved" in a column headed "Notes". A public name can never be deleted.
    """
    signs = load.warning_signs()
    if not signs:
        return
    sign = signs[0]
    likely_state_column = dict(load.file.proposals([sign])).get("state")
    if likely_state_column and likely_state_column.number == sign.column_number:
        remedy = f"Pass {_column_options([('state', likely_state_column)])} to use it as the state"
    else:
        remedy = "Give that row its state in a column headed “state”"
    raise CommandError(
        f"{sign.question} Nothing was written. {remedy}. If the word means something else there, "
        f"pass --not-a-state {shlex.quote(sign.heading)}"
    )


def _column_options(uses: list[tuple[str, FileColumn]]) -> str:
    """Return the options that give these columns these uses, such as `--column title=Name`."""
    return " ".join(f"--column {shlex.quote(f'{use}={each.heading}')}" for use, each in uses)


def _read_column_option(
    option: str, declared: Mapping[str, Column], may_declare: bool
) -> tuple[str, str]:
    """Return the use and the heading that a --column option gives.

    The use is "" for a column that is to be ignored. With `may_declare`, the use can be an extra
    column that no branch has yet.
    """
    use, _, heading = (each.strip() for each in option.partition("="))
    if not (use and heading):
        raise CommandError("Write --column as USE=HEADING, as in --column title=Name")
    if use == "ignore":
        return "", heading
    if built_in_heading(use):
        return built_in_heading(use), heading
    if column := declared.get(use.casefold()):
        return OWN + column.label, heading
    if not may_declare or len(use) > limits.TITLE_LENGTH:
        raise CommandError(
            f"“{use}” is no column of a branch, and none of {', '.join(HEADINGS)} and ignore. To "
            "declare it, pass --keep-columns too."
        )
    return OWN + use, heading


def _read_state_option(option: str) -> tuple[str, str]:
    """Return the file's word and the state that it means, from a --state option."""
    state, _, word = (each.strip().lower() for each in option.partition("="))
    if state not in STATE_WORDS or not word:
        raise CommandError(f"Write --state as STATE=WORD, with one of {', '.join(STATE_WORDS)}.")
    return word, state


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
