"""One page of a log that a mirror follows by sequence number."""

from typing import Any

from django.db.models import QuerySet
from rest_framework.request import Request
from rest_framework.settings import api_settings
from rest_framework.utils.urls import replace_query_param

PAGE_SIZE = api_settings.PAGE_SIZE or 0


def page_since(request: Request, log: QuerySet[Any], since: int) -> dict[str, Any]:
    """Return the rows after `since` as `results`, and as `next` a link to any that are left."""
    rows = list(log.filter(pk__gt=since).order_by("pk")[: PAGE_SIZE + 1])
    following = None
    if rows[PAGE_SIZE:]:
        following = replace_query_param(
            request.build_absolute_uri(), "since", rows[PAGE_SIZE - 1].pk
        )
    return {"results": rows[:PAGE_SIZE], "next": following}
