"""Find one page of public names for a site that harvests them with the protocol OAI-PMH.

A page starts after a cursor, which stands for the last name of the page before. The database finds
that in an index, so a late page costs no more than the first.

- With no argument `from` or `until`, names are in the order of their keys, and the cursor is a key.
- With either, they are in the order of their last change. The cursor is then a primary key and a
  time, such as "42 2024-05-01T12:00:00+00:00".
"""

import datetime
from urllib.parse import unquote

from django.db.models import Q, QuerySet
from django.db.models.functions import Left

from namespaces.models import Branch, Name
from namespaces.models.key_field import end_of

from .arguments import BAD_TOKEN, Arguments, OaiError, time_span

PAGE_SIZE = 500
LARGEST_PRIMARY_KEY = 2**63 - 1


def page_of_names(arguments: Arguments, after: str) -> tuple[list[Name], str]:
    """Return the names after a cursor, and the next page's cursor, which is "" at the end."""
    prefix = _prefix_of(arguments.get("set"))
    since, until = time_span(arguments)  # the arguments `from` and `until`, as times or None
    names = Name.objects.public().only(
        "key", "urn", "title", "urls", "deposits", "state", "updated"
    )
    is_by_time = since is not None or until is not None
    if is_by_time:
        remaining = _by_time(names, prefix, since, until, after)
    else:
        remaining = _by_key(names, prefix, after)
    found = list(remaining[: PAGE_SIZE + 1])  # One more shows whether there is a next page.
    if len(found) <= PAGE_SIZE:
        return found, ""
    page = found[:PAGE_SIZE]
    if is_by_time:
        return page, f"{page[-1].pk} {page[-1].updated.isoformat()}"
    return page, page[-1].key


def _by_key(names: QuerySet[Name], prefix: str, after: str) -> QuerySet[Name]:
    # The cursor and the prefix both say where the keys start, and only the later of the two is
    # used. If the query had both, SQLite might start its index scan at the earlier one.
    lower_bound = Q(key__gt=after) if after >= prefix else Q(key__gte=prefix)
    return names.filter(lower_bound, key__lt=end_of(prefix)).order_by("key")


def _by_time(
    names: QuerySet[Name],
    prefix: str,
    since: datetime.datetime | None,
    until: datetime.datetime | None,
    after: str,
) -> QuerySet[Name]:
    if after:
        try:
            pk_text, time_text = after.split()
            cursor_time = datetime.datetime.fromisoformat(time_text).replace(tzinfo=datetime.UTC)
            cursor_pk = min(int(pk_text), LARGEST_PRIMARY_KEY)
            # Go on from the cursor's time. Of the names that changed at exactly that time, only
            # those with a higher primary key are still to be sent.
            since = cursor_time
            names = names.filter(Q(updated__gt=cursor_time) | Q(pk__gt=cursor_pk))
        except ValueError:
            raise OaiError(*BAD_TOKEN) from None
    # The prefix is compared in a way that cannot use the index on `key`. With that index, the
    # database would sort all the branch's names by time, again for each page.
    names = names.alias(key_start=Left("key", len(prefix))).filter(key_start=prefix)
    if since:
        names = names.filter(updated__gte=since)
    if until:
        names = names.filter(updated__lte=until)
    return names.order_by("updated", "pk")


def _prefix_of(spec: str | None) -> str:
    """Return the prefix of the branch that the argument `set` names, or "urn:" for all names.

    A set is spelt with "_" for ":" and "~" for "%", so "urn_example_a-" is "urn:example:a-".
    """
    if spec is None:
        return "urn:"
    prefix = unquote(spec.replace("_", ":").replace("~", "%"))
    if not (prefix.isprintable() and Branch.objects.filter(prefix=prefix).exists()):
        raise OaiError("noRecordsMatch", "There is no such set. ListSets gives them all.")
    return prefix
