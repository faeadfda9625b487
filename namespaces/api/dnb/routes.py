"""Send a request under /v2/ to its view, and turn the view's result or error into a reply.

This API imitates the URN service of the German National Library (DNB).

The routes are matched here because Django's URL patterns are too strict. Clients double slashes and
add one at the end, so `/v2//urns/` must be taken as `/v2/urns`.
"""

import re
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt

from namespaces.names.writing.problems import RowsRefused
from namespaces.refusals import Refused
from registry.http.resolver_links import raw_path

from ..parameters import query_faults
from ..problems import status_of
from . import shapes, views
from .requests import DnbError

ViewsByMethod = dict[str, Callable[..., views.DnbReply]]

# The first route that matches is taken. Longer ones come first, since a URN may contain slashes.
ROUTES: dict[str, ViewsByMethod] = {
    "urns": {"POST": views.create_name},
    "urns/urn/(.+?)/urls/base64/(.+)": {
        "GET": views.read_url,
        "PATCH": views.set_priority,
        "DELETE": views.remove_url,
    },
    "urns/urn/(.+)/my-urls": {"GET": views.list_own_urls, "PATCH": views.replace_own_urls},
    "urns/urn/(.+)/urls": {"GET": views.list_urls, "POST": views.add_url},
    "urns/urn/(.+)": {"GET": views.read_name, "PATCH": views.set_successor},
    "namespaces/name/(.+)/urn-suggestion": {"GET": views.suggest_urns},
    "namespaces/name/(.+)": {"GET": views.read_branch},
}
# Each slash in a route matches one or more slashes, and any number of slashes may come before and
# after the route. The extra "+" in "/++" and "/*+" only stops the pattern from backtracking.
_PATTERNS = {
    re.compile(f"/*+{route.replace('/', '/++')}/*+", re.DOTALL): methods
    for route, methods in ROUTES.items()
}
MOST_PATH_CHARACTERS = 10_000
MOST_WARNING_CHARACTERS = 1_000


@csrf_exempt
def answer(request: HttpRequest, rest: str) -> HttpResponse:
    """Answer any request under /v2/.

    Django passes the rest of the path as `rest`, but has percent-decoded it. A URN can have percent
    signs of its own, so the raw path is read instead.
    """
    headers = {"Cache-Control": "no-store"}
    try:
        path = raw_path(request).removeprefix("/v2/")
        status, body, warnings = _call_view(request, path, headers)
        # The DNB's JSON has no place for warnings, so a warning that a URL has moved goes in a
        # header. Only the first is sent, to keep the header short.
        moved = [warning for warning in warnings if warning.code in ("url-moved", "url-old")]
        if moved:
            headers["Warning"] = f'299 - "{moved[0].message[:MOST_WARNING_CHARACTERS]}"'
    except Refused as refusal:
        message = refusal.problems[0].message if isinstance(refusal, RowsRefused) else str(refusal)
        status = status_of(refusal)
        body = shapes.error(status, message)
    except DnbError as error:
        status = error.status
        body = shapes.error(status, error.message)
    if status == 401:
        headers["WWW-Authenticate"] = 'Basic realm="names", charset="UTF-8"'
    if status == 503:
        headers["Retry-After"] = "5"
    if status == 201:
        headers["Location"] = body["self"]
    if body is None:
        return HttpResponse(status=status, headers=headers)
    return JsonResponse(body, status=status, headers=headers)


def _call_view(request: HttpRequest, path: str, headers: dict[str, str]) -> views.DnbReply:
    """Call the view for the path and the method. For a wrong method, add Allow to `headers`."""
    views_by_method, arguments = _find_route(path)
    method = "GET" if request.method == "HEAD" else str(request.method)
    if method not in views_by_method:
        allowed = list(views_by_method)
        if "GET" in allowed:
            allowed.append("HEAD")
        headers["Allow"] = ", ".join(allowed)
        raise DnbError(405, f"This route takes only {headers['Allow']}.")
    if method != "GET":
        _require_no_parameters(request)
    return views_by_method[method](request, *arguments)


def _find_route(path: str) -> tuple[ViewsByMethod, tuple[str, ...]]:
    """Return the views of the route that matches, and the parts of the path that they take."""
    if len(path) < MOST_PATH_CHARACTERS:
        for pattern, views_by_method in _PATTERNS.items():
            if match := pattern.fullmatch(path):
                return views_by_method, match.groups()
    raise DnbError(404, "There is no such route. They begin with /v2/urns or /v2/namespaces.")


def _require_no_parameters(request: HttpRequest) -> None:
    """Refuse a write whose query asks for something, such as a dry run, that would not be done.

    A GET is not checked, since clients written for the DNB may send the DNB's own parameters.
    """
    if faults := query_faults(request.GET, known=()):
        raise DnbError(400, f"{' '.join(faults.values())} Nothing was done.")
