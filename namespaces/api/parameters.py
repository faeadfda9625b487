"""Refuse a query parameter that an API route does not know.

Ignoring one would do harm: a misspelt filter would give a wrong list, and `?dry_run=1` on a POST
would really write. The known parameters are read from the route's OpenAPI description, so the
manual and this check always agree.

Two kinds of request are answered before they reach this check, but neither can have an unknown
parameter. registry/serving/shortcuts.py answers only if `urn` is the sole parameter. The read cache
answers only a query that has already passed this check.
"""

from collections.abc import Collection
from difflib import get_close_matches
from functools import cache, wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.urls import URLPattern

from registry.http.error_replies import problem

from .schema import SchemaGenerator

MOST_FAULTS_REPORTED = 10
MOST_NAME_CHARACTERS = 40


def refusing_unknown_parameters(route: URLPattern) -> URLPattern:
    """Return the same route, with the check in front of its view."""

    @wraps(route.callback)
    def view(request: HttpRequest, **kwargs: Any) -> Any:
        refusal = _refusal(request, route)
        if refusal is not None:
            return refusal
        return route.callback(request, **kwargs)

    return URLPattern(route.pattern, view, route.default_args, route.name)


def _refusal(request: HttpRequest, route: URLPattern) -> HttpResponse | None:
    """Return the 400 for a request whose query has a fault, or None if it has none."""
    # A CORS preflight is let through. If it were refused, a script would never see the reason.
    is_preflight = request.method == "OPTIONS" and "Origin" in request.headers
    if not request.GET or is_preflight:
        return None
    by_method = _known_parameters(route)
    method = "GET" if request.method == "HEAD" else str(request.method)
    # If the route lacks this method, allow any method's parameters, so that the view sends its 405.
    known_to_any_method = set().union(*by_method.values())
    known = by_method.get(method, known_to_any_method)
    faults = query_faults(request.GET, known)
    if not faults:
        return None
    detail = " ".join(faults.values())
    if method == "POST":
        detail += " Nothing was done."
        if not known:
            detail += " Options go in the JSON body."
    errors = [{"field": name, "message": message} for name, message in faults.items()]
    return problem(400, detail, errors=errors)


@cache
def _known_parameters(route: URLPattern) -> dict[str, set[str]]:
    """Return the names of the query parameters that each of a route's methods takes."""
    generator = SchemaGenerator(patterns=[route])  # type: ignore[no-untyped-call]
    paths = generator.get_schema(public=True)["paths"]
    known = {}
    for operations in paths.values():
        for method, operation in operations.items():
            parameters = operation.get("parameters", [])
            known[method.upper()] = {each["name"] for each in parameters if each["in"] == "query"}
    return known


def query_faults(query: QueryDict, known: Collection[str]) -> dict[str, str]:
    """Return what is wrong with each parameter that is unknown or repeated."""
    faults: dict[str, str] = {}
    for name, values in query.lists():
        if name == "_" or name.startswith("utm_"):  # Scripts and newsletters add these to any link.
            continue
        if name not in known:
            shown = name[:MOST_NAME_CHARACTERS]
            faults[shown] = f"This route has no parameter “{shown}”. {_advice(shown, known)}"
        elif len(set(values)) > 1:
            faults[name] = f"“{name}” is given more than once. It takes one value."
        if len(faults) == MOST_FAULTS_REPORTED:
            break
    return faults


def _advice(name: str, known: Collection[str]) -> str:
    """Return a hint for a client that has sent this unknown parameter."""
    if name == "format":
        return "Choose a format with the header Accept."
    if not known:
        return "It takes none in its address."
    listed = f"It takes: {', '.join(sorted(known))}."
    nearest = get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    return f"Did you mean “{nearest[0]}”? {listed}" if nearest else listed
