"""The base class of `check_urn` and `lint_template`, which work with or without a site.

If the database holds a site, they use its namespaces. Otherwise they use urnkit's built-in list of
IANA's namespaces. They never create, migrate or change a database.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.utils import timezone

from namespaces.caching.nid_index import load_entries
from urnkit import IANA, Registry

from .base import RegistryCommand, plain_database_errors
from .creating_sites import refuse_missing_database
from .database_contents import Contents, database_contents
from .database_setup import database_name, needs_migrating


class ReadingCommand(RegistryCommand):
    """Before `handle` runs, `database` sets these three attributes for it to read."""

    registry = IANA  # the namespaces to check against: IANA's, plus the site's if there is a site
    has_site = False
    # Whether the site's database has all of this release's migrations. If it does not, a command
    # can read its namespaces, but not its names.
    is_migrated = False

    @contextmanager
    def database(self) -> Iterator[None]:
        """Only read the database, where the parent class's method would create or migrate it."""
        with plain_database_errors():
            self.has_site = self._finds_site()
            if self.has_site:
                self.is_migrated = not needs_migrating()
                entries = dict(IANA.entries) | load_entries()
                self.registry = Registry(entries, timezone.now().date())
            yield

    def _finds_site(self) -> bool:
        """Return whether the database holds a site."""
        try:
            contents = database_contents()
        except (DatabaseError, InterfaceError):
            # If a site has run in this data folder, the built-in list would give wrong answers
            # about that site's own namespaces, so the command must fail.
            if settings.HAS_RUN_HERE:
                raise
            self.stderr.write(f"The built-in list is used, since {database_name()} cannot be read.")
            return False
        # For the same reason, fail if a site has run here and its database has gone.
        if contents == Contents.NOTHING:
            refuse_missing_database()
        return contents == Contents.REGISTRY
