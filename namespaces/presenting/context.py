"""What every page's template is given."""

from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from namespaces.caching import site_profile


def own_site(request: HttpRequest) -> dict[str, Any]:
    """Give a page the operator's logo and texts.

    It is no template tag, because the page that says that the database is away must do without.
    That page is rendered with no request.
    """
    return {"site_profile": SimpleLazyObject(site_profile.current)}
