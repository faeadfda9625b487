"""The rows and cells that the reader of every format yields, and tests of what a cell holds.

A cell is a plain `str`. Where a file says more of a cell than its text, such as a link or that the
cell is struck through, the cell is a MarkedCell.
"""

from urnkit.urn.typed import unwrap

FORMATS = "CSV, TSV, .xlsx, .ods, a Markdown table or one URN a line"
HEADER_LINES = 50  # The header must be among this many rows at the top.
LONGEST_LINE = 200_000  # characters

NumberedRow = tuple[int, list[str]]  # the line on which a row starts, and its cells
Fault = tuple[str, str]  # the code and the message for a row that uses a cell
STRUCK = (
    "cell-struck",
    "It is struck through. Give its name the state “withdrawn”, delete the row, or take the line "
    "away.",
)


class MarkedCell(str):
    """A cell's text, with its link or with a fault that refuses any row which uses the cell."""

    link: str
    fault: Fault | None
    link_formula: str  # a HYPERLINK formula that computes an address, which the file does not store

    __slots__ = ("fault", "link", "link_formula")

    def __new__(
        cls, text: str, link: str = "", fault: Fault | None = None, link_formula: str = ""
    ) -> "MarkedCell":
        cell = super().__new__(cls, text)
        cell.link = link
        cell.fault = fault
        cell.link_formula = link_formula
        return cell


def marked(
    cell: str, link: str = "", fault: Fault | None = None, link_formula: str = ""
) -> MarkedCell:
    """Return a MarkedCell with these marks added. With no marks given, this only converts a `str`.

    A fault that the cell has already is kept, unless that fault is STRUCK.
    """
    if not isinstance(cell, MarkedCell):
        return MarkedCell(cell, link, fault, link_formula)
    # A withdrawn name may be struck through, which must not excuse the row's being hidden.
    if fault is None or cell.fault not in (None, STRUCK):
        fault = cell.fault
    return MarkedCell(cell, link or cell.link, fault, link_formula or cell.link_formula)


def is_urn(cell: str) -> bool:
    text = cell.strip()
    return text[:4].lower() == "urn:" and len(text.split()) == 1


def is_link(cell: str) -> bool:
    return cell.lstrip()[:8].lower().startswith(("http://", "https://"))


def urn_within(cell: str) -> str:
    """Return the URN in a cell that is one, or that starts with a resolver's link, or ""."""
    if "urn" not in cell.lower():
        return ""
    found = unwrap(cell.split()[0] if is_link(cell) else cell, "")
    return found if is_urn(found) else ""
