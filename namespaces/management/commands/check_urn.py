"""`urn-registry check_urn`: say whether URNs are valid.

This is urnkit's `check` command, with the site's own namespaces and recorded names added. If there
is no site, the command uses the built-in list of IANA's namespaces. ReadingCommand finds out which
is the case, and sets `self.registry` to the namespaces to check against.
"""

import argparse
import sys
from typing import Any

from namespaces.caching import nid_index
from namespaces.names.reading.checks import with_records
from urnkit.commands import COMMANDS, check

from ..reading_only import ReadingCommand


class Command(ReadingCommand):
    help = COMMANDS["check"]

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        check.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        # Looking up recorded names needs the index of the site's namespaces and branches. That can
        # be read only from a fully migrated database, and this command never migrates.
        index = nid_index.current() if self.is_migrated else None
        if self.has_site and not self.is_migrated:
            self.stderr.write("Recorded names are not looked up until the database is upgraded.")

        def judge(text: str) -> check.JudgedURN:
            verdict = self.registry.check(text)
            if index is None:
                return check.JudgedURN(verdict, verdict.findings, passes=verdict.valid)
            (result,) = with_records([verdict], index)
            record = {"name": result.name, "branch": result.branch}  # for the output of --json
            return check.JudgedURN(verdict, result.findings, passes=verdict.valid, record=record)

        # urnkit calls `judge` for each URN, and prints the results.
        exit_status = check.run(argparse.Namespace(**options), judge, self.stdout.write)
        if exit_status:
            sys.exit(exit_status)
