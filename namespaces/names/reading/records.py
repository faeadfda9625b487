"""What a name's page and its JSON tell besides its fields: its history and its predecessors."""

from django.core.paginator import Page, Paginator

from namespaces.models import Branch, HistoryEntry, Name

from .columns import headings_for, labelled

ENTRIES_A_PAGE = 100
MOST_PREDECESSORS = 50


def public_history(
    subject: Name | Branch, page: object = 1, size: int = ENTRIES_A_PAGE
) -> "Page[HistoryEntry]":
    """Return a page of the entries since it became public, the latest first."""
    entries = subject.history.filter(public=True).select_related("actor", "batch").reverse()
    found = Paginator(entries, size).get_page(str(page))
    with_headings(list(found))
    return found


def with_headings(entries: list[HistoryEntry]) -> list[HistoryEntry]:
    """Give each changed value in these entries the heading of its column, in place of the key."""
    changing = [each.changes for each in entries if "fields" in each.changes]
    headings = headings_for(each["fields"][0] for each in changing)
    for changes in changing:
        changes["fields"] = [labelled(values, headings) for values in changes["fields"]]
    return entries


def predecessors_of(name: Name) -> list[str]:
    """Return the public names that give this one as their successor."""
    # The first test lets the database use its index of successors.
    found = Name.objects.public().filter(successor__gt="", successor__in={name.urn, name.key})
    return sorted(found.values_list("urn", flat=True)[:MOST_PREDECESSORS])
