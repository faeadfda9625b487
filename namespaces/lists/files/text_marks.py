"""Spell out in a cell's text what CSV cannot hold, and read that back.

Refused rows are copied into a CSV file, for the user to correct and upload again. These marks make
the copy mean what the original did:

    #CHECK text              the cell had a fault, so its row is refused until the mark is removed
    #LINK address text       the cell is a link
    heading [use: state]     the column was used to fill the field "state"
    heading [use: ignore]    the column was left out
    heading [use: hidden]    the sheet hid the column

An error such as #N/A is also read as a fault, since a spreadsheet writes it into CSV as text.
"""

import re

from .cells import MarkedCell, marked
from .workbooks import error_cell

IGNORE, HIDDEN = "ignore", "hidden"
# A spreadsheet's error, such as #N/A (#NV in German), #DIV/0!, #NAME? or #####.
_ERROR = r"#(?:N/A|NV|[A-Z/0]{3,12}[!?]|#{3,})"
# The start of any cell that `read_marks` treats as marked. Exports escape text that matches this.
MARK = rf"#CHECK(?:\s|$)|#LINK |{_ERROR}$"
# A marked heading, such as "Name [use: title]". The groups are the heading and the use.
_USE = re.compile(r"(.*?) ?\[use: ([^\[\]]+)\]", re.S)
_UNCHECKED = (
    "cell-unchecked",
    "It is marked #CHECK, since the file that it came from had a fault here. Make it right, and "
    "remove the mark.",
)


def with_marks(cell: str, needs_check: bool) -> str:
    """Return a cell as plain text, with its link after #LINK, and with #CHECK if that is needed."""
    link = marked(cell).link.strip().replace(" ", "%20")
    text = f"#LINK {link} {cell}" if link and link != cell else str(cell)
    return f"#CHECK {text}" if needs_check else text


def read_marks(cell: str) -> str:
    """Undo `with_marks`: return a cell with the link or the fault that its text spells out."""
    text = cell.strip()
    if not re.match(MARK, text):
        return cell
    if text.startswith("#CHECK"):
        # If nothing follows the mark, keep the mark as the text. A blank row would be skipped, and
        # so escape being refused.
        return marked(_with_link(text.removeprefix("#CHECK").strip()) or text, fault=_UNCHECKED)
    if isinstance(cell, MarkedCell) and cell.fault:
        return cell
    return _with_link(text) if text.startswith("#LINK ") else error_cell(text)


def _with_link(text: str) -> str:
    """Turn "#LINK address text" into a cell with that link. Return any other text unchanged."""
    if not text.startswith("#LINK "):
        return text
    link, _, shown = text.removeprefix("#LINK ").partition(" ")
    return MarkedCell(shown or link, link)


def heading_with_use(heading: str, use: str) -> str:
    return f"{heading} [use: {use}]".strip()


def heading_and_use(cell: str) -> tuple[str, str]:
    """Return a heading without its mark, and the use that the mark gives, or ""."""
    text = cell.strip()
    may_have_mark = text.endswith("]") and len(text) < 1_000
    found = _USE.fullmatch(text) if may_have_mark else None
    return (found[1], found[2]) if found else (text, "")
