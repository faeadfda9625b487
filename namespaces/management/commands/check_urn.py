import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from namespaces.caching import nid_index
from namespaces.names.reading.checks import with_records
from urnkit.commands import COMMANDS, check
from urnkit.grammar import Verdict

from ..reading_only import ReadingCommand


class Command(ReadingCommand):
    help = COMMANDS["check"]

    def add_arguments(self, parser: ArgumentParser) -> None:
        check.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        index = nid_index.current() if self.is_current else None

        def as_dict(verdict: Verdict) -> dict[str, Any]:
            return (with_records([verdict], index)[0] if index else verdict).as_dict()

        if status := check.run(Namespace(**options), self.registry, self.stdout.write, as_dict):
            sys.exit(status)
