import gc
import shutil
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from django.core.management import CommandError
from tqdm import tqdm

from namespaces.names.files.columns import read_names
from namespaces.names.writing.batches import CREATED, UPDATED
from namespaces.names.writing.loading import Counting, Load
from namespaces.rights import OPERATOR

from ..base import NamesCommand


class Command(NamesCommand):
    help = (
        "Record the names in a file: CSV, TSV, .xlsx or one URN a line. All of it is checked "
        "first, and if a row is bad, nothing is written. Running it again finishes an interrupted "
        "load."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        parser.add_argument("--update", action="store_true", help="change names that are recorded")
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

    def handle(
        self, *args: Any, file: str, dry_run: bool, skip_invalid: bool, **options: Any
    ) -> None:
        with closing(Load(OPERATOR, update=options["update"])) as load:
            notes: list[str] = []
            with _opened(str(file)) as data, _bar("Reading") as progress:
                count = load.read(read_names(data, notes, encoding=options["encoding"]), progress)
            for note in notes:
                self.tell(note)
            with _bar("Checking", count) as progress:
                load.check(progress)
            writes = not dry_run and (skip_invalid or not load.problem_count)
            if writes and (load.outcomes[CREATED] or load.outcomes[UPDATED]):
                with _bar("Writing", count) as progress:
                    load.write(progress)
            for problem in load.problems():
                self.tell(f"line {problem.row}: {problem.message} [{problem.code}]")
        tally = load.tally
        bad = f"{load.problem_count:,} bad row{'s' * (load.problem_count != 1)}"
        if load.problem_count and not skip_invalid:
            if writes:
                raise CommandError(
                    f"Someone else wrote meanwhile, which made {bad}. The rest: {tally}."
                )
            rest = f", or pass --skip-invalid to write the rest ({tally})"
            raise CommandError(
                f"The file has {bad}, so nothing was written. Mend what is listed above"
                f"{rest if load.outcomes else ''}."
            )
        self.stdout.write(f"{tally}{f', {bad} skipped' if load.problem_count else ''}.")
        if dry_run:
            self.stdout.write("This was a dry run: nothing was written.")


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
