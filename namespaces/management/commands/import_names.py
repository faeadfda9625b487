"""`urn-registry import_names`: record or update the names in a CSV file or a spreadsheet.

namespaces/lists/ does the work, in three passes: it reads the file, checks every row, and writes.
This module turns the options into that package's Choices, and prints its report. Where the file
leaves a doubt, such as what a column means, the command says which option settles it.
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
from namespaces.lists.files.layout import OWN, FileColumn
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

MOST_LINES_PER_CAUSE = 5


class Command(NamesCommand):
    help = (
        f"Record the names in a file: {FORMATS}. All of it is checked first, and if a row is bad, "
        "nothing is written. Running it again finishes an interrupted load."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        parser.add_argument("--update", action="store_true", help="change names that are recorded")
        parser.add_argument(
            "--only-update", action="store_true", help="the same, but create no name"
        )
        parser.add_argument(
            "--erase-blanks",
            action="store_true",
            help="in an update, let a blank cell erase the old value, which is otherwise kept",
        )
        parser.add_argument(
            "--allow-doubtful",
            action="store_true",
            help="names that look like slips, such as one with its prefix twice, are meant",
        )
        parser.add_argument("--reason", default="", help="for the history of each name")
        parser.add_argument(
            "--column",
            metavar="USE=HEADING",
            action="append",
            default=[],
            help=f"use a column as one of {', '.join(HEADINGS)}, as one of the branch's own, or "
            "as none, with ignore; may be repeated",
        )
        parser.add_argument(
            "--keep-columns", action="store_true", help="declare the file's other columns"
        )
        parser.add_argument(
            "--state",
            metavar="STATE=WORD",
            action="append",
            default=[],
            help="read a word of the file's own as a state or a standing; may be repeated",
        )
        parser.add_argument(
            "--not-a-state",
            metavar="HEADING",
            action="append",
            default=[],
            help="this column does not say whether a name may be published; may be repeated",
        )
        parser.add_argument("--sheet", default="", metavar="NAME", help="of a workbook")
        parser.add_argument("--all", action="store_true", help="list every row of each cause")
        parser.add_argument("--bad-rows", metavar="FILE", help="write those there, with reasons")
        parser.add_argument("--dry-run", action="store_true", help="report, but write nothing")
        parser.add_argument(
            "--skip-invalid", action="store_true", help="write the good rows anyway"
        )
        parser.add_argument("--encoding", help="of a text file, such as cp1250; default: detected")

    def run_from_argv(self, argv: list[str]) -> None:
        # Rows hold no reference cycles, and the garbage collector would spend a fifth of the time
        # looking for some. This is not done in `handle`, which other code may call.
        gc.set_threshold(100_000)
        super().run_from_argv(argv)

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        if options["bad_rows"] and Path(options["bad_rows"]).exists():
            raise CommandError(f"{options['bad_rows']} exists. Give --bad-rows a new name.")
        declared = by_heading(Column.objects.filter(removed=False))
        choices = _choices(options, declared)
        with _opened(str(file)) as data:
            names = NameFile(FileTable(data, choices), declared.values())
            _stop_on_unclear_columns(names)
            most_lines = None if options["all"] else MOST_LINES_PER_CAUSE
            with closing(ListLoad(names, OPERATOR, "pass --allow-doubtful", most_lines)) as load:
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
        _stop_on_state_words(load)
        new_columns = load.new_columns()
        too_many = why_too_many(new_columns)
        if too_many:
            raise CommandError(too_many)
        self._tell_of_columns(load, load.file)
        for cause in report.causes():
            if cause.is_advice or load.write_options.update or dry_run or options["all"]:
                self.tell(f"{cause.title}: {cause.total:,}")
                self._list_rows(cause)
        # The bad rows are saved first, so that no name is written if saving them fails.
        if bad_rows_file:
            _write_bad_rows(load, bad_rows_file, "xb")

        may_write = not dry_run and (skip_invalid or not report.problem_count)
        bad_before_writing = report.problem_count
        if may_write and (report.changes or new_columns):
            with _progress_bar("Writing", count) as progress:
                load.write(batch, progress)

        for cause in report.causes_of_bad_rows():
            self._list_rows(cause)
        # Someone else's write can make a row bad between the check and our own write.
        if bad_rows_file and report.problem_count > bad_before_writing:
            _write_bad_rows(load, bad_rows_file, "wb")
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

    def _tell_of_columns(self, load: ListLoad, names: NameFile) -> None:
        """Say how the file's columns were understood, and which options would change that."""
        for note in names.notes:
            self.tell(note)
        if names.table.is_encoding_guessed:
            self.tell("Or name it with --encoding. With --update, that mends what a guess wrote.")
        if unknown := sorted(names.state_words - names.table.choices.states.keys()):
            self.tell(
                f"Say what each of these means, with --state STATE=WORD: {', '.join(unknown)}"
            )
        for each in names.layout.columns:
            if each.is_hidden and each.use:
                self.tell(
                    f"The column “{each.heading}” is hidden. To leave it out, pass "
                    f"{_column_options([('ignore', each)])}. To publish it, pass "
                    f"{_column_options([(each.use.removeprefix(OWN), each)])}"
                )
        for column in load.new_columns():
            self.tell(f"A new column of {column.branch} is {column.description}.")
        self._tell_of_ignored_columns(load, names)

    def _tell_of_ignored_columns(self, load: ListLoad, names: NameFile) -> None:
        ignored = [each for each in names.layout.ignored if not each.is_hidden][:20]
        if not ignored:
            return
        headings = ", ".join(f"“{each.heading}”" for each in ignored)
        proposed = _column_options(names.layout.proposals()) or "--column USE=HEADING"
        advice = f"To use them, pass {proposed} or --keep-columns"
        self.tell(f"These columns are not known, and are ignored: {headings}. {advice}")
        uses_only_urns = len(names.layout.columns) - len(names.layout.ignored) == 1
        if load.write_options.update and uses_only_urns and not load.report.changes:
            raise CommandError(f"No column that is used could change a name. {advice}")

    def _list_rows(self, cause: Cause) -> None:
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


