from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from namespaces.models import NameBatch
from namespaces.names.bulk.undoing import undo
from namespaces.names.history import optional_reason
from namespaces.rights import OPERATOR

from ..base import NamesCommand


class Command(NamesCommand):
    help = (
        "Undo what a batch changed in recorded names, apart from those that have changed since. "
        "The names that it made public stay."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("batch", metavar="NUMBER", type=int, help="as import_names printed it")
        parser.add_argument("--reason", default="", help="for the history of each name")

    def handle(self, *args: Any, batch: int, reason: str, **options: Any) -> None:
        if (found := NameBatch.objects.filter(pk=batch).first()) is None:
            raise CommandError(f"There is no batch {batch}.")
        self.stdout.write(undo(found, OPERATOR, optional_reason(reason)))
