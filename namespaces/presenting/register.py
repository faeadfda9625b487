"""Write the HTML table of a register, which is the list of a branch's names.

The HTML is built in Python, because a template would be slow over a thousand names. So every text
has to be escaped here.
"""

from collections.abc import Callable, Container, Sequence
from html import escape
from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe

from namespaces.models import Branch, Name
from namespaces.names.reading.columns import columns_of, columns_under

from .markup.text_to_html import linkify
from .names import is_address, link_to

# All these lengths and widths are in characters.
CELL_CHARACTERS = 300  # A longer text is cut short.
LINK_CHARACTERS = 36  # A longer address is shown without its middle.
WIDTHS = (6, 12, 18, 26, 36, 60)  # The stylesheet has a class for each, such as "w12".
USUAL_LINE = 26  # A text of up to this length should fit on one line.
PAGE_WIDTH = 105  # the width of an ordinary page
PADDING = 3  # the space around a cell's text

MOST_LINES = 5  # The longest text of a column should wrap to no more lines than this.


class Cell(NamedTuple):
    html: str
    length: int  # of the visible text


class RegisterTable(NamedTuple):
    html: SafeString
    is_wide: bool  # It needs more than an ordinary page's width.


def register_table(
    names: Sequence[Name], branch: Branch, link_of: Callable[[Name], str] = Name.get_absolute_url
) -> RegisterTable:
    """Return the table of these names. A column is left out if none of them has a value in it.

    Besides the standard columns, the table has the branch's "own" columns, which its maintainers
    have defined. Columns that only a child branch has are shown on that branch's page.
    """
    # Each column of the table has a key: "title", "url", "assigned", or one like "own:author".
    own = {f"own:{each.label.casefold()}": each.label for each in columns_of(branch)}
    headings = {"title": "Title", "url": "Address", **own, "assigned": "Assigned"}
    column_of_field = _column_of_field(branch, own)
    rows = [_cells(name, column_of_field) for name in names]
    widths = {}  # only for the columns that have a value
    for key in headings:
        lengths = [row[key].length for row in rows if key in row]
        if lengths:
            widths[key] = _width_for(lengths)
    shown_headings = {key: escape(headings[key]) for key in widths}

    parts = ['<table class="listing register"><thead><tr><th scope="col">Name</th>']
    for key, heading in shown_headings.items():
        parts.append(f'<th scope="col" class="w{widths[key]}">{heading}</th>')
    parts.append("</tr></thead><tbody>")
    for name, cells in zip(names, rows, strict=True):
        parts.append(_row(name, link_of(name), cells, shown_headings))
    parts.append("</tbody></table>")

    name_width = max(len(name.urn) for name in names)
    all_widths = [name_width, *widths.values()]
    table_width = sum(all_widths) + PADDING * len(all_widths)
    return RegisterTable(mark_safe("".join(parts)), is_wide=table_width > PAGE_WIDTH)


def _column_of_field(branch: Branch, own_columns: Container[str]) -> dict[str, str]:
    """Return the table's column for each key of `Name.fields`, such as {"c7": "own:author"}.

    A child branch's column is included if it has the same heading as one of this branch's.
    """
    columns = {each.key: f"own:{each.label.casefold()}" for each in columns_under(branch.prefix)}
    return {field: column for field, column in columns.items() if column in own_columns}


def _cells(name: Name, column_of_field: dict[str, str]) -> dict[str, Cell]:
    """Return a name's cells that have a value, by the key of their column."""
    cells = {
        column_of_field[field]: _cell_with_links(value)
        for field, value in name.fields.items()
        if field in column_of_field
    }
    if name.title:
        cells["title"] = _plain_cell(name.title)
    if name.urls and name.state != "withdrawn":
        cells["url"] = _cell_with_links(name.urls[0])
    if name.assignment:
        cells["assigned"] = _plain_cell(name.assignment)
    return cells


def _cell_with_links(text: str) -> Cell:
    """Return the cell for a text that may be an address, or contain some. Those become links."""
    if is_address(text):
        shown = text.partition("://")[2].removeprefix("www.")
        if len(shown) > LINK_CHARACTERS:  # Keep both ends, since addresses mostly differ there.
            half = LINK_CHARACTERS // 2
            shown = f"{shown[: half - 1]}…{shown[-half:]}"
        return Cell(link_to(text, shown), len(shown))
    if "://" in text and len(text) <= CELL_CHARACTERS:
        return Cell(linkify(text), len(text))
    return _plain_cell(text)


def _plain_cell(text: str) -> Cell:
    if len(text) > CELL_CHARACTERS:
        text = f"{text[: CELL_CHARACTERS - 1]}…"
    return Cell(escape(text), len(text))


def _width_for(lengths: list[int]) -> int:
    """Return a width at which most cells take few lines, and the longest takes MOST_LINES."""
    lengths = sorted(lengths)
    usual = lengths[len(lengths) * 9 // 10]  # Nine cells in ten are no longer than this.
    longest = lengths[-1]
    needed = max(
        min(usual, USUAL_LINE),  # A usual text takes one line if it is short,
        usual / 3,  # and at most three if it is long.
        longest / MOST_LINES,
    )
    return next((width for width in WIDTHS if width >= needed), WIDTHS[-1])


def _row(name: Name, link: str, cells: dict[str, Cell], shown_headings: dict[str, str]) -> str:
    """Return a row's HTML. The state is shown beside the name, so scrolling never hides it."""
    state = name.standing or name.state  # The standing is "provisional", "deprecated" or "".
    badge = "" if state == "assigned" else f' <span class="badge {state}">{state.title()}</span>'
    parts = [f'\n<tr><th scope="row"><a href="{escape(link)}">{escape(name.urn)}</a>{badge}</th>']
    for key, heading in shown_headings.items():
        if key not in cells:
            parts.append("<td></td>")
        elif key == "title":
            parts.append(f'<td class="title">{cells[key].html}</td>')
        else:
            parts.append(f'<td data-label="{heading}">{cells[key].html}</td>')
    return "".join(parts) + "</tr>"
