"""Show recorded names: a value of a branch's own, a change, and the table of a register."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from html import escape

from django.utils.safestring import SafeString, mark_safe

from namespaces.lists.report import shown_changes
from namespaces.models import Column, HistoryEntry, Name
from namespaces.names.addresses import address_fault, is_plain_address
from namespaces.names.reading.columns import by_heading

from .markup.text_to_html import linkify

CELL_CHARACTERS = 300


def own_value(text: str) -> SafeString:
    """Return a value with its addresses as links."""
    return mark_safe(_link(text, text)) if _is_address(text) else linkify(text)


def month_or_year(period: str) -> str:
    return f"{datetime.date.fromisoformat(f'{period}-01'):%B %Y}" if "-" in period else period


def changes_in(entry: HistoryEntry) -> list[tuple[str, str, str]]:
    return shown_changes({k: v for k, v in entry.changes.items() if k != "state"}, {})


def register_table(
    names: Sequence[Name],
    columns: Sequence[Column],
    link_of: Callable[[Name], str] = Name.get_absolute_url,
) -> SafeString:
    """Return the table, with only the columns in which one of these names has something.

    A template would be slow over a thousand names.
    """
    labels = {each.key: each.label.casefold() for each in columns}
    headings = {"title": "Title"} | {f":{k}": each.label for k, each in by_heading(columns).items()}
    headings |= {"url": "Address", "assigned": "Assigned", "state": "State"}
    rows = [dict(_cells(name, labels)) for name in names]
    shown = {key: escape(label) for key, label in headings.items() if any(key in r for r in rows)}
    lines = ['<table class="listing register"><thead><tr><th>Name</th>']
    lines += [f"<th>{label}</th>" for label in shown.values()]
    lines.append("</tr></thead><tbody>")
    for name, cells in zip(names, rows, strict=True):
        link = f'<a href="{escape(link_of(name))}">{escape(name.urn)}</a>'
        lines.append(f'\n<tr><th scope="row">{link}</th>')
        lines += [
            f'<td data-label="{label}">{cells[key]}</td>' if key in cells else "<td></td>"
            for key, label in shown.items()
        ]
        lines.append("</tr>")
    return mark_safe("".join([*lines, "</tbody></table>"]))


def _cells(name: Name, labels: dict[str, str]) -> Iterator[tuple[str, str]]:
    if name.title:
        yield "title", escape(_cut(name.title))
    for key, value in name.fields.items():
        if key in labels:
            yield f":{labels[key]}", _short_value(value)
    if name.urls and name.state != "withdrawn":
        yield "url", _short_value(name.urls[0])
    if when := name.assignment:
        yield "assigned", f"<time>{when}</time>"
    if (word := name.standing or name.state) != "assigned":
        yield "state", f'<span class="badge {word}">{word.capitalize()}</span>'


def _short_value(text: str) -> str:
    if _is_address(text):
        return _link(text, _cut(text.partition("://")[2].removeprefix("www."), 80))
    return linkify(text) if "://" in text and len(text) <= CELL_CHARACTERS else escape(_cut(text))


def _is_address(text: str) -> bool:
    return text.startswith("http") and bool(is_plain_address(text) or not address_fault(text))


def _link(address: str, text: str) -> str:
    return f'<a href="{escape(address)}" rel="nofollow ugc">{escape(text)}</a>'


def _cut(text: str, most: int = CELL_CHARACTERS) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
