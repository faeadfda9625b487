"""The rows and cells that the reader of every format yields, and tests of what a cell holds.

A cell is a plain `str`. If the file says more about a cell than its text, such as that it has a
link or is struck through, the cell is a MarkedCell.
"""

from urnkit.urn.typed import unwrap

FORMATS = "CSV, TSV, .xlsx, .ods, a Markdown table or one URN a line"  # for messages
HEADER_LINES = 50  # The header must be among this many rows at the top.
LONGEST_LINE = 200_000  # characters

NumberedRow = tuple[int, list[str]]  # the line on which a row starts, and its cells
# What is wrong with a cell, as an error code and a message. A row is refused if it has a faulty
# cell in a column that is loaded.
Fault = tuple[str, str]
# The fault of a struck-through cell. Unlike other faults, it is excused on a withdrawn name.
STRUCK = (
    "cell-struck",
    "It is struck through. Give its name the state “withdrawn”, delete the row, or take the line "
    "away.",
)


class MarkedCell(str):
    """A cell's text, together with its link or its fault."""

    link: str
    fault: Fault | None
    # The cell's HYPERLINK formula, if that computes its URL. A file stores only the label of such a
    # link, so the URL is unknown.
    link_formula: str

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
    """Return a MarkedCell with these marks added. With no marks, this only converts a `str`."""
    if not isinstance(cell, MarkedCell):
        return MarkedCell(cell, link, fault, link_formula)
    # A cell keeps the fault that it has already. Only STRUCK is replaced by a new fault, such as a
    # hidden row, since STRUCK might be excused and the new fault must not be.
    if fault is None or cell.fault not in (None, STRUCK):
        fault = cell.fault
    return MarkedCell(cell, link or cell.link, fault, link_formula or cell.link_formula)


def is_urn(cell: str) -> bool:
    text = cell.strip()
    return text[:4].lower() == "urn:" and len(text.split()) == 1


def is_link(cell: str) -> bool:
    return cell.lstrip()[:8].lower().startswith(("http://", "https://"))


def urn_within(cell: str) -> str:
    """Return the URN in a cell, or "" if it has none.

    The cell can be the URN itself, the URN in brackets or quotes, or a resolver's link such as
    https://example.org/urn:example:1.
    """
    if "urn" not in cell.lower():
        return ""
    text = cell.split()[0] if is_link(cell) else cell  # Ignore any words after a link.
    found = unwrap(text, ends="")  # Keep final punctuation, which may be part of the URN.
    return found if is_urn(found) else ""
