"""Page through a log of changes, for the routes changes/ and names/changes/.

Each entry of a log has a sequence number, which is its primary key. A client that mirrors the site
sends the last number that it has, as in `?since=120`, and gets the entries after that one.
"""

from typing import Any

from django.db.models import QuerySet
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.settings import api_settings
from rest_framework.utils.urls import replace_query_param

PAGE_SIZE = api_settings.PAGE_SIZE or 0


class StartOver(APIException):
    """The client's copy has changes that this site does not have."""

    status_code = 410
    default_detail = (
        "This site has no change with that sequence number. It may have been restored from a "
        "backup that lacks changes which you hold. Start over from since=0."
    )


def page_since(request: Request, log: QuerySet[Any], since: int) -> dict[str, Any]:
    """Return the rows after `since` as `results`, and as `next` a link to any that are left."""
    # No public entry is ever deleted, and a restored site never reuses a number. So if the client's
    # number is unknown here, the client holds changes that were lost in a restore.
    if since and not log.model.objects.filter(pk=since).exists():
        raise StartOver
    # One row more than a page shows whether there is a next page.
    rows = list(log.filter(pk__gt=since).order_by("pk")[: PAGE_SIZE + 1])
    page = rows[:PAGE_SIZE]
    next_link = None
    if len(rows) > PAGE_SIZE:
        next_link = replace_query_param(request.build_absolute_uri(), "since", page[-1].pk)
    return {"results": page, "next": next_link}
