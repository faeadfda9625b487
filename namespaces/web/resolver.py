"""/uri-res/: resolution over HTTP, as RFC 2169 and RFC 2483 describe it."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from namespaces.caching import nid_index
from namespaces.grammar import Unresolvable, check_urn, resolve
from registry.http.error_replies import error, problem


@require_safe
@vary_on_headers("Accept")
def uri_res(request: HttpRequest, service: str) -> HttpResponse:
    text = request.META.get("QUERY_STRING", "")  # RFC 2169 §2: raw, with its escapes intact
    entries = nid_index.current().entries
    is_browser = "text/html" in request.headers.get("Accept", "")
    try:
        found = resolve(text, entries, service)
    except Unresolvable as fault:
        status = 400 if fault.invalid else 404
        return (
            error(request, status, fault.message) if is_browser else problem(status, fault.message)
        )

    if found.chosen_by_name and is_browser:
        return render(request, "destination.html", {"url": found.url})
    if found.forwarded or service == "N2L":
        return HttpResponse(status=303, headers={"Location": found.url})
    # Only what equivalent names share goes into the answer.
    result = check_urn(text, entries)
    name = result["equivalence_key"]
    if service == "N2Ls":
        return HttpResponse(f"# {name}\r\n{found.url}\r\n", content_type="text/uri-list")
    namespace = request.build_absolute_uri(reverse("api:namespace", args=[result["nid"]]))
    return JsonResponse({"urn": name, "namespace": namespace, "locators": [found.url]})
