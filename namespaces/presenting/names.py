"""Template filters that show a recorded name: its columns' values, its dates and its changes."""

import datetime
from html import escape

from django.utils.safestring import SafeString, mark_safe

from namespaces.lists.shown_changes import shown_changes
from namespaces.models import HistoryEntry
from namespaces.names.addresses import address_fault, is_plain_address

from .markup.text_to_html import linkify


def own_value(text: str) -> SafeString:
    """Return a name's value in a column that its branch has defined, with any URLs as links."""
    return mark_safe(link_to(text, text)) if is_address(text) else linkify(text)


def month_or_year(period: str) -> str:
    """Return "2026-03" as "March 2026", and a year as it is."""
    if "-" not in period:
        return period
    return f"{datetime.date.fromisoformat(f'{period}-01'):%B %Y}"


def changes_in(entry: HistoryEntry) -> list[tuple[str, str, str]]:
    """Return the label, old text and new text of each field that changed, except the state."""
    changes = {field: change for field, change in entry.changes.items() if field != "state"}
    return shown_changes(changes, headings={})


def is_address(text: str) -> bool:
    """Return whether the whole text is one valid web address. The quicker test comes first."""
    return text.startswith("http") and bool(is_plain_address(text) or not address_fault(text))


def link_to(address: str, text: str) -> str:
    return f'<a href="{escape(address)}" rel="nofollow ugc">{escape(text)}</a>'
