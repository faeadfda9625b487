"""The context processor that gives every template the site's own logo and texts."""

from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from namespaces.caching import site_profile


def own_site(request: HttpRequest) -> dict[str, Any]:
    """Give a page the operator's logo and texts.

    A template tag would also run on the error page that says that the database cannot be reached.
    That page is rendered with no request, so it skips context processors.
    """
    return {"site_profile": SimpleLazyObject(site_profile.current)}
