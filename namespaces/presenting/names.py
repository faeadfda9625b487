"""Show what is recorded of a name: a value of its branch's own, a date, and a change."""

import datetime
from html import escape

from django.utils.safestring import SafeString, mark_safe

from namespaces.lists.report import shown_changes
from namespaces.models import HistoryEntry
from namespaces.names.addresses import address_fault, is_plain_address

from .markup.text_to_html import linkify


def own_value(text: str) -> SafeString:
    """Return a value with its addresses as links."""
    return mark_safe(link_to(text, text)) if is_address(text) else linkify(text)


def month_or_year(period: str) -> str:
    return f"{datetime.date.fromisoformat(f'{period}-01'):%B %Y}" if "-" in period else period


def changes_in(entry: HistoryEntry) -> list[tuple[str, str, str]]:
    return shown_changes({k: v for k, v in entry.changes.items() if k != "state"}, {})


def is_address(text: str) -> bool:
    return text.startswith("http") and bool(is_plain_address(text) or not address_fault(text))


def link_to(address: str, text: str) -> str:
    return f'<a href="{escape(address)}" rel="nofollow ugc">{escape(text)}</a>'
