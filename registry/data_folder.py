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
LOCK_FILE = "setup.lock"  # Its presence also shows that a site has been set up from the folder.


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
    """Create the folder if it is missing, and store the secret key in it if the key is new.

    If no key was set or stored, settings.py has made one up, and SECRET_KEY_IS_KEPT is false.
    """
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
        # The key file appears complete, or not at all. Unlike a rename, a hard link fails if the
        # file already exists.
        os.link(file.name, folder / KEY_FILE)
    return stored_key(folder)


def _unusable(folder: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"Cannot use {folder} ({error.strerror}). Set URN_REGISTRY_DATA to a writable folder."
    )
