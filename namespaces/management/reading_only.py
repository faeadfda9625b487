"""The base class of `check_urn` and `lint_template`, which work with or without a site.

If the database holds a registry, they use its namespaces. Otherwise they use urnkit's built-in list
of IANA's. They never create, migrate or change a database.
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
    registry = IANA
    has_site = False
    is_current = False  # Whether the database is fully migrated. If not, only namespaces are read.

    @contextmanager
    def database(self) -> Iterator[None]:
        with plain_database_errors():
            self.has_site = self._finds_site()
            if self.has_site:
                self.is_current = not needs_migrating()
                entries = dict(IANA.entries) | load_entries()
                self.registry = Registry(entries, timezone.now().date())
            yield

    def _finds_site(self) -> bool:
        try:
            contents = database_contents()
        except (DatabaseError, InterfaceError):
            if settings.HAS_RUN_HERE:  # Without the site's own namespaces, it would answer wrongly.
                raise
            self.stderr.write(f"The built-in list is used, since {database_name()} cannot be read.")
            return False
        if contents == Contents.NOTHING:
            refuse_missing_database()
        return contents == Contents.REGISTRY
