"""Refuse a query parameter that a route does not know.

A filter that is passed over gives a wrong list, and a `dry_run` that is passed over writes for
good. A route knows what its OpenAPI description lists, so the manual and this check always agree.

The shortcuts and the read cache need no check of their own. A shortcut takes only a query that is
`urn=` and nothing else, and the cache keeps only a 200, under its whole query.
"""

from collections.abc import Collection
from difflib import get_close_matches
from functools import cache, wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.urls import URLPattern

from registry.http.error_replies import problem

from .schema import SchemaGenerator

MOST_NAMED = 10
LONGEST_NAME = 40


def refusing_unknown_parameters(route: URLPattern) -> URLPattern:
    """Return the same route, with the check in front of its view."""

    @wraps(route.callback)
    def view(request: HttpRequest, **address: Any) -> Any:
        return _refusal(request, route) or route.callback(request, **address)

    return URLPattern(route.pattern, view, route.default_args, route.name)


def query_faults(query: QueryDict, known: Collection[str]) -> dict[str, str]:
    """Return what is wrong with each parameter that is unknown or repeated."""
    faults: dict[str, str] = {}
    for name, values in query.lists():
        if name == "_" or name.startswith("utm_"):  # Scripts and newsletters add these to any link.
            continue
        if name not in known:
            shown = name[:LONGEST_NAME]
            faults[shown] = f"This route has no parameter “{shown}”. {_advice(shown, known)}"
        elif len(set(values)) > 1:
            faults[name] = f"“{name}” is given more than once. It takes one value."
        if len(faults) == MOST_NAMED:
            break
    return faults


def _refusal(request: HttpRequest, route: URLPattern) -> HttpResponse | None:
    # If its preflight were refused, a browser would never show the script why.
    is_preflight = request.method == "OPTIONS" and "Origin" in request.headers
    if not request.GET or is_preflight:
        return None
    by_method = _known_parameters(route)
    method = "GET" if request.method == "HEAD" else str(request.method)
    known = by_method.get(method, set().union(*by_method.values()))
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


def _advice(name: str, known: Collection[str]) -> str:
    if name == "format":
        return "Choose a format with the header Accept."
    if not known:
        return "It takes none in its address."
    listed = f"It takes: {', '.join(sorted(known))}."
    nearest = get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    return f"Did you mean “{nearest[0]}”? {listed}" if nearest else listed
