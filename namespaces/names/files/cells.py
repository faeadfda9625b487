"""A row of a file, and how to tell that a cell holds a URN."""

from urnkit.urn.typed import unwrap

HEADER_LINES = 50  # The header is looked for among so many.
LONGEST_LINE = 200_000

Cells = tuple[int, list[str]]  # the line on which a row starts, and its cells


class Marked(str):
    """A cell of which more is known than its text."""

    link: str
    fault: tuple[str, str] | None  # the code and the message for a row that uses it

    __slots__ = ("fault", "link")

    def __new__(cls, text: str, link: str = "", fault: tuple[str, str] | None = None) -> "Marked":
        cell = super().__new__(cls, text)
        cell.link, cell.fault = link, fault
        return cell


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
