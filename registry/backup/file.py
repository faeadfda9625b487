"""Write and read a backup file, which has one JSON object on each line.

    {"created": "...", "format": "urn-registry-backup", "version": 4}
    {"row": {...}, "table": "accounts.account"}
    {"rows": 1, "sha256": "..."}

The first line is the header, and each line after it is one row. The last has the count and the
checksum of the rows, by which a file that is cut short or damaged is recognised.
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
    """Write the records to a file that only its owner can read, whole or not at all."""
    if path.exists() and not _may_be_replaced(path):
        raise BackupError(f"{path} exists and is not a backup, so it is left alone. Name another.")
    _remove_abandoned(path.parent)
    digest = hashlib.sha256()
    count = 0
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=_SCRATCH_PREFIX) as folder:
        partial = Path(folder, "partial")
        partial.touch(mode=0o600)
        with partial.open("wb") as file:
            fcntl.flock(file, fcntl.LOCK_EX)  # It tells other backups that this one is alive.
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
    """Delete what killed backups have left in a folder. A running one holds its file's lock."""
    for partial in folder.glob(f"{_SCRATCH_PREFIX}*/partial"):
        with suppress(OSError):
            # A backup takes the lock before it writes its header.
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
        # A line is known to be a row only once another follows it. The last is the checksum's.
        last = file.readline()
        for line in file:
            digest.update(last)
            count += 1
            last = line
    if last != _line({"rows": count, "sha256": digest.hexdigest()}):
        raise BackupError(f"{path} is truncated or damaged. Nothing was restored.")
    return _records(path, count)


def last_public_rows(path: Path) -> dict[str, Record]:
    """Return by table the last row that is not marked as private, or {} if it is no backup.

    It reads the file once and decodes only those rows, so it takes far less time than writing.
    """
    if not path.is_file() or _header(path) is None:
        return {}
    last_lines = {}
    with path.open("rb") as file:
        for line in file:
            if line.startswith(b'{"row": ') and b'"public": false' not in line:
                table = line.rpartition(b'"table": ')[2]  # Keys are sorted, so this one is last.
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
    with path.open("rb") as file:
        try:
            header = json.loads(file.readline(500))
        except ValueError:
            return None
    return header if isinstance(header, dict) and header.get("format") == FORMAT else None


def _line(record: Record) -> bytes:
    return _encode(record).encode() + b"\n"


def _as_json_string(value: datetime.date | uuid.UUID | bytes) -> str:
    if isinstance(value, bytes):  # as a BinaryField reads it back
        return base64.b64encode(value).decode()
    # Django's own encoder would drop the microseconds.
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


_encode = json.JSONEncoder(default=_as_json_string, sort_keys=True, check_circular=False).encode