def _stop_on_unclear_columns(names: NameFile) -> None:
    """Stop if the file cannot be read until the operator says what its columns are."""
    message = names.layout.question
    if not message:
        return
    proposed = _column_options(names.layout.proposals())
    has_urn_column = any(column.use == "urn" for column in names.layout.columns)
    if proposed and not has_urn_column:
        message += f" You could pass {proposed}"
    raise CommandError(message)


def _stop_on_state_words(load: ListLoad) -> None:
    """Stop if a cell outside the state column seems to say that its name must not be public."""
    words = load.state_words()
    if not words:
        return
    word = words[0]
    proposed = dict(load.file.proposals([word])).get("state")
    if proposed and proposed.number == word.number:
        remedy = f"Pass {_column_options([('state', proposed)])} to use it as the state"
    else:
        remedy = "Give that row its state in a column headed “state”"
    raise CommandError(
        f"{word.question} Nothing was written. {remedy}. If the word means something else there, "
        f"pass --not-a-state {shlex.quote(word.heading)}"
    )


def _column_options(uses: list[tuple[str, FileColumn]]) -> str:
    """Return the options that give these columns these uses, such as `--column title=Name`."""
    return " ".join(f"--column {shlex.quote(f'{use}={each.heading}')}" for use, each in uses)


def _read_column_option(
    option: str, declared: Mapping[str, Column], may_declare: bool
) -> tuple[str, str]:
    """Return the use and the heading that a --column option gives."""
    use, _, heading = (each.strip() for each in option.partition("="))
    if not (use and heading):
        raise CommandError("Write --column as USE=HEADING, as in --column title=Name")
    if built_in_heading(use) or use == "ignore":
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
    """Open a file that can be read twice, by way of a copy if it is a pipe."""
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
    with tqdm(desc=stage, total=total, unit=" names", delay=1, leave=False, disable=None) as bar:
        yield bar.update
