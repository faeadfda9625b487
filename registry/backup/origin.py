"""Refuse to overwrite a backup file with the backup of a different database.

A registry never loses an entry of its public logs. So the database must have the last entry of each
log in the file. If it does not, it is empty, another site's, or restored from an older backup, and
overwriting the file would lose data.
"""

from pathlib import Path

from namespaces.models import Change, Event, HistoryEntry

from . import file
from .tables import SEEDED

_LOGS = (Change, Event, HistoryEntry)


def require_same_registry(path: Path) -> None:
    last_rows = file.last_public_rows(path)
    if last_rows.keys() <= {model._meta.label_lower for model in SEEDED}:
        return  # It holds only the built-in NIDs.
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
