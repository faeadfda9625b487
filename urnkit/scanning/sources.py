"""Walk folders as git would."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress

from .ignoring import Ignored

_REPOSITORIES = (".git", ".hg", ".svn")


def files_in(
    path: str, excluded: list[Ignored], complain: Callable[[str, OSError], None]
) -> Iterator[str]:
    """Yield the files under a path, in order. One that is named is taken even if git ignores it."""
    if path == "-":  # standard input
        yield path
        return
    absolute, is_folder = os.path.abspath(path), os.path.isdir(path)
    ends = (at + 1 for at, each in enumerate(absolute + os.sep * is_folder) if each == os.sep)
    if any(_is_ignored((absolute + os.sep)[:end], excluded) for end in ends):
        return
    if not is_folder:
        if not _is_ignored(absolute, excluded):
            yield path
        return
    outer = [*_above(absolute)]
    if _is_ignored(os.path.join(absolute, ""), outer):
        outer = []
    shown = "" if os.path.normpath(path) == "." else path
    yield from _walk(shown, absolute, outer, excluded, complain)


def _walk(
    shown: str,
    folder: str,
    ignored: list[Ignored],
    excluded: list[Ignored],
    complain: Callable[[str, OSError], None],
) -> Iterator[str]:
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        complain(shown, error)
        return
    if any(entry.name in (".gitignore", ".git") for entry in entries):
        ignored = [*ignored, *_ignored_in(folder)]
    for entry in entries:
        is_folder = entry.is_dir(follow_symlinks=False)
        path = entry.path + os.sep * is_folder
        if entry.name in _REPOSITORIES or _is_ignored(path, ignored) or _is_ignored(path, excluded):
            continue
        if is_folder:
            yield from _walk(
                os.path.join(shown, entry.name), entry.path, ignored, excluded, complain
            )
        elif entry.is_file(follow_symlinks=False):
            yield os.path.join(shown, entry.name)


def _above(folder: str) -> Iterator[Ignored]:
    """Yield the patterns of the folders above, from the top of the repository, if there is one."""
    parents: list[str] = []
    while not os.path.exists(os.path.join(folder, ".git")):
        if (parent := os.path.dirname(folder)) == folder:
            return
        parents.insert(0, folder := parent)
    for each in parents:
        yield from _ignored_in(each)


def _ignored_in(folder: str) -> Iterator[Ignored]:
    for name in (".git/info/exclude", ".gitignore"):
        path = os.path.join(folder, name)
        with suppress(OSError), open(path, encoding="utf-8-sig", errors="replace") as file:
            yield Ignored.as_git_reads(folder, file.read().splitlines())


def _is_ignored(path: str, ignored: list[Ignored]) -> bool:
    for each in reversed(ignored):  # The nearest file of patterns has the last word.
        if (answer := each.says(path)) is not None:
            return answer
    return False
