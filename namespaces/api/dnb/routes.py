"""Pick the function for a path, and give every refusal the DNB's shape.

Django's own patterns would not do, since clients double slashes and add one at the end.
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
from .requests import Failure

# In this order, as a name or base64 may hold slashes.
ROUTES: dict[str, dict[str, Callable[..., views.Reply]]] = {
    "urns": {"POST": views.create},
    "urns/urn/(.+?)/urls/base64/(.+)": {
        "GET": views.url,
        "PATCH": views.set_priority,
        "DELETE": views.remove_url,
    },
    "urns/urn/(.+)/my-urls": {"GET": views.own_urls, "PATCH": views.replace_own_urls},
    "urns/urn/(.+)/urls": {"GET": views.urls, "POST": views.add_url},
    "urns/urn/(.+)": {"GET": views.read, "PATCH": views.set_successor},
    "namespaces/name/(.+)/urn-suggestion": {"GET": views.suggestion},
    "namespaces/name/(.+)": {"GET": views.namespace},
}
_PATTERNS = {
    re.compile(f"/*+{route.replace('/', '/++')}/*+", re.DOTALL): methods
    for route, methods in ROUTES.items()
}
LONGEST_PATH = 10_000
LONGEST_WARNING = 1_000


@csrf_exempt
def answer(request: HttpRequest, rest: str) -> HttpResponse:
    headers = {"Cache-Control": "no-store"}
    try:
        status, body, advice = _run(request, raw_path(request).removeprefix("/v2/"), headers)
        # The DNB's shapes have no place for a warning. One is enough, and keeps the header short.
        moved = [each.message for each in advice if each.code in ("url-moved", "url-old")]
        if moved:
            headers["Warning"] = f'299 - "{moved[0][:LONGEST_WARNING]}"'
    except Refused as refusal:
        said = refusal.problems[0].message if isinstance(refusal, RowsRefused) else str(refusal)
        status, body = status_of(refusal), shapes.error(Failure(status_of(refusal), said))
    except Failure as failure:
        status, body = failure.status, shapes.error(failure)
    if status == 401:
        headers["WWW-Authenticate"] = 'Basic realm="names", charset="UTF-8"'
    if status == 503:
        headers["Retry-After"] = "5"
    if status == 201:
        headers["Location"] = body["self"]
    if body is None:
        return HttpResponse(status=status, headers=headers)
    return JsonResponse(body, status=status, headers=headers)


def _run(request: HttpRequest, path: str, headers: dict[str, str]) -> views.Reply:
    method = "GET" if request.method == "HEAD" else str(request.method)
    for pattern, methods in _PATTERNS.items() if len(path) < LONGEST_PATH else ():
        if found := pattern.fullmatch(path):
            if method in methods:
                if method != "GET":
                    _require_no_parameters(request)
                return methods[method](request, *found.groups())
            headers["Allow"] = ", ".join([*methods, *["HEAD"] * ("GET" in methods)])
            raise Failure(405, f"This route takes only {headers['Allow']}.")
    raise Failure(404, "There is no such route. They begin with /v2/urns or /v2/namespaces.")


def _require_no_parameters(request: HttpRequest) -> None:
    """Refuse a write whose query asks for something, such as a dry run, that would not be done.

    Reads are not judged. Their clients are other people's, and may send the DNB's own parameters.
    """
    if faults := query_faults(request.GET, known=()):
        raise Failure(400, f"{' '.join(faults.values())} Nothing was done.")
