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
    # The copy starts with two added columns, BAD_ROW_HEADINGS: the line and the reason. If the file
    # is itself such a copy, `layout.offset` is 2, so that its own two are left out.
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
    if column.is_hidden:
        # A hidden column is never loaded. The mark says whether the user chose that, or the sheet.
        return heading_with_use(heading, IGNORE if column.is_chosen else HIDDEN)
    follows_from_heading = use == column.use_by_heading
    # A column headed "Shelf mark" needs no mark either, if its use is "own:Shelf mark". That is its
    # `use_if_kept`: the use that it gets if the user keeps it as a new extra column.
    is_extra_column_of_that_name = use == column.use_if_kept and not built_in_heading(heading)
    if follows_from_heading or is_extra_column_of_that_name:
        return heading
    return heading_with_use(heading, use.removeprefix(OWN) or IGNORE)


def _copies(file: NameFile, cells: list[str]) -> Iterator[str]:
    """Yield a row's cells as plain text, with their links and faults spelled out.

    A cell that `needs_check` gets the mark #CHECK. Its row is refused until the user removes that.
    """
    layout = file.layout
    urn_index = layout.names_at
    # A fault of the whole row, such as being hidden, is attached to every one of its cells.
    # `marked(cell)` is the same text, with the attributes `fault` and `link`.
    row_fault = None
    if urn_index < len(cells) and all(marked(cell).fault for cell in cells):
        row_fault = marked(cells[urn_index]).fault

    for index in range(layout.offset, len(cells)):
        cell = marked(cells[index])
        use = layout.column_at(index).use
        # Only the URN is marked for the row's fault, so that the user has just one mark to remove.
        shows_fault = cell.fault is not None and (cell.fault != row_fault or use == "urn")
        # A cell is also marked if its plain text might be wrongly accepted, such as 04.03.2024.
        needs_check = shows_fault or file.is_misread_as_text(cell, use)
        is_label_of_link = cell.link and not is_link(cell)  # such as "See here" with a hyperlink
        if use == "url" and is_label_of_link:
            text = cell.link.strip().replace(" ", "%20")
        else:
            text = file.with_settled_date(cell, use)  # A date becomes YYYY-MM-DD, if it can.
        yield with_marks(text, needs_check)


def _line(cells: list[str]) -> str:
    """Return a line of CSV, with an apostrophe before each cell that would run as a formula."""
    # These cells are copied raw from the user's file, so one that is escaped already must not be
    # escaped again. `csv_line` would do that.
    return quoted_line(f"'{cell}" if cell.startswith(tuple("=+-@")) else cell for cell in cells)
