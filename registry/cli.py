"""The entry point of the `urn-registry` command, which manage.py calls too.

It runs Django's management commands, with three additions:

- It prints a short help of its own.
- It gives `demo` a temporary data folder.
- Before a command that comes with Django, such as `migrate`, it checks that the database is this
  site's. Our own commands make that check themselves, in namespaces/management/base.py.
"""

import gc
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, execute_from_command_line, get_commands
from django.db.models.signals import pre_migrate

from . import environment
from .misspelt_settings import SETTINGS, setting_meant_by

# Before these commands of Django's, the site's tables are created or brought up to date.
DJANGO_COMMANDS_NEEDING_TABLES = (
    "changepassword",
    "clearsessions",
    "createsuperuser",
    "migrate",
    "runserver",
    "shell",
)
# These need no database. A command of Django's that is in neither list runs only if a site exists.
DJANGO_COMMANDS_NEEDING_NO_SITE = (
    "check",
    "collectstatic",
    "diffsettings",
    "findstatic",
    "generateschema",
    "makemigrations",
    "spectacular",
)
# These can be run in any folder, so they must not write to whatever database they find there.
READ_ONLY_COMMANDS = ("check_urn", "lint_template", "makemigrations")
HELP = """\
usage: urn-registry COMMAND [options]
       urn-registry --version

A registry of URN namespaces that runs the process of RFC 8141.

  serve          serve the site, and run its jobs
                   urn-registry serve --port 8080
  work           run the jobs alone: mail, reminders and long work
  demo           serve a throwaway site with an account for each role
  add_user       create a verified account
                   urn-registry add_user expert@example.org --role expert
  check_urn      say whether URNs are valid
                   urn-registry check_urn urn:isbn:978-0-00-000000-2
  lint_template  check a registration template
                   urn-registry lint_template my-namespace.md
  import_iana    bring IANA's namespaces up to date
                   urn-registry import_iana --download --dry-run
  add_branch     open or delegate a branch of a namespace
                   urn-registry add_branch urn:example:maps: --maintainer me@example.org
  add_token      print a token with which a program can write names
  import_names   record the names in a CSV, TSV, .xlsx or .ods file
                   urn-registry import_names names.csv --dry-run
  undo_batch     take back what one file changed in recorded names
  export_names   write the names under a prefix as CSV
  add_depositor  let a repository or an archive feed a branch
  harvest        harvest the repositories now
                   urn-registry harvest urn:example:theses: --dry-run
  check_links    check the addresses under a branch now
  move_addresses replace one beginning of addresses by another
                   urn-registry move_addresses urn:example: OLD NEW --dry-run
  export_site    write a copy that plain nginx serves, with no Python and no database
  redact         take the passage on standard input down from the whole site
                   urn-registry redact --reason "A private number." --dry-run
  backup         write everything to one portable file
                   urn-registry backup registry.backup
  restore        read such a file into an empty database
  resume         let a restored site register and take new names again

`urn-registry COMMAND --help` explains one. `urn-registry help --commands` adds Django's own.
"""


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(HELP, end="")
        return
    if arguments in (["--version"], ["version"]):  # Django would print Django's version.
        print(version("urn-registry"))
        return
    if arguments[0] == "demo":
        with tempfile.TemporaryDirectory(prefix="urn-registry-demo-") as folder:
            _unset_site_variables()
            os.environ.update(URN_REGISTRY_DATA=folder, URN_REGISTRY_FETCH="off")
            _run()
    else:
        _run()


def _unset_site_variables() -> None:
    """Remove a real site's settings from the environment, so that the demo cannot touch it."""
    for name in list(os.environ):
        # A misspelt setting is removed too, since it would stop the demo from starting.
        if name in SETTINGS or setting_meant_by(name, variables={}):
            del os.environ[name]


def _run() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "registry.settings"
    environment.is_read_only = sys.argv[1] in READ_ONLY_COMMANDS
    # Collecting garbage during the imports finds none, and takes a quarter of a short command's
    # time. `_database_for` switches the collector on again.
    gc.disable()
    try:
        # Django hides a fault in the settings behind "Unknown command", so load them first.
        import registry.settings  # noqa: F401

        with _database_for(sys.argv[1], set(sys.argv[2:])):
            execute_from_command_line()
    except (ImproperlyConfigured, CommandError) as error:
        sys.exit(f"urn-registry: {error}")
    except KeyboardInterrupt:
        sys.exit(130)  # the status by which shells report Ctrl-C
    except BrokenPipeError:
        # The output was piped to a program that has stopped reading, such as `head`. Discard the
        # rest, or Python would report the same error when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


@contextmanager
def _database_for(command: str, options: set[str]) -> Iterator[None]:
    """Set Django up. If the command is one of Django's, check or prepare the database for it."""
    django.setup()
    gc.freeze()  # The collector need never look at what has been imported so far.
    gc.enable()
    # These import models, so Django must be set up first.
    from namespaces.management.base import plain_database_errors, ready_database
    from namespaces.management.creating_sites import require_our_database
    from namespaces.management.database_setup import refuse_going_back

    # Refuse to migrate backwards.
    pre_migrate.connect(refuse_going_back)
    app = get_commands().get(command)
    is_django_command = app not in (None, "namespaces", "registry")
    has_database_option = any(option.startswith("--database") for option in options)
    needs_no_site = command in DJANGO_COMMANDS_NEEDING_NO_SITE and not has_database_option
    asks_for_help = options & {"--help", "-h"}
    is_dry_run = options & {"--plan", "--check"}
    if not is_django_command or needs_no_site or asks_for_help:
        yield
    elif command in DJANGO_COMMANDS_NEEDING_TABLES and not is_dry_run:
        with ready_database(command):  # This creates the tables, or brings them up to date.
            yield
    else:
        # Change nothing, and only check that the database holds a site. Report a database error in
        # a sentence, without a traceback.
        with plain_database_errors():
            require_our_database(may_be_empty=False)
            yield
