"""Write headings, paragraphs, lists, definitions and tables as plain lines.

The converters for Word, HTML and the other formats all write through a LineWriter, so the code that
looks for templates sees one layout. A heading becomes "## Syntax". A defined term, or a table's row
that names a field, becomes a label such as "Purpose:" with its text indented below it:

  with out.term():
      out.write("Purpose")
  with out.indented():
      out.write("Names maps.")

Text is collected in pieces until its line ends. Headings, terms and rows are first written as
ordinary lines, and those lines are rewritten afterwards. A `start` is the index of the first one.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from urnkit.registration.template.text import indent_of, plain_lines, storable, with_plain_line_ends

from .source import Allowance, SourceLine, SourceText, check_line, check_size, expanded_length
from .tables import CELLS_EXAMINED, ROW_NUMBER, is_within_a_field, topic_of_cell

T = TypeVar("T")

INDENT = "   "
_DEEPEST_MARGIN = 40
# A line break in HTML or XML normally means a space. But if the next line starts like an ABNF rule
# ("nss = ") or a label ("Email: "), the author meant a new line.
_STARTS_RULE_OR_LABEL = re.compile(r"[\w-]{1,40} *=/? |[A-Z][\w &-]{1,40}:(?: |$)")
_LONGEST_LABEL = 160


class _WrittenRow(NamedTuple):
    """A row of the table that is being written."""

    cells: list[str]  # the start of the text of its first few cells
    span: range  # the indexes of its lines
    # For a row that was written as a label: the same row as one line, in case `table` undoes that.
    one_line: SourceLine | None


class LineWriter:
    """Collects the plain lines of one document. `allowance` enforces the limits on its size."""

    def __init__(self, allowance: Allowance) -> None:
        self.source = SourceText()
        # The current line number in the original file. Converters set it, so that warnings can cite
        # that line. It stays 0 for a format that has no lines, such as Word's.
        self.place = 0
        self._allowance = allowance
        self._lines: list[SourceLine] = []
        self._pieces: list[str] = []  # the text of the line that is not yet ended
        self._length = 0  # of those pieces
        self._first_place = 0  # the line of the file where they began
        self._margin = ""  # the current indent
        self._item_margin = ""  # the indent and the bullet, for the first line of a list item
        self._after_label = False  # No blank line is written straight after a label.
        self._rows: list[_WrittenRow] = []

    def finish(self) -> SourceText:
        """Return all that was written."""
        self.end_line()
        if self.place:  # The last number is for the empty line after the text's final line break.
            self.source.numbers = [*(line.number for line in self._lines), self.place]
        self.source.text = storable("\n".join([*(line.text for line in self._lines), ""]))
        self._lines.clear()
        return self.source

    def write(self, text: str) -> None:
        """Add text to the current line as it is. It may hold line breaks."""
        if not text.isprintable():
            text = with_plain_line_ends(text)
        self._allowance.add_text(text)
        *ended, rest = text.split("\n")
        for piece in ended:
            self._add(piece)
            self._flush()
        self._add(rest)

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

    def _add(self, piece: str) -> None:
        if piece:
            if not self._pieces:
                self._first_place = self.place
            self._pieces.append(piece)
            self._length += len(piece)
            check_line(self._length)

    def _take_pieces(self) -> str:
        text = "".join(self._pieces).rstrip()
        self._pieces.clear()
        self._length = 0
        return text

    def _flush(self) -> None:
        """End the current line. If it is empty, write a blank line, but never two in a row."""
        if text := self._take_pieces():
            margin = self._item_margin or self._margin
            self._item_margin = ""
            self._after_label = False
            self._allowance.add_text(margin)
            self._lines.append(SourceLine(self._first_place, margin + text))
        elif self._lines and self._lines[-1].text:
            awaits_first_line = self._after_label or self._item_margin  # of a definition or an item
            if not awaits_first_line:
                self._lines.append(SourceLine(self.place, ""))

    def end_line(self) -> None:
        if self._pieces:
            self.write("\n")

    def line(self, text: str) -> None:
        """Write a whole line, which may be blank."""
        self.end_line()
        self.write(f"{text}\n")

    def gap(self) -> None:
        """End the paragraph with one blank line."""
        self.end_line()
        count = len(self._lines)
        self._flush()
        self._allowance.add_lines(len(self._lines) - count)

    @contextmanager
    def link(self, address: str) -> Iterator[None]:
        """Add a link's address after the text that the `with` block writes."""
        line_count = len(self._lines)
        first_piece = len(self._pieces)
        yield
        if len(self._lines) != line_count:  # The link's text ran on to a new line.
            first_piece = 0
        link_pieces = self._pieces[first_piece:]
        text = "".join(link_pieces[-50:])  # The end of a very long text is enough.
        self.write(address_after(text, address))

    def verbatim(self, text: str) -> None:
        """Write a block of code or a diagram, indented so that no line is taken for a section."""
        check_size(expanded_length(text))
        self.gap()
        margin = min((indent_of(line) for line in plain_lines(text) if line), default=0)
        with self.indented():
            for line in plain_lines(text):
                self.line(line.expandtabs()[margin:])
                if self.place:
                    self.place += 1
        self.gap()

    @contextmanager
    def indented(self, mark: str = INDENT) -> Iterator[None]:
        """Indent what the `with` block writes. For a list item, `mark` is its bullet or number."""
        self.end_line()
        outer = self._margin
        if mark.strip():  # A list item. An outer item's bullet may still be waiting for its line.
            self._item_margin = (self._item_margin or outer)[:_DEEPEST_MARGIN] + mark
        self._margin = (outer + " " * len(mark))[:_DEEPEST_MARGIN]
        yield
        self.end_line()
        self._margin = outer
        self._item_margin = ""

    @contextmanager
    def heading(self, level: int) -> Iterator[None]:
        """Turn what the `with` block writes into a section's heading, such as "## Syntax"."""
        self.gap()
        start = len(self._lines)
        yield
        if title := self._joined_lines_since(start):
            self._replace(start, f"{'#' * min(max(level, 1), 6)} {title}")
        self.gap()

    @contextmanager
    def term(self) -> Iterator[None]:
        """Turn what the `with` block writes into a label. The caller then writes its definition."""
        self.gap()
        start = len(self._lines)
        yield
        self._make_label(start)

    def _make_label(self, start: int) -> None:
        if label := self._joined_lines_since(start).lstrip("# "):
            self._replace(start, as_label(label))
            self._after_label = True

    def _joined_lines_since(self, start: int) -> str:
        """End the current line, and return the lines from index `start` onwards as one."""
        self.end_line()
        # Joining takes time for each line, so the joined lines count towards the limit once more.
        self._allowance.add_lines(max(len(self._lines) - start - 1, 0))
        text = " ".join(line.text.strip() for line in self._lines[start:] if line.text)
        check_line(len(text))
        return text

    def _replace(self, start: int, text: str) -> None:
        self._lines[start:] = [SourceLine(self._lines[start].number, self._margin + text)]

    @contextmanager
    def table(self) -> Iterator[None]:
        """Group the rows that the `with` block writes.

        `row` writes any row that names a field as a label. But the whole table may turn out to be
        part of one field's text. In that case, those labels are changed back to plain rows here.
        """
        outer_rows = self._rows
        self._rows = []
        yield
        rows = self._rows
        self._rows = outer_rows
        if is_within_a_field(row.cells for row in rows):
            for row in reversed(rows):  # from the end, so that the earlier spans stay right
                if row.one_line:
                    self._lines[row.span.start : row.span.stop] = [row.one_line]

    def row(self, cells: Iterable[T], write_cell: Callable[[T], None]) -> None:
        """Write a table's row, calling `write_cell` for each cell.

        If the first cell names a field, it becomes a label with the other cells indented below it.
        Any other row becomes one line with tabs between its cells, provided that it is "flat",
        which means that no cell takes more than two lines.
        """
        self.end_line()
        start = len(self._lines)
        cells_written = 0  # not counting a cell that only numbers the row
        is_field = False
        is_flat = True
        cell_texts: list[str] = []  # of the first few cells, for `table` to judge
        flat_lines: list[SourceLine] = []  # the lines to join, if the row is flat
        for cell in cells:
            # The first cell is judged only when a second one follows, since a label needs a text.
            if cells_written == 1 and not is_field and self._names_field(start):
                is_field = True
                self._make_label_of_row(start)
            before = len(self._lines)
            with self.indented(INDENT if is_field else ""):
                write_cell(cell)
            self._drop_blank_lines_since(before)
            cells_written += 1
            is_flat = is_flat and len(self._lines) - before <= 2
            if is_flat:
                flat_lines += self._lines[before:]
            if len(cell_texts) < CELLS_EXAMINED:
                cell_texts.append(self._cell_text(before))
            if cells_written == 1 and is_flat and ROW_NUMBER.fullmatch(self._cell_text(start)):
                cells_written = 0  # That cell only numbers the row. The next may name a field.
        self._after_label = False
        one_line = self._with_tabs(flat_lines) if is_flat else None
        if is_field:
            self.gap()
        elif one_line:
            self._lines[start:] = [one_line]
        span = range(start, len(self._lines))
        self._rows.append(_WrittenRow(cell_texts, span, one_line if is_field else None))

    def _make_label_of_row(self, start: int) -> None:
        """Turn the row so far into a label, after a blank line unless it opens the document."""
        if start > 0:
            self._lines.insert(start, SourceLine(self.place, ""))
            start += 1
        self._make_label(start)

    def _drop_blank_lines_since(self, start: int) -> None:
        while len(self._lines) > start and not self._lines[-1].text:
            self._lines.pop()

    def _with_tabs(self, lines: list[SourceLine]) -> SourceLine | None:
        """Return a row's lines as one, if several of them have text."""
        texts = [line.text.strip() for line in lines if line.text]
        if len(texts) < 2:
            return None
        text = "\t".join(texts)
        check_line(len(text))
        return SourceLine(lines[0].number, self._margin + text)

    def _cell_text(self, start: int) -> str:
        """Return the start of the text that was written from the line at index `start` onwards."""
        lines = self._lines[start : start + 8]
        return " ".join(line.text[:_LONGEST_LABEL].strip() for line in lines if line.text)

    def _names_field(self, start: int) -> bool:
        """Return whether the lines from index `start` onwards are a label such as "Purpose"."""
        if len(self._lines) - start > 6:
            return False
        return topic_of_cell(self._cell_text(start)) is not None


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
