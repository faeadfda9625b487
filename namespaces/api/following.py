"""One page of a log that a mirror follows by sequence number."""

from typing import Any

from django.db.models import QuerySet
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.settings import api_settings
from rest_framework.utils.urls import replace_query_param

PAGE_SIZE = api_settings.PAGE_SIZE or 0


class StartOver(APIException):
    status_code = 410
    default_detail = (
        "This site has no change with that sequence number. It may have been restored from a "
        "backup that lacks changes which you hold. Start over from since=0."
    )


def page_since(request: Request, log: QuerySet[Any], since: int) -> dict[str, Any]:
    """Return the rows after `since` as `results`, and as `next` a link to any that are left."""
    # A restore skips every number that may have been given out since its backup, and no public
    # entry is ever deleted. So a mirror's number is missing just when its entry has been lost.
    if since and not log.model.objects.filter(pk=since).exists():
        raise StartOver
    rows = list(log.filter(pk__gt=since).order_by("pk")[: PAGE_SIZE + 1])
    following = None
    if rows[PAGE_SIZE:]:
        following = replace_query_param(
            request.build_absolute_uri(), "since", rows[PAGE_SIZE - 1].pk
        )
    return {"results": rows[:PAGE_SIZE], "next": following}
