import gc
import shutil
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from django.core.management import CommandError
from tqdm import tqdm

from namespaces.models import Column, NameBatch
from namespaces.models.name_fields import HEADINGS, built_in_heading
from namespaces.names.bulk.loading import Counting, Load
from namespaces.names.bulk.report import Cause
from namespaces.names.files.layout import OWN, STATE_WORDS, Choices
from namespaces.names.files.name_file import NameFile
from namespaces.names.files.tables import Table
from namespaces.names.history import optional_reason
from namespaces.names.reading.columns import by_heading
from namespaces.names.writing.outcomes import Manner
from namespaces.rights import OPERATOR
from urnkit.urn import limits

from ..base import NamesCommand

MOST_LINES = 5  # for each cause


class Command(NamesCommand):
    help = (
        "Record the names in a file: CSV, TSV, .xlsx or one URN a line. All of it is checked "
        "first, and if a row is bad, nothing is written. Running it again finishes an interrupted "
        "load."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        parser.add_argument("--update", action="store_true", help="change names that are recorded")
        parser.add_argument(
            "--only-update", action="store_true", help="the same, but create no name"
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
        parser.add_argument("--sheet", default="", metavar="NAME", help="of a workbook")
        parser.add_argument("--all", action="store_true", help="list every row of each cause")
        parser.add_argument("--bad-rows", metavar="FILE", help="write those there, with reasons")
        parser.add_argument("--dry-run", action="store_true", help="report, but write nothing")
        parser.add_argument(
            "--skip-invalid", action="store_true", help="write the good rows anyway"
        )
        parser.add_argument("--encoding", help="of a text file that is not Unicode, such as cp1250")

    def run_from_argv(self, argv: list[str]) -> None:
        """Run as the whole process, so that no caller is left with the setting below."""
        # Rows hold no cycles, and looking for some after every few would take a fifth of the time.
        gc.set_threshold(100_000)
        super().run_from_argv(argv)

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        if options["bad_rows"] and Path(options["bad_rows"]).exists():
            raise CommandError(f"{options['bad_rows']} exists. Give --bad-rows a new name.")
        batch = NameBatch(reason=optional_reason(options["reason"]))
        declared, keeps = by_heading(Column.objects.filter(removed=False)), options["keep_columns"]
        uses = [_use(each, declared, keeps) for each in options["column"]]
        choices = Choices(options["sheet"], uses, keeps, encoding=options["encoding"])
        choices = choices._replace(states=dict(map(_state, options["state"])))
        with _opened(str(file)) as data:
            names = NameFile(Table(data, choices), declared.values())
            only, kept = options["only_update"], names.layout.own_headings if keeps else ()
            manner = Manner(options["update"] or only, only, declares=kept, reason=batch.reason)
            with closing(Load(OPERATOR, manner, None if options["all"] else MOST_LINES)) as load:
                self._load(load, names, batch, **options)

    def _load(self, load: Load, names: NameFile, batch: NameBatch, **options: Any) -> None:
        report, dry_run, skips = load.report, options["dry_run"], options["skip_invalid"]
        with _bar("Reading") as progress:
            count = load.read(names, progress)
        with _bar("Checking", count) as progress:
            load.check(progress)
        self._tell_of_columns(load, names)
        for cause in report.causes():
            if cause.is_advice or load.manner.update or dry_run or options["all"]:
                self.tell(f"{cause.title}: {cause.total:,}")
                self._list(cause)
        writes = not dry_run and (skips or not report.problem_count)
        if writes and (report.changes or load.new_columns()):
            with _bar("Writing", count) as progress:
                load.write(batch, progress)
        for cause in report.causes_of_bad_rows():
            self._list(cause)
        if options["bad_rows"]:
            with _written(options["bad_rows"]) as output:
                load.write_bad_rows(names, output)
        if batch.pk and report.outcomes["updated"]:
            self.tell(f"To undo the changes to recorded names: urn-registry undo_batch {batch.pk}")
        bad = f"{report.problem_count:,} bad row{'s' * (report.problem_count != 1)}"
        if report.problem_count and not skips:
            if writes:
                raise CommandError(
                    f"Someone else wrote meanwhile, which made {bad}. The rest: {report.tally}."
                )
            rest = f", or pass --skip-invalid to write the rest ({report.tally})"
            raise CommandError(
                f"The file has {bad}, so nothing was written. Mend what is listed above"
                f"{rest if report.outcomes else ''}."
            )
        self.stdout.write(f"{report.tally}{f', {bad} skipped' if report.problem_count else ''}.")
        if dry_run:
            self.stdout.write("This was a dry run: nothing was written.")

    def _tell_of_columns(self, load: Load, names: NameFile) -> None:
        for note in names.notes:
            self.tell(note)
        if unknown := sorted(names.state_words - names.table.choices.states.keys()):
            self.tell(
                f"Say what each of these means, with --state STATE=WORD: {', '.join(unknown)}"
            )
        for column in load.new_columns():
            self.tell(f"A new column of {column.branch} is {column.description}.")
        if not (ignored := names.layout.ignored[:20]):
            return
        headings = ", ".join(f"“{each.heading}”" for each in ignored)
        advice = " ".join(each.option for each in ignored if each.likely_use)
        advice = f"To use them, pass {advice or '--column USE=HEADING'} or --keep-columns"
        self.tell(f"These columns are not known, and are ignored: {headings}. {advice}")
        says_nothing = len(names.layout.columns) - len(names.layout.ignored) == 1
        if load.manner.update and says_nothing and not load.report.changes:
            raise CommandError(f"No column that is used could change a name. {advice}")

    def _list(self, cause: Cause) -> None:
        shown = 0
        for number, text, changes in cause.lines:
            said = "".join(f" {label}: “{old}” → “{new}”." for label, old, new in changes)
            self.tell(f"line {number}: {text}{said} [{cause.code}]")
            shown += 1
        if more := cause.total - shown:
            self.tell(
                f"and {more:,} more, which --all lists: {cause.total:,} in all [{cause.code}]"
            )


def _use(option: str, declared: Mapping[str, Column], may_declare: bool) -> tuple[str, str]:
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


def _state(option: str) -> tuple[str, str]:
    state, _, word = (each.strip().lower() for each in option.partition("="))
    if state not in STATE_WORDS or not word:
        raise CommandError(f"Write --state as STATE=WORD, with one of {', '.join(STATE_WORDS)}.")
    return word, state


@contextmanager
def _written(name: str) -> Iterator[BinaryIO]:
    try:
        with Path(name).open("xb") as file:
            yield file
    except OSError as error:
        raise CommandError(f"Cannot write {name}: {error.strerror}.") from None


@contextmanager
def _opened(name: str) -> Iterator[BinaryIO]:
    """Open a file that can be read twice, by way of a copy if it is a pipe."""
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            if file.seekable():
                yield file
                return
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(file, copy)
                copy.seek(0)
                yield copy
    except OSError as error:
        raise CommandError(f"Cannot read {name}: {error.strerror}.") from None


@contextmanager
def _bar(stage: str, total: int | None = None) -> Iterator[Counting]:
    with tqdm(desc=stage, total=total, unit=" names", delay=1, leave=False, disable=None) as bar:
        yield bar.update
