"""Decide whether a path is ignored by patterns in the syntax of .gitignore.

The patterns come from git's own files, or from the `exclude` setting. pathspec matches each one,
and this module makes up for where pathspec differs from git.
"""

import os
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, Self

from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

# git knows POSIX's classes of characters, and pathspec does not.
_POSIX_CLASSES = {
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
    """A line is not a valid pattern. The exception's text is that line."""


class IgnoreRule(NamedTuple):
    """One line of a .gitignore, such as "build/" or "!keep.txt"."""

    pattern: GitIgnoreSpecPattern
    is_for_folders: bool  # It ends in “/”.
    is_for_contents: bool  # It ends in “/**”.

    @classmethod
    def read(cls, line: str) -> Self | None:
        """Return None for a comment or a blank line, and raise BadPattern for a faulty one."""
        text = line if line.endswith("\\ ") else line.rstrip()
        if not text or text.startswith("#"):
            return None
        glob = text.removesuffix("/")
        for name, characters in _POSIX_CLASSES.items():
            glob = glob.replace(name, characters)
        try:
            with warnings.catch_warnings(action="ignore"):  # `re` has doubts about “[[”.
                pattern = GitIgnoreSpecPattern(glob)
        except (ValueError, re.error):
            raise BadPattern(line) from None
        if pattern.include is None:
            raise BadPattern(line)
        return cls(pattern, text.endswith("/"), glob.endswith("/**"))


class IgnoreRules:
    """The rules of one .gitignore, which apply to the paths within `folder`."""

    def __init__(self, folder: str, rules: Iterable[IgnoreRule | None]) -> None:
        self.folder = os.path.join(folder, "")
        # The last rule that matches a path decides.
        self.last_first = [rule for rule in rules if rule is not None][::-1]

    @classmethod
    def as_git_reads(cls, folder: str, lines: Iterable[str]) -> Self:
        """Read the lines, passing over any that is faulty."""
        rules = []
        for line in lines:
            with suppress(BadPattern):
                rules.append(IgnoreRule.read(line))
        return cls(folder, rules)

    def ignores(self, path: str) -> bool | None:
        """Return whether a path is ignored, or None if no rule matches it.

        The path must be absolute, and end in a separator if it is a folder.
        """
        if not path.startswith(self.folder) or path == self.folder:
            return None
        is_folder = path.endswith(os.sep)
        name = path[len(self.folder) :].removesuffix(os.sep).replace(os.sep, "/")
        for pattern, is_for_folders, is_for_contents in self.last_first:
            if is_for_folders and not is_folder:
                continue
            found = pattern.match_file(name)
            # pathspec also reports a match on a parent folder, which then ends in "/". That does
            # not count, because git judges each folder by itself on the way down.
            if found and (is_for_contents or not found.match[0].endswith("/")):
                return pattern.include  # False for a rule that starts with "!"
        return None
