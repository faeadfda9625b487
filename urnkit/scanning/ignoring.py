"""Decide whether a path is ignored by patterns in the syntax of .gitignore.

The patterns come from git's own files, or from the `exclude` setting. The pathspec library does the
matching, and this module corrects the cases in which pathspec differs from git.
"""

import os
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, Self

from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

# git knows POSIX's character classes and pathspec does not, so they are replaced by ranges.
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
        # Spaces at the end of a line are dropped, unless a backslash escapes the last one.
        text = line if line.endswith("\\ ") else line.rstrip()
        if not text or text.startswith("#"):
            return None
        glob = text.removesuffix("/")
        for name, characters in _POSIX_CLASSES.items():
            glob = glob.replace(name, characters)
        try:
            with warnings.catch_warnings(action="ignore"):  # `re` warns about “[[” in a pattern.
                pattern = GitIgnoreSpecPattern(glob)
        except (ValueError, re.error):
            raise BadPattern(line) from None
        if pattern.include is None:  # pathspec found nothing in the line that could match.
            raise BadPattern(line)
        return cls(pattern, is_for_folders=text.endswith("/"), is_for_contents=glob.endswith("/**"))


class IgnoreFile:
    """The rules of one .gitignore or `exclude` setting. They apply to the paths in `folder`."""

    def __init__(self, folder: str, rules: Iterable[IgnoreRule | None]) -> None:
        self.folder = os.path.join(folder, "")  # with a separator at its end
        # The last rule that matches a path decides, so the rules are kept in reverse order.
        self.last_first = [rule for rule in rules if rule is not None][::-1]

    @classmethod
    def as_git_reads(cls, folder: str, lines: Iterable[str]) -> Self:
        """Read the lines of a .gitignore. A faulty line is skipped, as git skips it."""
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
        for rule in self.last_first:
            if rule.is_for_folders and not is_folder:
                continue
            found = rule.pattern.match_file(name)
            if not found:
                continue
            # pathspec lets "build" match "build/a.txt" too. git judges each folder by itself on the
            # way down, so such a match counts only for a rule like "build/**".
            matched_parent_folder = found.match[0].endswith("/")
            if rule.is_for_contents or not matched_parent_folder:
                return rule.pattern.include  # True, unless the rule starts with "!"
        return None
