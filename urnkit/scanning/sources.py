"""List the files that `urnkit lint` reads under a path, leaving out those that git ignores.

Two lists of IgnoreFile objects, each of which holds patterns as a .gitignore does, leave paths out.
`from_git` comes from git's files, and does not apply to a path that the user names. `excluded`
comes from the project's `exclude` setting, and applies to every path. When a folder is matched
against either list, its path ends in a separator.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress

from .ignoring import IgnoreFile

_VERSION_CONTROL_FOLDERS = (".git", ".hg", ".svn")


def files_in(
    path: str, excluded: list[IgnoreFile], complain: Callable[[str, OSError], None]
) -> Iterator[str]:
    """Yield the files under a path, in order. Call `complain` for a folder that is unreadable."""
    if path == "-":  # standard input
        yield path
        return
    absolute = os.path.abspath(path)
    if not os.path.isdir(path):  # The user named one file.
        if not _is_in_ignored_folder(absolute, excluded) and not _is_ignored(absolute, excluded):
            yield path
        return
    if _is_in_ignored_folder(absolute + os.sep, excluded):
        return
    from_git = list(_read_git_files_above(absolute))
    if _is_ignored(os.path.join(absolute, ""), from_git):
        from_git = []  # The user named this folder, so it is read although git ignores it.
    shown = "" if os.path.normpath(path) == "." else path  # Print "a.txt", and not "./a.txt".
    yield from _walk(shown, absolute, from_git, excluded, complain)


def _is_ignored(path: str, ignore_files: list[IgnoreFile]) -> bool:
    for ignore_file in reversed(ignore_files):  # The innermost folder's patterns take priority.
        answer = ignore_file.ignores(path)  # None means that none of its patterns matches.
        if answer is not None:
            return answer
    return False


def _is_in_ignored_folder(path: str, ignore_files: list[IgnoreFile]) -> bool:
    """Return whether any folder on a path is ignored: "/", "/a/" or "/a/b/" for "/a/b/c"."""
    folders = (path[: index + 1] for index, character in enumerate(path) if character == os.sep)
    return any(_is_ignored(folder, ignore_files) for folder in folders)


def _walk(
    shown: str,
    folder: str,
    from_git: list[IgnoreFile],
    excluded: list[IgnoreFile],
    complain: Callable[[str, OSError], None],
) -> Iterator[str]:
    """Yield the files under `folder`, an absolute path. `shown` is that path as it is printed."""
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        complain(shown, error)
        return
    if any(entry.name in (".gitignore", ".git") for entry in entries):
        from_git = [*from_git, *_read_git_files_in(folder)]
    for entry in entries:
        is_folder = entry.is_dir(follow_symlinks=False)
        path = entry.path + os.sep if is_folder else entry.path
        if (
            entry.name in _VERSION_CONTROL_FOLDERS
            or _is_ignored(path, from_git)
            or _is_ignored(path, excluded)
        ):
            continue
        if is_folder:
            yield from _walk(
                os.path.join(shown, entry.name), entry.path, from_git, excluded, complain
            )
        elif entry.is_file(follow_symlinks=False):
            yield os.path.join(shown, entry.name)


def _read_git_files_above(folder: str) -> Iterator[IgnoreFile]:
    """Yield git's patterns from the parent folders, starting at the top of the repository.

    Yield nothing if the folder is not in a repository.
    """
    parents: list[str] = []
    while not os.path.exists(os.path.join(folder, ".git")):
        parent = os.path.dirname(folder)
        if parent == folder:
            return
        parents.append(parent)
        folder = parent
    for parent in reversed(parents):
        yield from _read_git_files_in(parent)


def _read_git_files_in(folder: str) -> Iterator[IgnoreFile]:
    for name in (".git/info/exclude", ".gitignore"):
        path = os.path.join(folder, name)
        with suppress(OSError), open(path, encoding="utf-8-sig", errors="replace") as file:
            yield IgnoreFile.as_git_reads(folder, file.read().splitlines())
