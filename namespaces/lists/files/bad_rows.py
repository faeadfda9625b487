"""Copy the refused rows of a file into a CSV file, which the user can correct and upload again.

The copy must mean what the original did: a row that is not corrected is refused again, and a
corrected row loses nothing. CSV has no links, hidden columns or struck-through cells, so those are
spelled out with `text_marks`.

A column's "use" is the field of a name that it fills, such as "title". The use of an extra column
that a branch has declared is OWN followed by its heading, as in "own:Shelf mark".
"""

from collections.abc import Callable, Iterator

from namespaces.models.name_fields import built_in_heading

from .cells import is_link, marked
from .csv_export import quoted_line
from .file_column import OWN, FileColumn
from .layout import BAD_ROW_HEADINGS
from .name_file import NameFile
from .text_marks import HIDDEN, IGNORE, heading_with_use, with_marks


def bad_row_lines(file: NameFile, problem_on: Callable[[int], str]) -> Iterator[str]:
    """Yield the header, and then a line of CSV for each bad row of the file.

    `problem_on(line)` returns why a row is refused, or "". A good row yields "", so that the caller
    can report progress for every row.
    """
    layout = file.layout
    # If the file is itself a file of bad rows, `layout.offset` skips its first two columns.
    headings = [_heading(layout.column_at(index)) for index in range(layout.offset, layout.width)]
    if not layout.header and layout.width == 1:
        headings = ["urn"]
    # The byte order mark tells a spreadsheet program that the file is UTF-8.
    yield "\ufeff" + _line([*BAD_ROW_HEADINGS, *headings])
    for number, cells in file.table:
        reason = problem_on(number)
        yield _line([str(number), reason, *_copies(file, cells)]) if reason else ""


def _heading(column: FileColumn) -> str:
    """Return a heading for the copy, which gives the column the same use as in the original.

    If the heading alone would not do that, it gets a mark, as in "Name [use: title]".
    """
    heading, use = column.heading, column.use
    if column.is_hidden:  # If the user made a choice for it, that was to leave it out.
        return heading_with_use(heading, IGNORE if column.is_chosen else HIDDEN)
    follows_from_heading = use == column.use_by_heading
    is_extra_column_of_that_name = use == column.use_if_kept and not built_in_heading(heading)
    if follows_from_heading or is_extra_column_of_that_name:
        return heading
    return heading_with_use(heading, use.removeprefix(OWN) or IGNORE)


def _copies(file: NameFile, cells: list[str]) -> Iterator[str]:
    """Yield a row's cells as plain text, with their links and faults spelled out."""
    layout = file.layout
    # A fault of the whole row, such as being hidden, is attached to every cell. The copy marks only
    # the URN with it, so that the user has just one mark to remove.
    # `marked` gives any cell a `fault` and a `link`, and `names_at` is the index of the URN's cell.
    row_fault = None
    if layout.names_at < len(cells) and all(marked(cell).fault for cell in cells):
        row_fault = marked(cells[layout.names_at]).fault
    for index in range(layout.offset, len(cells)):
        cell = marked(cells[index])
        use = layout.column_at(index).use
        shows_fault = cell.fault is not None and (cell.fault != row_fault or use == "urn")
        needs_check = shows_fault or file.is_misread_as_text(cell, use)
        is_label_of_link = cell.link and not is_link(cell)  # such as "See here" with a hyperlink
        if use == "url" and is_label_of_link:
            yield with_marks(cell.link.strip().replace(" ", "%20"), needs_check)
        else:
            yield with_marks(file.with_settled_date(cell, use), needs_check)


def _line(cells: list[str]) -> str:
    """Return a line of CSV, with an apostrophe before each cell that would run as a formula."""
    # These cells are copied raw from the user's file, so one that is escaped already must not be
    # escaped again. `csv_line` would do that.
    return quoted_line(f"'{cell}" if cell.startswith(tuple("=+-@")) else cell for cell in cells)
