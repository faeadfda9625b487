"""The file: JSON lines, between a header with the version and a trailer with a checksum."""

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
_SCRATCH = ".backup-"  # begins the name of the folder in which a backup is written

Record = dict[str, Any]


class BackupError(Exception):
    pass


def write(path: Path, records: Iterable[Record]) -> int:
    """Write the records to a file that only its owner can read, whole or not at all."""
    if path.exists() and not (path.is_file() and (path.stat().st_size == 0 or _header(path))):
        raise BackupError(f"{path} exists and is not a backup, so it is left alone. Name another.")
    _remove_abandoned(path.parent)
    digest, count = hashlib.sha256(), 0
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=_SCRATCH) as folder:
        partial = Path(folder, "partial")
        partial.touch(mode=0o600)
        with partial.open("wb") as file:
            fcntl.flock(file, fcntl.LOCK_EX)  # It tells other backups that this one is alive.
            created = datetime.datetime.now(datetime.UTC)
            file.write(_line({"format": FORMAT, "version": VERSION, "created": created}))
            file.flush()
            for record in records:
                file.write(line := _line(record))
                digest.update(line)
                count += 1
            file.write(_line({"rows": count, "sha256": digest.hexdigest()}))
            file.flush()
            os.fsync(file.fileno())
            partial.replace(path)
    return count


def _remove_abandoned(folder: Path) -> None:
    """Delete what killed backups have left in a folder. A running one holds its file's lock."""
    for partial in folder.glob(f"{_SCRATCH}*/partial"):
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
    digest, count, last = hashlib.sha256(), -1, b""
    with path.open("rb") as file:
        file.readline()
        for line in file:
            digest.update(last)
            count, last = count + 1, line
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
                last_lines[line.rpartition(b'"table": ')[2]] = line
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


def _plain(value: datetime.date | uuid.UUID | bytes) -> str:
    if isinstance(value, bytes):  # as a BinaryField reads it back
        return base64.b64encode(value).decode()
    # Django's own encoder would drop the microseconds.
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


_encode = json.JSONEncoder(default=_plain, sort_keys=True, check_circular=False).encode
