"""`urn-registry check_urn`: say whether URNs are valid.

This is urnkit's `check` command, with the site's own namespaces and recorded names added. Where
there is no site, it uses the built-in list of IANA's namespaces.
"""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from namespaces.caching import nid_index
from namespaces.names.reading.checks import with_records
from urnkit.commands import COMMANDS, check

from ..reading_only import ReadingCommand


class Command(ReadingCommand):
    help = COMMANDS["check"]

    def add_arguments(self, parser: ArgumentParser) -> None:
        check.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        index = nid_index.current() if self.is_current else None
        if self.has_site and not self.is_current:
            self.stderr.write("Recorded names are not looked up until the database is upgraded.")

        def judge(text: str) -> check.JudgedURN:
            verdict = self.registry.check(text)
            if index is None:
                return check.JudgedURN(verdict, verdict.findings, verdict.valid)
            (known,) = with_records([verdict], index)
            record = {"name": known.name, "branch": known.branch}
            return check.JudgedURN(verdict, known.findings, verdict.valid, record)

        status = check.run(Namespace(**options), judge, self.stdout.write)
        if status:
            sys.exit(status)
