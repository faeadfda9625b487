"""Walk folders as git would, and read the text of their files."""

import codecs
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

from pathspec import GitIgnoreSpec

from urnkit.files.wide_text import wide_encoding

PIECE_BYTES = 2**18
SNIFFED_BYTES = 8_000  # as git does, to tell a binary file
_REPOSITORIES = (".git", ".hg", ".svn")


class Ignored(NamedTuple):
    """Patterns in the manner of .gitignore, for the paths within `folder`."""

    folder: str  # absolute, and ending in a separator
    patterns: list[tuple[re.Pattern[str], bool, bool]]  # last first: ignores, is for folders only

    @classmethod
    def of(cls, folder: str, lines: Iterable[str]) -> "Ignored":
        """Read the lines. pathspec would also match all within a folder, where git asks anew."""
        patterns = []
        for line in lines:
            text = line if line.endswith("\\ ") else line.rstrip()
            with suppress(ValueError, re.error):  # git passes over a line that is no pattern.
                read: Any = GitIgnoreSpec.from_lines([text.removesuffix("/")]).patterns
                if read and read[0].include is not None:
                    regex = read[0].regex.pattern.replace("(?:(?P<ps_d>/)|$)", "$")
                    patterns.append((re.compile(regex), read[0].include, text.endswith("/")))
        return cls(os.path.join(folder, ""), patterns[::-1])

    def says(self, path: str) -> bool | None:
        """Return whether the path itself is ignored, or None if no pattern speaks of it."""
        if not path.startswith(self.folder) or path == self.folder:
            return None
        is_folder = path.endswith(os.sep)
        name = path[len(self.folder) :].removesuffix(os.sep).replace(os.sep, "/")
        for regex, ignores, is_for_folders in self.patterns:
            if (is_folder or not is_for_folders) and regex.search(name):
                return ignores
        return None


def files_in(
    path: str, excluded: list[Ignored], complain: Callable[[str, OSError], None]
) -> Iterator[str]:
    """Yield the files under a path, in order. One that is named is taken even if git ignores it."""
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
            yield Ignored.of(folder, file.read().splitlines())


def _is_ignored(path: str, ignored: list[Ignored]) -> bool:
    for each in reversed(ignored):  # The nearest file of patterns has the last word.
        if (answer := each.says(path)) is not None:
            return answer
    return False


def text_of(file: BinaryIO) -> Iterator[str]:
    """Yield a file's text in pieces, with \\n for each end of a line, or nothing if it is binary.

    What is not UTF-8, UTF-16 or UTF-32 still gives its ASCII, which is all that a URN holds.
    """
    data = file.read(PIECE_BYTES)
    encoding = "utf-8-sig"
    if b"\0" in data[:SNIFFED_BYTES] or data.startswith((codecs.BOM_LE, codecs.BOM_BE)):
        if not (wide := wide_encoding(data)):
            return
        encoding = wide
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), True)
    while data:
        following = file.read(PIECE_BYTES)
        yield decoder.decode(data, final=not following)
        data = following
