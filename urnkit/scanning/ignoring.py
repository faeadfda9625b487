"""Patterns in the manner of .gitignore."""

import os
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, Self

from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

# git knows POSIX's classes of characters, and pathspec does not.
_CLASSES = {
    "[:alnum:]": "0-9A-Za-z",
    "[:alpha:]": "A-Za-z",
    "[:blank:]": " \t",
    "[:cntrl:]": "\x01-\x1f\x7f",
    "[:digit:]": "0-9",
    "[:graph:]": '"-~!',
    "[:lower:]": "a-z",
    "[:print:]": " -~",
    "[:punct:]": '"-.:-@[-`{-~!',
    "[:space:]": " \t-\r",
    "[:upper:]": "A-Z",
    "[:xdigit:]": "0-9A-Fa-f",
}


class BadPattern(ValueError):
    pass


class Rule(NamedTuple):
    """One line."""

    pattern: GitIgnoreSpecPattern
    is_for_folders: bool
    is_for_contents: bool  # It ends in “/**”.

    @classmethod
    def read(cls, line: str) -> Self | None:
        """Return None for a comment or a blank line, and raise BadPattern for a faulty one."""
        text = line if line.endswith("\\ ") else line.rstrip()
        if not text or text.startswith("#"):
            return None
        glob = text.removesuffix("/")
        for name, characters in _CLASSES.items():
            glob = glob.replace(name, characters)
        try:
            with warnings.catch_warnings(action="ignore"):  # `re` has doubts about “[[”.
                pattern = GitIgnoreSpecPattern(glob)
        except (ValueError, re.error):
            raise BadPattern(line) from None
        if pattern.include is None:
            raise BadPattern(line)
        return cls(pattern, text.endswith("/"), glob.endswith("/**"))


class Ignored:
    """Some lines, for the paths within one folder."""

    def __init__(self, folder: str, rules: Iterable[Rule | None]) -> None:
        self.folder = os.path.join(folder, "")
        self.last_first = [rule for rule in rules if rule is not None][::-1]

    @classmethod
    def as_git_reads(cls, folder: str, lines: Iterable[str]) -> Self:
        """Read the lines, passing over any that is faulty."""
        rules = []
        for line in lines:
            with suppress(BadPattern):
                rules.append(Rule.read(line))
        return cls(folder, rules)

    def says(self, path: str) -> bool | None:
        """Return whether a path is ignored, or None if no line speaks of it.

        The path is absolute, and a folder's ends in a separator.
        """
        if not path.startswith(self.folder) or path == self.folder:
            return None
        is_folder = path.endswith(os.sep)
        name = path[len(self.folder) :].removesuffix(os.sep).replace(os.sep, "/")
        for pattern, is_for_folders, is_for_contents in self.last_first:
            found = pattern.match_file(name) if is_folder or not is_for_folders else None
            # pathspec also matches a folder above the path, where git asks about each anew.
            if found and (is_for_contents or not found.match[0].endswith("/")):
                return pattern.include
        return None
