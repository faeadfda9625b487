"""SourceText, which every format is converted to, and the limits on the size of an upload.

A small file can unpack or expand into a huge text. So the converters count what they produce in an
Allowance, which raises TooLarge as soon as a limit is passed.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from urnkit.urn import Finding, limits


class UnreadableDocument(ValueError):
    """No template can be read. The message names the cause, and says what to do."""


class TooLarge(UnreadableDocument):
    """The upload has passed a limit. This stops all reading, even of an e-mail's other parts.

    `excess` completes the sentence "The document …".
    """

    def __init__(self, excess: str) -> None:
        super().__init__(f"The document {excess}. Send only the part that holds the template.")


# With limits.UPLOAD_BYTES, these bound the memory and the time that reading takes.
MOST_LINES = 60_000  # 2 MB of an RFC has about 45,000
LONGEST_LINE = 2 * limits.FIELD_LENGTH  # characters
MOST_ELEMENTS = 300_000  # tags of XML or HTML
MOST_FIELD_TEXT = 12 * limits.FIELD_LENGTH  # in all the fields of all the templates
# A "wide" character is one above U+FFFF, such as an emoji. If a string has even one, Python uses
# four bytes for each of its characters, so such a text has a lower limit.
_WIDE_CHARACTER = re.compile("[\U00010000-\U0010ffff]")
_LONGEST_WIDE_TEXT = 800_000
MOST_OMISSIONS = 10  # warnings about text that was not read


class SourceLine(NamedTuple):
    number: int  # in the file, from 1
    text: str


def text_at(lines: list[SourceLine], index: int) -> str:
    """Return the text of the line at `index`, or "" if there is no such line."""
    return lines[index].text if 0 <= index < len(lines) else ""


@dataclass
class SourceText:
    """A document as plain text, with headings marked as in Markdown and bodies indented."""

    text: str = ""
    # Each line's number in the original file, or None if the lines are simply counted from 1.
    numbers: list[int] | None = None
    title: str = ""
    is_draft: bool = False  # The file is the source of an Internet-Draft or an RFC.
    is_markdown: bool = False  # `text` still has Markdown's escapes and links.
    part: str = ""  # for a part of an e-mail, its name, such as "the body of the e-mail"
    findings: list[Finding] = field(default_factory=list)
    # The names of other files that the document includes, by line number. They are never fetched.
    includes: dict[int, str] = field(default_factory=dict)

    def left_out(self, message: str, line: int | None = None) -> None:
        """Tell the author of something in the file that was not read."""
        finding = _left_out_warning(message, line)
        if finding not in self.findings and len(self.findings) < MOST_OMISSIONS:
            self.findings.append(finding)

    def not_included(self, name: str, line: int) -> None:
        """Record an included file. The author is warned later if a template may need its text."""
        self.includes.setdefault(line, name[:80])


def include_finding(name: str, line: int) -> Finding:
    message = (
        f"The document takes text from “{name}”, which was not fetched or expanded. "
        "If the template needs that text, paste it in."
    )
    return _left_out_warning(message, line)


def _left_out_warning(message: str, line: int | None) -> Finding:
    return Finding(
        code="text-left-out",
        severity="warning",
        field="",  # The warning is about the whole document.
        message=message,
        section="Appendix A",  # of RFC 8141, which has the registration template
        line=line,
    )


class Allowance:
    """What one upload has used so far. All the parts of an archive or e-mail share it."""

    def __init__(self) -> None:
        self.elements = 0  # tags of XML or HTML
        self.characters = 0
        self.lines = 0
        self.unpacked = 0  # bytes from archives
        self.field_text = 0  # characters that were put in fields
        self._is_wide = False

    def add_elements(self, count: int) -> None:
        self.elements += count
        if self.elements > MOST_ELEMENTS:
            raise TooLarge(f"has more than the limit of {MOST_ELEMENTS:,} pieces of markup")

    def add_field_text(self, characters: int) -> None:
        self.field_text += characters
        if self.field_text > MOST_FIELD_TEXT:
            raise TooLarge(f"puts more than the limit of {MOST_FIELD_TEXT:,} characters in fields")

    def add_text(self, text: str) -> None:
        self.characters += expanded_length(text)
        self.add_lines(text.count("\n"))
        check_size(self.characters)
        if not self._is_wide and not text.isascii() and _WIDE_CHARACTER.search(text):
            self._is_wide = True
        if self._is_wide and self.characters > _LONGEST_WIDE_TEXT:
            raise TooLarge(
                f"has more than {_LONGEST_WIDE_TEXT:,} characters, which is the limit for one with "
                "emoji or other rare characters"
            )

    def add_lines(self, count: int) -> None:
        self.lines += count
        check_line_count(self.lines)


def expanded_length(text: str) -> int:
    """Return the most characters that a text can have once its tabs are expanded."""
    return len(text) + 7 * text.count("\t")


def check_size(size: int) -> None:
    if size > limits.UPLOAD_BYTES:
        raise TooLarge(f"is larger than the limit of {limits.UPLOAD_BYTES >> 20} MB")


def check_line_count(count: int) -> None:
    if count > MOST_LINES:
        raise TooLarge(f"has more than the limit of {MOST_LINES:,} lines")


def check_line_length(length: int) -> None:
    if length > LONGEST_LINE:
        raise TooLarge(f"has a line longer than the limit of {LONGEST_LINE:,} characters")
