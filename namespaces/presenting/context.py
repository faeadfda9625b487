"""The context processor that gives every template the site's own logo and texts."""

from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from namespaces.caching import site_profile


def own_site(request: HttpRequest) -> dict[str, Any]:
    """Give a page the operator's logo and texts.

    These come from the database, so the error page for a database outage must not ask for them.
    That page is rendered without a request, which skips context processors. A template tag would
    still run there, which is why this is not one.
    """
    return {"site_profile": SimpleLazyObject(site_profile.current)}
