"""Refuse to replace a static copy with an export of the wrong database.

A registry never loses a namespace or a public name. So if the copy has one that the database lacks,
then the database is empty, belongs to another site, or was restored from an older backup. The copy
may then be all that is left of the right database, so it must not be overwritten.
"""

import csv
import datetime
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from django.db.models import Max

from namespaces.models import Change, HistoryEntry, Name, Namespace
from namespaces.refusals import Refused
from registry.database.paging import in_runs
from registry.database.scratch import scratch_database

LATEST_CHANGE = ".latest-change"  # the file in which a copy keeps the time from `latest_change`


def latest_change() -> str:
    """Return when anything public last changed, as text that sorts by time."""
    logs = Change.objects.all(), HistoryEntry.objects.filter(public=True)
    times = [log.aggregate(latest=Max("time"))["latest"] for log in logs]
    latest = max(filter(None, times), default=None)
    return latest.astimezone(datetime.UTC).isoformat(timespec="milliseconds") if latest else ""


def require_same_registry(folder: Path) -> None:
    """Raise Refused if the copy in this folder has anything that the database lacks."""
    missing = _missing_name(folder) or _missing_namespace(folder) or _missing_change(folder)
    if missing:
        raise Refused(
            f"The copy in {folder} has {missing}, which this database lacks, so the copy is left "
            "alone. Check URN_REGISTRY_DATA and DATABASE_URL. To export this database all the "
            "same, name an empty folder."
        )


def _missing_name(folder: Path) -> str:
    """Describe a name that the copy has and the database lacks, or return ""."""
    lists = sorted(folder.glob("site/branch/*/names.csv"))
    if not lists:
        return ""
    with closing(scratch_database()) as scratch:  # On disk, so that memory does not grow.
        scratch.execute("CREATE TABLE names (urn PRIMARY KEY) WITHOUT ROWID")
        for names in in_runs(Name.objects.public().values_list("pk", "urn"), 5_000):
            rows = [(urn,) for _, urn in names]
            scratch.executemany("INSERT OR IGNORE INTO names VALUES (?)", rows)
        for path in lists:
            for urn in _names_in(path):
                if not scratch.execute("SELECT 1 FROM names WHERE urn = ?", [urn]).fetchone():
                    return f"the name {urn}"
    return ""


def _names_in(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        for row in csv.DictReader(file):
            if row.get("urn"):
                yield row["urn"]


def _missing_namespace(folder: Path) -> str:
    """Describe a namespace that the copy has and the database lacks, or return ""."""
    in_copy = {page.parent.name for page in folder.glob("site/namespaces/*/index.html")}
    missing = in_copy - set(Namespace.objects.values_list("nid", flat=True))
    return f"the namespace “{min(missing)}”" if missing else ""


def _missing_change(folder: Path) -> str:
    """Describe the copy's latest change if it is later than the database's, or return ""."""
    path = folder / LATEST_CHANGE
    in_copy = path.read_text() if path.exists() else ""
    return f"changes up to {in_copy}" if in_copy > latest_change() else ""
