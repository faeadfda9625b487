"""Write and read a backup file, which has one JSON object on each line.

    {"created": "...", "format": "urn-registry-backup", "version": 4}
    {"row": {...}, "table": "accounts.account"}
    {"rows": 1, "sha256": "..."}

The first line is the header. Each line in the middle is a record: one row, with its table's name.
The last line has the count and the checksum of the records, so that a damaged file is noticed.
"""

import base64
import datetime
import fcntl
import hashlib
import json
import os
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

FORMAT = "urn-registry-backup"
VERSION = 4  # Earlier versions differ only in their tables and columns.
_SCRATCH_PREFIX = ".backup-"  # begins the name of the folder in which a backup is written

Record = dict[str, Any]


class BackupError(Exception):
    pass


def write(path: Path, records: Iterable[Record]) -> int:
    """Write the records to a file that only its owner can read, and return their number.

    The file is written in a temporary folder and then moved to `path`, so a backup that fails
    leaves any earlier one unchanged.
    """
    if path.exists() and not _may_be_replaced(path):
        raise BackupError(f"{path} exists and is not a backup, so it is left alone. Name another.")
    _remove_abandoned(path.parent)
    digest = hashlib.sha256()
    count = 0
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=_SCRATCH_PREFIX) as folder:
        partial = Path(folder, "partial")
        partial.touch(mode=0o600)
        with partial.open("wb") as file:
            # The lock stops another backup from deleting this file as abandoned.
            fcntl.flock(file, fcntl.LOCK_EX)
            created = datetime.datetime.now(datetime.UTC)
            file.write(_line({"format": FORMAT, "version": VERSION, "created": created}))
            file.flush()
            for record in records:
                line = _line(record)
                file.write(line)
                digest.update(line)
                count += 1
            file.write(_line({"rows": count, "sha256": digest.hexdigest()}))
            file.flush()
            os.fsync(file.fileno())
            partial.replace(path)
    return count


def _may_be_replaced(path: Path) -> bool:
    """Return whether this is an empty file or an earlier backup."""
    if not path.is_file():
        return False
    return path.stat().st_size == 0 or _header(path) is not None


def _remove_abandoned(folder: Path) -> None:
    """Delete the partial files that killed backups have left in a folder.

    A running backup holds a lock on its file. Trying to lock that file here raises OSError, so the
    file is kept.
    """
    for partial in folder.glob(f"{_SCRATCH_PREFIX}*/partial"):
        with suppress(OSError):
            # A file with no header yet may belong to a backup that is just about to lock it.
            if _header(partial):
                with partial.open("r+b") as file:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    partial.unlink()
                partial.parent.rmdir()


def read(path: Path) -> Iterator[Record]:
    """Check the whole file, then return an iterator over its records."""
    header = _header(path)
    if header is None:
        raise BackupError(f"{path} is not a urn-registry backup, or is truncated.")
    if header.get("version") not in range(1, VERSION + 1):
        raise BackupError(
            f"{path} has format version {header.get('version')}, and this release reads only up "
            f"to {VERSION}. Upgrade urn-registry."
        )
    digest = hashlib.sha256()
    count = 0
    with path.open("rb") as file:
        file.readline()  # the header
        # Stay one line behind, so that the last line, which holds the checksum, is not hashed.
        last = file.readline()
        for line in file:
            digest.update(last)
            count += 1
            last = line
    if last != _line({"rows": count, "sha256": digest.hexdigest()}):
        raise BackupError(f"{path} is truncated or damaged. Nothing was restored.")
    return _records(path, count)


def last_public_rows(path: Path) -> dict[str, Record]:
    """Return the last public row of each table, by the table's name, or {} if this is no backup.

    A row counts as public unless its column `public` is false. origin.py uses these rows to tell
    which site a backup is from. No other line is decoded, so this is fast even for a large file.
    """
    if not path.is_file() or _header(path) is None:
        return {}
    last_lines = {}
    with path.open("rb") as file:
        for line in file:
            if line.startswith(b'{"row": ') and b'"public": false' not in line:
                # The keys are sorted, so the table's name is at the end of the line.
                _, _, table = line.rpartition(b'"table": ')
                last_lines[table] = line
    rows = {}
    for line in last_lines.values():
        with suppress(ValueError, KeyError):  # The file is damaged.
            record = json.loads(line)
            rows[record["table"]] = record["row"]
    return rows


def time_of(path: Path) -> datetime.datetime:
    """Return when a backup was made."""
    header = _header(path) or {}
    try:
        return datetime.datetime.fromisoformat(header["created"]).astimezone(datetime.UTC)
    except (KeyError, TypeError, ValueError):
        raise BackupError(f"{path} has a damaged first line. Nothing was restored.") from None


def _records(path: Path, count: int) -> Iterator[Record]:
    with path.open("rb") as file:
        file.readline()
        for _ in range(count):
            yield json.loads(file.readline())


def _header(path: Path) -> Record | None:
    """Return the first line, decoded, or None if it is not the header of a backup."""
    with path.open("rb") as file:
        try:
            header = json.loads(file.readline(500))
        except ValueError:
            return None
    return header if isinstance(header, dict) and header.get("format") == FORMAT else None


def _line(record: Record) -> bytes:
    return _encode(record).encode() + b"\n"


def _as_json_string(value: datetime.date | uuid.UUID | bytes) -> str:
    if isinstance(value, bytes):  # On a restore, BinaryField decodes base64 by itself.
        return base64.b64encode(value).decode()
    # Django's own encoder would drop the microseconds.
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


_encode = json.JSONEncoder(default=_as_json_string, sort_keys=True, check_circular=False).encode
