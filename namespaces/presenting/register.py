"""Write the HTML table of a register, which is the list of a branch's names.

The HTML is built in Python, because a template would be slow over a thousand names. So every text
has to be escaped here.
"""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe

from namespaces.models import Branch, Name
from namespaces.names.reading.columns import columns_of, columns_under

from .markup.text_to_html import linkify
from .names import is_address, link_to

CELL_CHARACTERS = 300
LINK_CHARACTERS = 36
# The stylesheet has a class for each of these widths. All of them count characters.
WIDTHS = (6, 12, 18, 26, 36, 60)
USUAL_LINE = 26  # A longer text wraps.
MOST_LINES = 5
PAGE_WIDTH = 105  # of an ordinary page
PADDING = 3  # of a cell


class Cell(NamedTuple):
    html: str
    length: int  # of what it shows


class RegisterTable(NamedTuple):
    html: SafeString
    is_wide: bool  # It needs more than an ordinary page's width.


def register_table(
    names: Sequence[Name], branch: Branch, link_of: Callable[[Name], str] = Name.get_absolute_url
) -> RegisterTable:
    """Return the table, with those of the branch's columns in which one of these names has a value.

    The columns of the branches within it are left to their own pages.
    """
    own = {f"own:{each.label.casefold()}": each.label for each in columns_of(branch)}
    headings = {"title": "Title", "url": "Address", **own, "assigned": "Assigned"}
    # `places` says in which column of the table each stored field goes. A child branch may have a
    # column with the same heading as one of this branch's, and the two are then shown as one.
    places = {each.key: f"own:{each.label.casefold()}" for each in columns_under(branch.prefix)}
    places = {key: place for key, place in places.items() if place in own}
    rows = [_cells(name, places) for name in names]
    widths = {}
    for key in headings:
        lengths = [row[key].length for row in rows if key in row]
        if lengths:
            widths[key] = _width_for(lengths)
    labels = {key: escape(headings[key]) for key in widths}

    parts = ['<table class="listing register"><thead><tr><th scope="col">Name</th>']
    parts += [f'<th scope="col" class="w{widths[key]}">{labels[key]}</th>' for key in widths]
    parts.append("</tr></thead><tbody>")
    for name, cells in zip(names, rows, strict=True):
        parts.append(_row(name, link_of(name), cells, labels))
    parts.append("</tbody></table>")

    columns = [max(len(name.urn) for name in names), *widths.values()]
    table_width = sum(columns) + PADDING * len(columns)
    return RegisterTable(mark_safe("".join(parts)), is_wide=table_width > PAGE_WIDTH)


def _row(name: Name, link: str, cells: dict[str, Cell], labels: dict[str, str]) -> str:
    """Return a row. The state stands beside the name, so that scrolling never hides it."""
    state = name.standing or name.state
    badge = "" if state == "assigned" else f' <span class="badge {state}">{state.title()}</span>'
    parts = [f'\n<tr><th scope="row"><a href="{escape(link)}">{escape(name.urn)}</a>{badge}</th>']
    for key, label in labels.items():
        if key not in cells:
            parts.append("<td></td>")
        elif key == "title":
            parts.append(f'<td class="title">{cells[key].html}</td>')
        else:
            parts.append(f'<td data-label="{label}">{cells[key].html}</td>')
    return "".join(parts) + "</tr>"


def _cells(name: Name, places: dict[str, str]) -> dict[str, Cell]:
    cells = {places[key]: _value(value) for key, value in name.fields.items() if key in places}
    if name.title:
        cells["title"] = _text(name.title)
    if name.urls and name.state != "withdrawn":
        cells["url"] = _value(name.urls[0])
    if name.assignment:
        cells["assigned"] = _text(name.assignment)
    return cells


def _value(text: str) -> Cell:
    if is_address(text):
        shown = text.partition("://")[2].removeprefix("www.")
        if len(shown) > LINK_CHARACTERS:  # Addresses mostly differ at their ends.
            half = LINK_CHARACTERS // 2
            shown = f"{shown[: half - 1]}…{shown[-half:]}"
        return Cell(link_to(text, shown), len(shown))
    if "://" in text and len(text) <= CELL_CHARACTERS:
        return Cell(linkify(text), len(text))
    return _text(text)


def _text(text: str) -> Cell:
    if len(text) > CELL_CHARACTERS:
        text = f"{text[: CELL_CHARACTERS - 1]}…"
    return Cell(escape(text), len(text))


def _width_for(lengths: list[int]) -> int:
    """Return a width at which most cells take a line or two, and the longest only a few."""
    lengths = sorted(lengths)
    usual = lengths[len(lengths) * 9 // 10]  # Nine cells in ten are no longer than this.
    longest = lengths[-1]
    needed = max(min(usual, USUAL_LINE), usual / 3, longest / MOST_LINES)
    return next((width for width in WIDTHS if width >= needed), WIDTHS[-1])
