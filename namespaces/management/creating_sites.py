"""Decide whether a command may set up a new site in an empty database.

By default the database lies under the current folder. A command that is run in the wrong folder
must not quietly create an empty site there. So only `serve` and `restore` can always create a site.
A few other commands can if the operator has set URN_REGISTRY_DATA or DATABASE_URL.
"""

from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from .database_contents import Contents, database_contents
from .database_setup import database_name

CREATE_ANYWHERE = ("serve", "restore")
# These commands are useful on an empty site. They may create one if the operator has said where,
# with URN_REGISTRY_DATA (settings.DATA_IS_NAMED) or DATABASE_URL (settings.DATABASE_IS_NAMED).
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
    """Return what the database holds.

    Refuse a database with another program's tables, and an empty one unless `may_be_empty` is set.
    """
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
    """Refuse if a site has run in the data folder, but no database is there or in DATABASE_URL.

    The operator has probably forgotten to set DATABASE_URL. A new, empty site would then answer in
    place of the real one, and its backups would replace the real site's backups.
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

    A command that reaches an existing site through DATABASE_URL alone needs no data folder, and
    should not leave one behind in the current folder.
    """
    is_new_site = contents == Contents.NOTHING
    return is_new_site or settings.DATA_IS_NAMED or command in CREATE_ANYWHERE
