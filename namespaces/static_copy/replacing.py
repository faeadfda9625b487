"""Replace an earlier static copy of the site, but no file that the operator added or edited.

The folder keeps a list of the files that were written, each with a digest. A file that is not on
the list, or no longer fits its digest, is the operator's.

The new copy is built in a subfolder. Once it is complete, and is known to overwrite none of the
operator's work, its files are moved into place.
"""

import fcntl
import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from namespaces.refusals import Refused

MARK = "# A static copy of a urn-registry site."  # Every copy's nginx.conf begins with this.
WRITTEN = ".written"  # the list of files, with a digest and a path on each line
UNFINISHED = ".unfinished"  # the folder in which the new copy is built
# Release 0.1.0 kept no list, so its files are recognised by their paths. These are all the paths
# that it wrote, such as names/names-0.map and site/branch/7/names.csv.
_PATHS_OF_FIRST_RELEASE = re.compile(
    r"""nginx\.conf | names/names-\d+\.map | site/(index|404)\.html
    | site/static/(base|components|site)\.css | site/name/\d+/\d+\.html
    | site/namespaces/[^/\s]+/(index\.html|versions/\d+/template\.txt)
    | site/branch/\d+/(index\.html|\d+\.html|names\.csv)""",
    re.VERBOSE,
)

# A set of (path within the folder, digest). A path can be there twice, with two different digests.
Files = set[tuple[str, str]]


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder to write a copy in. If that succeeds, move its files into place."""
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        old_files = _files_of_earlier_copy(folder)
        staging = folder / UNFINISHED
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir()
        try:
            yield staging
            _move_in(staging, folder, old_files)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refused(f"Another export is writing to {folder}. Wait for it to end.") from None
        yield
    finally:
        os.close(handle)


def _files_of_earlier_copy(folder: Path) -> Files:
    """Return the files of the earlier copy, or refuse a folder that holds something else."""
    if (folder / WRITTEN).exists():
        lines = (folder / WRITTEN).read_text(errors="replace").splitlines()
        return {(path, digest) for digest, _, path in (line.partition("  ") for line in lines)}
    config = folder / "nginx.conf"
    is_from_first_release = config.is_file() and config.read_bytes().startswith(MARK.encode())
    if is_from_first_release:
        paths = filter(_PATHS_OF_FIRST_RELEASE.fullmatch, _paths_in(folder))
        return {(path, _digest(folder / path)) for path in paths}
    if set(os.listdir(folder)) - {UNFINISHED}:
        raise Refused(f"{folder} holds other files, so it is left alone. Name an empty folder.")
    return set()


def _move_in(staging: Path, folder: Path, old_files: Files) -> None:
    """Move the new copy's files into the folder, and delete those that only the old copy had."""
    new_digests = {path: _digest(staging / path) for path in _paths_in(staging)}
    outdated = {path for path, _ in old_files} - new_digests.keys()
    edited = _edited_files(folder, outdated | new_digests.keys(), old_files)
    _refuse_to_lose_edits(folder, edited, new_digests, old_files)
    is_from_first_release = bool(old_files) and not (folder / WRITTEN).exists()
    if is_from_first_release:
        # Release 0.1.0 kept no digests, so keep its nginx.conf in case the operator has edited it.
        with suppress(FileExistsError):
            os.link(folder / "nginx.conf", folder / "nginx.conf.before-upgrade")
    # List the files of both copies first. If the move is interrupted, the next export then does not
    # mistake any of them for the operator's.
    _write_list(folder, old_files | set(new_digests.items()))
    for path in sorted(new_digests.keys() - edited):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (staging / path).replace(folder / path)
    for path in outdated:
        (folder / path).unlink(missing_ok=True)
        with suppress(OSError):  # Remove the folders that this leaves empty, if there are any.
            os.removedirs((folder / path).parent)
    _write_list(folder, set(new_digests.items()))


def _edited_files(folder: Path, paths: set[str], old_files: Files) -> set[str]:
    """Return those of the paths at which the folder has a file that no export wrote."""
    existing = (path for path in paths if (folder / path).exists())
    return {path for path in existing if (path, _digest(folder / path)) not in old_files}


def _refuse_to_lose_edits(
    folder: Path, edited: set[str], new_digests: dict[str, str], old_files: Files
) -> None:
    """Raise Refused if the new copy changes or deletes a file that the operator has edited."""
    for path in sorted(edited):
        # If this export would write the same file as the last export did, the operator's edited
        # file can simply stay. Otherwise either the edit or the new content would be lost.
        export_is_unchanged = (path, new_digests.get(path)) in old_files
        if not export_is_unchanged:
            raise Refused(
                f"{folder / path} was added or changed by someone else, and the new copy would "
                "replace it. Nothing was changed. Move that file out of the way, and export again."
            )


def _write_list(folder: Path, files: Files) -> None:
    temporary = folder / UNFINISHED / WRITTEN
    with temporary.open("w") as file:
        file.writelines(f"{digest}  {path}\n" for path, digest in sorted(files))
    temporary.replace(folder / WRITTEN)


def _paths_in(folder: Path) -> Iterator[str]:
    for path in folder.rglob("*"):
        if path.is_file():
            yield path.relative_to(folder).as_posix()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
