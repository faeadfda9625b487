"""A row of a file, and how to tell that a cell holds a URN."""

from urnkit.urn.typed import unwrap

FORMATS = "CSV, TSV, .xlsx, .ods, a Markdown table or one URN a line"
HEADER_LINES = 50  # The header is looked for among so many.
LONGEST_LINE = 200_000

Cells = tuple[int, list[str]]  # the line on which a row starts, and its cells
Fault = tuple[str, str]  # the code and the message for a row that uses a cell
STRUCK = (
    "cell-struck",
    "It is struck through. Give its name the state “withdrawn”, delete the row, or take the line "
    "away.",
)


class Marked(str):
    """A cell of which more is known than its text."""

    link: str
    fault: Fault | None
    link_formula: str  # It works out the cell's link, which is stored nowhere.

    __slots__ = ("fault", "link", "link_formula")

    def __new__(
        cls, text: str, link: str = "", fault: Fault | None = None, link_formula: str = ""
    ) -> "Marked":
        cell = super().__new__(cls, text)
        cell.link, cell.fault, cell.link_formula = link, fault, link_formula
        return cell


def marked(cell: str, link: str = "", fault: Fault | None = None, link_formula: str = "") -> Marked:
    """Return a cell with these marks added to any that it has. Its own fault comes first."""
    if not isinstance(cell, Marked):
        return Marked(cell, link, fault, link_formula)
    # A withdrawn name may be struck through, which must not excuse the row's being hidden.
    if fault is None or cell.fault not in (None, STRUCK):
        fault = cell.fault
    return Marked(cell, link or cell.link, fault, link_formula or cell.link_formula)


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
