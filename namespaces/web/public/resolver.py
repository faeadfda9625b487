"""/uri-res/ and /urn:…: resolution over HTTP, as RFC 2169 and RFC 2483 describe it."""

from urllib.parse import quote

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from namespaces.caching import nid_index
from namespaces.models.name_fields import TOMBSTONE
from namespaces.names.reading.resolution import Answer, resolve_name
from namespaces.web.names.name_page import show_name
from registry.http.error_replies import error, problem
from registry.http.negotiation import is_browser
from registry.http.response_headers import SHARED, has_credentials
from urnkit.grammar import Unresolvable, check_urn


@require_safe
@vary_on_headers("Accept")
def uri_res(request: HttpRequest, service: str) -> HttpResponse:
    # RFC 2169 §2: the query is raw, with its escapes intact.
    return _resolve(request, request.META.get("QUERY_STRING", ""), service)


@require_safe
@vary_on_headers("Accept")
def pasted(request: HttpRequest, urn: str) -> HttpResponse:
    """Resolve a URN that follows the host. The server has decoded it, so it is encoded again."""
    query = request.META.get("QUERY_STRING", "")
    components = f"?{query}" if query.startswith(("+", "=")) else ""
    return _resolve(request, quote(urn, safe="%/:@!$&'()*+,;=") + components, "N2L")


def _resolve(request: HttpRequest, text: str, service: str) -> HttpResponse:
    for_browser = is_browser(request)
    try:
        answer = resolve_name(text, nid_index.current(), service)
    except Unresolvable as fault:
        return error(request, 400 if fault.invalid else 404, fault.message)
    if address := answer.redirect(for_browser=for_browser):
        shared = {} if has_credentials(request.META) else {"Cache-Control": SHARED}
        return HttpResponse(status=303, headers={"Location": address, **shared})
    record, found = answer.record, answer.resolution
    if record and answer.is_withdrawn and answer.service != "N2C":
        if for_browser:
            return show_name(request, record["urn"], status=410)
        detail = f"{record['urn']} has been withdrawn: {record['reason']}"
        tombstone = {field.key: record[field.key] for field in TOMBSTONE}
        return problem(410, detail, urn=record["urn"], **tombstone)
    if found.chosen_by_name and for_browser:
        return render(request, "public/destination.html", {"url": found.url})
    return _description(request, text, answer)


def _description(request: HttpRequest, text: str, answer: Answer) -> HttpResponse:
    # Only what equivalent names share goes into the answer.
    verdict = check_urn(text, nid_index.current().entries)
    name, record = verdict.equivalence_key, answer.record
    urls = [] if answer.is_withdrawn else answer.urls
    if answer.service == "N2Ls":
        lines = "".join(f"{line}\r\n" for line in (f"# {name}", *urls))
        return HttpResponse(lines, content_type="text/uri-list")
    namespace = request.build_absolute_uri(reverse("api:namespace", args=[verdict.nid]))
    return JsonResponse({"urn": name, "namespace": namespace, "locators": urls, "name": record})
