"""The base classes of the `urn-registry` commands.

RegistryCommand brings the database up to date before a command runs, so that an operator never has
to migrate. It reports a refusal or a database error in one line, with no traceback. NamesCommand
adds helpers for the commands that work on branches and names.
"""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, InterfaceError

from namespaces.models import Branch
from namespaces.names.reading.branch_lookup import branch_meant_by, find_branch
from namespaces.refusals import Busy, Refused
from registry.accounts.models import Account
from registry.data_folder import make_data_folder
from registry.database import outage, scratch
from registry.jobs import leases, running
from registry.jobs.models import Job
from registry.jobs.process import renewing_leases
from urnkit.urn.display import printable

from .creating_sites import (
    may_create_site,
    needs_data_folder,
    refuse_missing_database,
    require_our_database,
)
from .database_contents import Contents
from .database_setup import make_private_file, prepare_database

T = TypeVar("T")


@contextmanager
def ready_database(command: str) -> Iterator[None]:
    """Bring the database up to date. If it is empty, set it up, provided that this command may."""
    with plain_database_errors():
        contents = require_our_database(may_be_empty=may_create_site(command))
        # If a site has run in this data folder and its database has gone, only `restore` may make a
        # new one.
        if contents == Contents.NOTHING and command != "restore":
            refuse_missing_database()
        if needs_data_folder(command, contents):
            make_data_folder()
        if contents == Contents.NOTHING:
            make_private_file()
        prepare_database()
        yield


@contextmanager
def plain_database_errors() -> Iterator[None]:
    """Turn a database error into a CommandError, which is printed as one line."""
    try:
        yield
    except (DatabaseError, InterfaceError) as error:
        if outage.is_busy(error):
            raise CommandError("The database is busy with other writes. Try again.") from error
        raise CommandError(
            f"The database cannot be used: {outage.cause(error)}. Check that it is "
            "running and has space, and check DATABASE_URL or URN_REGISTRY_DATA."
        ) from error


class RegistryCommand(BaseCommand):
    # Skip Django's system checks. They import every view, which would double the time that a short
    # command takes.
    requires_system_checks = []
    # Django's own options, which --help leaves out.
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }

    def database(self) -> AbstractContextManager[None]:
        """Return the context manager that prepares the database for this command."""
        _, _, command_name = self.__module__.rpartition(".")
        return ready_database(command_name)

    def check_options(self, options: dict[str, Any]) -> None:
        """Raise CommandError if the options are wrong. Subclasses can override this.

        It runs before the database is touched, so that a mistyped command creates no site.
        """

    def execute(self, *args: Any, **options: Any) -> Any:
        self.check_options(options)
        try:
            with self.database():
                return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(printable(str(refusal))) from None
        except Exception as error:
            if scratch.is_out_of_room(error):
                raise CommandError(scratch.no_room()) from None
            raise


class NamesCommand(RegistryCommand):
    def run_from_argv(self, argv: list[str]) -> None:
        """Treat SIGTERM like Ctrl-C, so that interrupted work can report how much it did."""
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            super().run_from_argv(argv)
        except KeyboardInterrupt:
            sys.exit("It was interrupted.")

    def account(self, email: str) -> Account:
        """Return the account with this e-mail address, or refuse with advice."""
        if found := Account.objects.with_address(email):
            return found
        raise Refused(f"{email} has no account. Create one with: urn-registry add_user {email}")

    def branch(self, prefix: str) -> Branch:
        """Return the branch with this prefix, or refuse with advice."""
        if found := find_branch(prefix):
            return found
        meant = branch_meant_by(prefix)
        advice = f" Write it with its separator, as {meant}" if meant else ""
        raise Refused(f"No branch has the prefix {prefix}.{advice}")

    def run_exclusively(
        self,
        work: Callable[[running.Progress], T],
        task: Any,
        key: str,
        is_done: Callable[[], bool] = lambda: False,
        **arguments: Any,
    ) -> T | None:
        """Call `work` once no other process is doing the same work, and return its result.

        The lock is a Job row with this `key`, which exists while `work` runs here. If this process
        is killed, the row stays, and the job process calls `task(progress, **arguments)` to finish.
        So `work` and `task` do the same thing: one in this command, and one in the background.

        Return None without calling `work` if `is_done` becomes true first.
        """
        has_told = False
        while not is_done():
            try:
                with (
                    renewing_leases(),  # shows other processes that the job is still being run
                    # This creates the job, or raises Postponed if another job has the key.
                    running.covered_by(task, key, running.NO_PROGRESS, **arguments) as progress,
                ):
                    return work(progress)
            except (running.Postponed, Busy):
                pass
            # Another job is probably in the way. If no process is running that job, `claim`
            # succeeds, and we clear the job away. Otherwise we wait. Either way, we then try again.
            other = Job.objects.filter(key=key, finished=None).first()
            if other and leases.claim(other):
                if other.owner_id:  # Its owner is waiting for the result on the job's page.
                    running.run(other)
                else:  # Nobody waits for it, and `work` is about to do the same.
                    other.delete()
            elif not has_told:
                self.tell("Another process is at this work. Waiting for it.")
                has_told = True
            time.sleep(0.5)
        return None

    def tell(self, line: str) -> None:
        """Write a line to standard error, with nothing in it that could disturb a terminal."""
        self.stderr.write(printable(line), style_func=str)
