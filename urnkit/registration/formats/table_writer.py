"""Write a table as plain lines, for the converters of Word, HTML and the other formats.

Some authors write their template as a table. So the row "Purpose | Names maps", whose first cell
names a field, becomes the label "Purpose:" with "Names maps" indented below it. Any other row
becomes one line with tabs between its cells.

Each cell is first written as ordinary lines to `out`, a LineWriter. Those lines are then rewritten
in the list `out.lines`, and a `start` is an index in that list.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from .line_writer import INDENT, LineWriter
from .source import SourceLine, check_line_length
from .tables import CELLS_EXAMINED, ROW_NUMBER, is_within_a_field, topic_of_cell

T = TypeVar("T")

_LONGEST_LABEL = 160


class _WrittenRow(NamedTuple):
    """A row of the table that is being written."""

    cells: list[str]  # the start of the text of its first few cells
    span: range  # the indexes of its lines
    # For a row that was written as a label: the same row as one line, in case `table` undoes that.
    one_line: SourceLine | None


class TableWriter:
    """Writes the tables of one document. Call `row` for each row, inside `with table():`."""

    def __init__(self, out: LineWriter) -> None:
        self.out = out
        self._rows: list[_WrittenRow] = []  # the rows so far of the innermost open table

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
                    self.out.lines[row.span.start : row.span.stop] = [row.one_line]

    def row(self, cells: Iterable[T], write_cell: Callable[[T], None]) -> None:
        """Write a table's row, calling `write_cell` for each cell.

        If the first cell names a field, it becomes a label with the other cells indented below it.
        Any other row becomes one line with tabs between its cells, provided that it is "flat",
        which means that no cell takes more than two lines.

        For example, the row "3 | Purpose | Names maps" is written in these steps:

        1. "3" is written. It only numbers the row, so it is not counted as the first cell.
        2. "Purpose" is written, as the first cell.
        3. Another cell follows, so the text so far, "3 Purpose", is looked up and made a label.
        4. "Names maps" is written, indented.
        """
        self.out.end_line()
        row_start = len(self.out.lines)
        cells_written = 0  # not counting a cell that only numbers the row
        is_field = False
        is_flat = True
        cell_texts: list[str] = []  # the first few cells, from which `table` judges the table
        flat_lines: list[SourceLine] = []  # the lines to join, if the row is flat
        for cell in cells:
            # The first cell is judged only when a second one follows, since a label needs a text.
            if cells_written == 1 and not is_field and self._names_field(row_start):
                is_field = True
                self._make_label_of_row(row_start)
            cell_start = len(self.out.lines)
            with self.out.indented(INDENT if is_field else ""):
                write_cell(cell)
            self._drop_final_blank_lines(cell_start)

            cells_written += 1
            is_flat = is_flat and len(self.out.lines) - cell_start <= 2
            if is_flat:
                flat_lines += self.out.lines[cell_start:]
            if len(cell_texts) < CELLS_EXAMINED:
                cell_texts.append(self._text_since(cell_start))
            if cells_written == 1 and is_flat and ROW_NUMBER.fullmatch(self._text_since(row_start)):
                cells_written = 0  # That cell only numbers the row. The next may name a field.

        self.out.is_after_label = False
        one_line = self._with_tabs(flat_lines) if is_flat else None
        if is_field:
            self.out.gap()
        elif one_line:
            self.out.lines[row_start:] = [one_line]
        span = range(row_start, len(self.out.lines))
        self._rows.append(_WrittenRow(cell_texts, span, one_line if is_field else None))

    def _make_label_of_row(self, start: int) -> None:
        """Turn the row so far into a label, after a blank line unless it opens the document."""
        if start > 0:
            self.out.lines.insert(start, SourceLine(self.out.place, ""))
            start += 1
        self.out.make_label(start)

    def _drop_final_blank_lines(self, start: int) -> None:
        while len(self.out.lines) > start and not self.out.lines[-1].text:
            self.out.lines.pop()

    def _with_tabs(self, lines: list[SourceLine]) -> SourceLine | None:
        """Return a row's lines as one, if several of them have text."""
        texts = [line.text.strip() for line in lines if line.text]
        if len(texts) < 2:
            return None
        text = "\t".join(texts)
        check_line_length(len(text))
        return SourceLine(lines[0].number, self.out.margin + text)

    def _text_since(self, start: int) -> str:
        """Return the start of the text that was written from the line at index `start` onwards."""
        lines = self.out.lines[start : start + 8]
        return " ".join(line.text[:_LONGEST_LABEL].strip() for line in lines if line.text)

    def _names_field(self, start: int) -> bool:
        """Return whether the lines from index `start` onwards are a label such as "Purpose"."""
        if len(self.out.lines) - start > 6:
            return False
        return topic_of_cell(self._text_since(start)) is not None
