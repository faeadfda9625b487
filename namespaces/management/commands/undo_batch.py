"""`urn-registry undo_batch`: take back what one import or move changed in recorded names.

Each import, and each move of URLs, is stored as a numbered batch. namespaces/undoing/ does the
work.
"""

from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from namespaces.models import NameBatch
from namespaces.names.history import optional_reason
from namespaces.rights import OPERATOR
from namespaces.undoing.undo_batch import undo
from urnkit.urn.display import printable

from ..base import NamesCommand


class Command(NamesCommand):
    help = (
        "Undo a batch, and stop it first if it is still running. Each field or URL gets its old "
        "value back, unless it has been changed again since. Whatever cannot be undone is listed. "
        "Names that the batch made public stay public."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "batch",
            metavar="NUMBER",
            type=int,
            help="undo this batch, whose number import_names or move_addresses printed",
        )
        parser.add_argument(
            "--reason", default="", help="record this reason in each name's history"
        )

    def handle(self, *args: Any, batch: int, reason: str, **options: Any) -> None:
        found = NameBatch.objects.filter(pk=batch).first()
        if found is None:
            raise CommandError(f"There is no batch {batch}.")
        report = undo(found, OPERATOR, optional_reason(reason), tell=self.tell)
        self.stdout.write(printable(report.summary(found)))
