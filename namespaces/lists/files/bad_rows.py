"""Copy the bad rows of a file as CSV that means what the file did.

So a row that is loaded again unmended is refused again, and one that is mended loses nothing.
"""

from collections.abc import Callable, Iterator

from namespaces.models.name_fields import built_in_heading

from .cells import is_link, marked
from .csv_export import quoted_line
from .layout import BAD_ROW_HEADINGS, OWN, FileColumn
from .name_file import NameFile
from .text_marks import HIDDEN, IGNORE, heading_with_use, with_marks


def bad_row_lines(file: NameFile, problem_on: Callable[[int], str]) -> Iterator[str]:
    """Yield the header, then for each row of the file its copy, or "" if it is good."""
    layout = file.layout
    headings = [_heading(layout.column_at(at)) for at in range(layout.offset, layout.width)]
    if not layout.header and layout.width == 1:
        headings = ["urn"]
    yield "\ufeff" + _line([*BAD_ROW_HEADINGS, *headings])
    for number, cells in file.table:
        reason = problem_on(number)
        yield _line([str(number), reason, *_copies(file, cells)]) if reason else ""


def _heading(column: FileColumn) -> str:
    """Return a column's heading, with its use wherever the heading alone would give another."""
    heading, use = column.heading, column.use
    if column.is_hidden:
        return heading_with_use(heading, IGNORE if column.is_chosen else HIDDEN)
    is_kept = use == column.own and not built_in_heading(heading)
    if use == column.usual_use or is_kept:
        return heading
    return heading_with_use(heading, use.removeprefix(OWN) or IGNORE)


def _copies(file: NameFile, cells: list[str]) -> Iterator[str]:
    layout = file.layout
    # A fault of the whole row, such as its being hidden, is in each cell. One mark is enough.
    is_of_row = all(marked(each).fault for each in cells)
    shared = (
        marked(cells[layout.names_at]).fault if is_of_row and cells[layout.names_at :] else None
    )
    for at in range(layout.offset, len(cells)):
        cell, use = marked(cells[at]), layout.column_at(at).use
        needs_check = cell.fault is not None and (cell.fault != shared or use == "urn")
        needs_check = needs_check or file.is_misread_as_text(cell, use)
        if use == "url" and cell.link and not is_link(cell):
            yield with_marks(cell.link.strip().replace(" ", "%20"), needs_check)
        else:
            yield with_marks(file.with_settled_date(cell, use), needs_check)


def _line(cells: list[str]) -> str:
    # A cell that has its apostrophe already, as in an export, gets no second one.
    return quoted_line(f"'{each}" if each.startswith(tuple("=+-@")) else each for each in cells)
