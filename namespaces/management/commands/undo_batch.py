"""`urn-registry undo_batch`: take back what one import or move changed in recorded names."""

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
        "Undo a batch, after stopping it if it still runs. Each field or address gets its old "
        "value if it still holds what the batch wrote, and all else is listed. The names that the "
        "batch made public stay."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("batch", metavar="NUMBER", type=int, help="as import_names printed it")
        parser.add_argument("--reason", default="", help="for the history of each name")

    def handle(self, *args: Any, batch: int, reason: str, **options: Any) -> None:
        found = NameBatch.objects.filter(pk=batch).first()
        if found is None:
            raise CommandError(f"There is no batch {batch}.")
        report = undo(found, OPERATOR, optional_reason(reason), tell=self.tell)
        self.stdout.write(printable(report.summary(found)))
