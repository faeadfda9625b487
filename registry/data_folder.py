"""The folder that holds the generated secret key, and the database if that is SQLite.

Reading the settings never writes here, so a command that is refused leaves nothing behind.
"""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

KEY_FILE = "secret-key"
LOCK_FILE = "setup.lock"


def has_run_in(folder: Path) -> bool:
    """Return whether a site has been set up from this folder."""
    return os.path.exists(folder / LOCK_FILE)


def stored_key(folder: Path) -> str:
    """Return the secret key that is kept in the folder, or "" if there is none yet."""
    try:
        return (folder / KEY_FILE).read_text().strip()
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise _unusable(folder, error) from None


def make_data_folder() -> None:
    """Make the folder if it is missing, and keep a secret key in it if the site has none."""
    folder = settings.DATA_DIR
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not settings.SECRET_KEY_IS_KEPT:
            settings.SECRET_KEY = _keep_key(folder, settings.SECRET_KEY)
            settings.SECRET_KEY_IS_KEPT = True
    except OSError as error:
        raise _unusable(folder, error) from None
    with suppress(OSError):  # With PostgreSQL, the folder may be read-only.
        (folder / LOCK_FILE).touch()


def _keep_key(folder: Path, key: str) -> str:
    """Store the key and return it. If another process has just stored one, return that."""
    with tempfile.NamedTemporaryFile("w", dir=folder) as file, suppress(FileExistsError):
        print(key, file=file, flush=True)
        os.fsync(file.fileno())
        os.link(file.name, folder / KEY_FILE)  # A link never replaces a file.
    return stored_key(folder)


def _unusable(folder: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"Cannot use {folder} ({error.strerror}). Set URN_REGISTRY_DATA to a writable folder."
    )
