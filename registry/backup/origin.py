"""Refuse to overwrite a backup file with the backup of a different database.

A site never deletes a public entry from its three logs: Change, Event and HistoryEntry. So if the
file was made from this database, the database still has the file's last entry of each log. If one
is missing, the database is empty, another site's, or restored from an older backup. Overwriting the
file would then lose data.
"""

from pathlib import Path

from namespaces.models import Change, Event, HistoryEntry

from . import file
from .tables import SEEDED

_LOGS = (Change, Event, HistoryEntry)


def require_same_registry(path: Path) -> None:
    """Raise BackupError if `path` is a backup with log entries that this database lacks."""
    last_rows = file.last_public_rows(path)
    tables_of_a_new_site = {model._meta.label_lower for model in SEEDED}
    if last_rows.keys() <= tables_of_a_new_site:
        return  # The file holds at most the built-in NIDs, so there is nothing to lose.
    for log in _LOGS:
        row = last_rows.get(log._meta.label_lower)
        if row is None:
            continue
        key = row[log._meta.pk.attname]
        if not log._base_manager.filter(pk=key, time=row["time"]).exists():
            raise file.BackupError(
                f"{path} holds changes that this database lacks, so it is left alone. It is a "
                "backup of another site, or of a later state of this one. Check URN_REGISTRY_DATA "
                "and DATABASE_URL, or name another file."
            )
