"""Decide whether a command may set up a new site in an empty database.

By default the database lies under the current folder. A command that is run in the wrong folder
must not quietly create an empty site there. So only `serve` and `restore` always may create one. A
few others may if the operator has set URN_REGISTRY_DATA or DATABASE_URL, and the rest never.
"""

from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from .database_contents import Contents, database_contents
from .database_setup import database_name

CREATE_ANYWHERE = ("serve", "restore")
# These need no earlier data, so they may come first once the operator has named the place.
CREATE_WHERE_TOLD = (
    "add_user",
    "createsuperuser",
    "demo",
    "import_iana",
    "migrate",
    "runserver",
    "shell",
    "work",
)


def may_create_site(command: str) -> bool:
    if command in CREATE_ANYWHERE:
        return True
    return command in CREATE_WHERE_TOLD and (settings.DATA_IS_NAMED or settings.DATABASE_IS_NAMED)


def require_our_database(*, may_be_empty: bool) -> Contents:
    """Return what the database holds. Refuse if it is not the one that the operator can mean."""
    contents = database_contents()
    if contents == Contents.OTHER_TABLES:
        raise CommandError(
            f"There are tables but no registry in {database_name()}, so nothing was done. It may "
            "be another program’s. Check DATABASE_URL and URN_REGISTRY_DATA: a new site needs an "
            "empty database."
        )
    if contents == Contents.NOTHING and not may_be_empty:
        raise CommandError(
            f"There is no registry in {database_name()}, so nothing was done. Run this in the "
            "site’s folder, or with its URN_REGISTRY_DATA and DATABASE_URL. "
            "`urn-registry serve` creates a new site."
        )
    return contents


def refuse_missing_database() -> None:
    """Refuse a data folder in which a site has run, if its database is neither there nor named.

    DATABASE_URL was probably forgotten. An empty site would answer in place of the real one, and
    its backups would replace the real one's.
    """
    if settings.DATABASE_IS_NAMED or not settings.HAS_RUN_HERE:
        return
    if not Path(connection.settings_dict["NAME"]).exists():
        raise CommandError(
            f"A site has run in {settings.DATA_DIR}, but its database is not there, so nothing "
            "was done. Set the site’s DATABASE_URL, or restore a backup. For a new site, set "
            "URN_REGISTRY_DATA to a new folder."
        )


def needs_data_folder(command: str, contents: Contents) -> bool:
    """Return whether to make the data folder if it is missing.

    A command that only visits a site through DATABASE_URL leaves none wherever it is run.
    """
    is_new_site = contents == Contents.NOTHING
    return is_new_site or settings.DATA_IS_NAMED or command in CREATE_ANYWHERE
