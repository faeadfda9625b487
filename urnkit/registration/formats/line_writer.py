"""Write headings, paragraphs, lists and definitions as plain lines.

The converters for Word, HTML and the other formats all write through a LineWriter, so the code that
looks for templates sees one layout. A heading becomes "## Syntax". A defined term becomes a label
such as "Purpose:" with its text indented below it:

  with out.term():
      out.write("Purpose")
  with out.indented():
      out.write("Names maps.")

Text is collected in pieces until its line ends. A heading or a term is first written as ordinary
lines, which are then replaced by one line. Tables are written by table_writer.py in the same way.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from urnkit.registration.template.text import indent_of, plain_lines, storable, with_plain_line_ends

from .source import (
    Allowance,
    SourceLine,
    SourceText,
    check_line_length,
    check_size,
    expanded_length,
)

INDENT = "   "
_DEEPEST_MARGIN = 40
# A line break in HTML or XML normally means a space. But if the next line starts like an ABNF rule
# ("nss = ") or a label ("Email: "), the author meant a new line.
_STARTS_RULE_OR_LABEL = re.compile(r"[\w-]{1,40} *=/? |[A-Z][\w &-]{1,40}:(?: |$)")


class LineWriter:
    """Collects the plain lines of one document. `allowance` enforces the limits on its size."""

    def __init__(self, allowance: Allowance) -> None:
        self.source = SourceText()
        # The current line number in the original file. Converters set it, so that warnings can cite
        # that line. It stays 0 for a format that has no lines, such as Word's.
        self.place = 0
        self.lines: list[SourceLine] = []  # the finished lines, each with its number in the file
        self.margin = ""  # the current indent
        self.is_after_label = False  # No blank line is written straight after a label.
        self._allowance = allowance
        # A list item's indent and bullet. They are kept here until its first line is written.
        self._pending_bullet = ""
        # The line that has not ended yet: its text, its length, and where in the file it began.
        self._pieces: list[str] = []
        self._pieces_length = 0
        self._pieces_place = 0

    def write(self, text: str) -> None:
        """Add text to the current line as it is. It may hold line breaks."""
        if not text.isprintable():
            text = with_plain_line_ends(text)
        self._allowance.add_text(text)
        *ended, rest = text.split("\n")
        for piece in ended:
            self._add_piece(piece)
            self._flush()
        self._add_piece(rest)

    def flow(self, text: str) -> None:
        """Add text as a browser shows it: a line break and the spaces around it become a space.

        The break is kept if the next line starts like an ABNF rule or a label.
        """
        pieces = text.split("\n")
        for index, piece in enumerate(pieces):
            if index < len(pieces) - 1:
                piece = piece.rstrip(" \t")
            if index > 0:
                self.place += 1
                piece = piece.lstrip(" \t")
                if _STARTS_RULE_OR_LABEL.match(piece):
                    self.end_line()
                elif self._pieces and not self._pieces[-1].endswith(" "):
                    self.write(" ")
            if not self._pieces:
                piece = piece.lstrip(" \t")
            if piece:
                self.write(piece)

    def _add_piece(self, piece: str) -> None:
        if piece:
            if not self._pieces:
                self._pieces_place = self.place
            self._pieces.append(piece)
            self._pieces_length += len(piece)
            check_line_length(self._pieces_length)

    def _take_pieces(self) -> str:
        text = "".join(self._pieces).rstrip()
        self._pieces.clear()
        self._pieces_length = 0
        return text

    def _flush(self) -> None:
        """End the current line. If it is empty, write a blank line, but never two in a row."""
        if text := self._take_pieces():
            margin = self._pending_bullet or self.margin
            self._pending_bullet = ""
            self.is_after_label = False
            self._allowance.add_text(margin)
            self.lines.append(SourceLine(self._pieces_place, margin + text))
        elif self.lines and self.lines[-1].text:
            # A definition or a list item must not begin with a blank line.
            awaits_first_line = self.is_after_label or self._pending_bullet
            if not awaits_first_line:
                self.lines.append(SourceLine(self.place, ""))

    def end_line(self) -> None:
        """End the current line, if it has any text."""
        if self._pieces:
            self.write("\n")

    def line(self, text: str) -> None:
        """Write a whole line, which may be blank."""
        self.end_line()
        self.write(f"{text}\n")

    def gap(self) -> None:
        """End the paragraph with one blank line."""
        self.end_line()
        count = len(self.lines)
        self._flush()
        self._allowance.add_lines(len(self.lines) - count)

    @contextmanager
    def link(self, address: str) -> Iterator[None]:
        """Add a link's address after the text that the `with` block writes."""
        line_count = len(self.lines)
        first_piece = len(self._pieces)
        yield
        if len(self.lines) != line_count:  # The link's text ran on to a new line.
            first_piece = 0
        link_pieces = self._pieces[first_piece:]
        text = "".join(link_pieces[-50:])  # The end of a very long text is enough.
        self.write(address_after(text, address))

    def verbatim(self, text: str) -> None:
        """Write a block of code or a diagram, indented so that no line is taken for a section."""
        check_size(expanded_length(text))
        self.gap()
        shared_indent = min((indent_of(line) for line in plain_lines(text) if line), default=0)
        with self.indented():
            for line in plain_lines(text):
                self.line(line.expandtabs()[shared_indent:])
                if self.place:
                    self.place += 1
        self.gap()

    @contextmanager
    def indented(self, mark: str = INDENT) -> Iterator[None]:
        """Indent what the `with` block writes. For a list item, `mark` is its bullet or number."""
        self.end_line()
        outer = self.margin
        if mark.strip():  # A list item. An outer item's bullet may still be waiting for its line.
            self._pending_bullet = (self._pending_bullet or outer)[:_DEEPEST_MARGIN] + mark
        self.margin = (outer + " " * len(mark))[:_DEEPEST_MARGIN]
        yield
        self.end_line()
        self.margin = outer
        self._pending_bullet = ""

    @contextmanager
    def heading(self, level: int) -> Iterator[None]:
        """Turn what the `with` block writes into a section's heading, such as "## Syntax"."""
        self.gap()
        start = len(self.lines)
        yield
        if title := self._joined_lines_since(start):
            self._replace_lines_since(start, f"{'#' * min(max(level, 1), 6)} {title}")
        self.gap()

    @contextmanager
    def term(self) -> Iterator[None]:
        """Turn what the `with` block writes into a label. The caller then writes its definition."""
        self.gap()
        start = len(self.lines)
        yield
        self.make_label(start)

    def make_label(self, start: int) -> None:
        """Replace the lines from index `start` onwards by one label."""
        if label := self._joined_lines_since(start).lstrip("# "):
            self._replace_lines_since(start, as_label(label))
            self.is_after_label = True

    def _joined_lines_since(self, start: int) -> str:
        """End the current line, and return the lines from index `start` onwards as one."""
        self.end_line()
        # Joining takes time for each line, so the joined lines count towards the limit once more.
        self._allowance.add_lines(max(len(self.lines) - start - 1, 0))
        text = " ".join(line.text.strip() for line in self.lines[start:] if line.text)
        check_line_length(len(text))
        return text

    def _replace_lines_since(self, start: int, text: str) -> None:
        self.lines[start:] = [SourceLine(self.lines[start].number, self.margin + text)]

    def finish(self) -> SourceText:
        """Return all that was written."""
        self.end_line()
        if self.place:  # The last number is for the empty line after the text's final line break.
            self.source.numbers = [*(line.number for line in self.lines), self.place]
        self.source.text = storable("\n".join([*(line.text for line in self.lines), ""]))
        self.lines.clear()
        return self.source


def as_label(term: str) -> str:
    """Return a defined term with a colon, unless it has one."""
    return term if ":" in term else f"{term}:"


def address_after(text: str, address: str) -> str:
    """Return what to write after a link's text so that its address is not lost.

    That is usually " <https://example.org/>", or "" if the text already shows the address.
    """
    address = address.strip().removeprefix("mailto:")
    if not address or address.startswith(("#", "data:", "javascript:")):
        return ""
    bare = address.rstrip("/")
    if bare in text or bare.endswith(f"//{text.strip()}"):  # The text may omit "https://".
        return ""
    return f" <{address}>" if text.strip() else address
