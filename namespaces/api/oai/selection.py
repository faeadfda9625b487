"""Find one page of public names. Each page starts from a place in an index, and counts nothing."""

import datetime
from urllib.parse import unquote

from django.db.models import Q, QuerySet
from django.db.models.functions import Left

from namespaces.models import Branch, Name
from namespaces.models.key_field import end_of

from .arguments import BAD_TOKEN, Arguments, OaiError, time_span

PAGE_SIZE = 500
LATEST_NUMBER = 2**63 - 1


def page_of_names(arguments: Arguments, after: str) -> tuple[list[Name], str]:
    """Return the names, and the place from which the next page goes on, or ""."""
    prefix, (first, last) = _prefix_of(arguments.get("set")), time_span(arguments)
    names = Name.objects.public().only(
        "key", "urn", "title", "urls", "deposits", "state", "updated"
    )
    if not (first or last):
        # One bound on each side: given two, SQLite may walk the index from the wider.
        lower = Q(key__gt=after) if after >= prefix else Q(key__gte=prefix)
        page = list(names.filter(lower, key__lt=end_of(prefix)).order_by("key")[: PAGE_SIZE + 1])
        return page[:PAGE_SIZE], page[-2].key if page[PAGE_SIZE:] else ""
    page = list(_by_time(names, prefix, first, last, after)[: PAGE_SIZE + 1])
    following = f"{page[-2].pk} {page[-2].updated.isoformat()}" if page[PAGE_SIZE:] else ""
    return page[:PAGE_SIZE], following


def _by_time(
    names: QuerySet[Name],
    prefix: str,
    first: datetime.datetime | None,
    last: datetime.datetime | None,
    after: str,
) -> QuerySet[Name]:
    if after:
        try:
            number, moment = after.split()
            first = datetime.datetime.fromisoformat(moment).replace(tzinfo=datetime.UTC)
            names = names.filter(Q(updated__gt=first) | Q(pk__gt=min(int(number), LATEST_NUMBER)))
        except ValueError:
            raise OaiError(*BAD_TOKEN) from None
    bounds = {"updated__gte": first, "updated__lte": last}
    # With a range of keys, the database might sort the whole set for each page.
    in_set = names.alias(start=Left("key", len(prefix))).filter(start=prefix)
    return in_set.filter(**{k: v for k, v in bounds.items() if v}).order_by("updated", "pk")


def _prefix_of(spec: str | None) -> str:
    if spec is None:
        return "urn:"
    prefix = unquote(spec.replace("_", ":").replace("~", "%"))
    if not (prefix.isprintable() and Branch.objects.filter(prefix=prefix).exists()):
        raise OaiError("noRecordsMatch", "There is no such set. ListSets gives them all.")
    return prefix
