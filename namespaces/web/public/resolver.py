"""Resolve a URN over HTTP, for links such as /urn:example:a and /uri-res/N2L?urn:example:a.

RFC 2169 and RFC 2483 name the services: N2L redirects to a URL, N2Ls lists all URLs, and N2C
describes the name. A withdrawn name gets a "tombstone": a 410 reply that says why it was withdrawn.
"""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from namespaces.caching import nid_index
from namespaces.links.figures import counting
from namespaces.models import Name
from namespaces.models.name_fields import TOMBSTONE
from namespaces.names.reading.near_misses import name_meant_by
from namespaces.names.reading.public_lookup import public_records
from namespaces.names.reading.resolution import NotRecorded, ResolverAnswer, resolve_name
from namespaces.web.names.name_page import cite_as, show_name
from namespaces.web.names.wrong_link import show_wrong_link
from registry.http.error_replies import problem
from registry.http.negotiation import is_browser
from registry.http.resolver_links import urn_asked_for
from registry.http.response_headers import SHARED, has_credentials
from urnkit.grammar import Unresolvable, check_urn


@require_safe
@vary_on_headers("Accept")
def resolve(request: HttpRequest, service: str = "N2L", urn: str = "") -> HttpResponse:
    # The argument `urn` is not used, because Django has decoded it, and in a URN "%2F" is not "/".
    text = urn_asked_for(request) or ""
    for_browser = is_browser(request)
    try:
        answer = resolve_name(text, nid_index.current(), service)
    except Unresolvable as fault:
        return _miss(request, text, fault)
    if answer.branch and request.method == "GET":  # Count it in the statistics of its branch.
        counting.count(answer.branch, "withdrawn" if answer.is_withdrawn else "resolved")
    if address := answer.redirect(for_browser=for_browser):
        headers = {"Location": address}
        if not has_credentials(request):  # Let a CDN keep the reply for a few seconds.
            headers["Cache-Control"] = SHARED
        return HttpResponse(status=303, headers=headers)
    # N2C describes a withdrawn name like any other. `answer.record` is the recorded name, if any.
    wants_tombstone = answer.is_withdrawn and answer.service != "N2C"
    if answer.record and wants_tombstone and for_browser:
        return show_name(request, answer.record.urn, status=410)
    # If the URL's host comes from the URN itself, anyone could make this site redirect to any host.
    # So a browser is only shown the URL.
    if answer.resolution.chosen_by_name and for_browser:
        return render(request, "public/destination.html", {"url": answer.resolution.url})
    return _answer_without_redirect(request, text, answer)


def _miss(request: HttpRequest, text: str, fault: Unresolvable) -> HttpResponse:
    """Reply to a URN that cannot be resolved.

    The reply gives the reason. Where they are known, it adds the name that was probably meant, and
    the branch to which the URN would belong.
    """
    status = 400 if fault.invalid else 404
    branch = None
    if isinstance(fault, NotRecorded):
        branch = fault.branch
        if request.method == "GET":
            counting.count_unknown(fault.branch, fault.name)
    if is_browser(request):
        return show_wrong_link(request, text, fault.message, status)
    more = {"did_you_mean": name_meant_by(text, nid_index.current()), "branch": branch}
    return problem(status, fault.message, **{key: each for key, each in more.items() if each})


def _answer_without_redirect(
    request: HttpRequest, text: str, answer: ResolverAnswer
) -> HttpResponse:
    """Answer with a tombstone, a list of URLs, or a description in JSON."""
    index = nid_index.current()
    verdict = check_urn(text, index.entries)
    # Answer with the equivalence key, so that all spellings of a name get the same reply.
    key = verdict.equivalence_key
    record = None
    if answer.record and key:
        # Load all the name's public fields, as a dictionary in the form that the API gives.
        # `assigned_name` is the URN as it was spelt, without any "?+", "?=" or "#" part.
        record = public_records({verdict.assigned_name: key}, index).get(verdict.assigned_name)
    if record and answer.is_withdrawn and answer.service != "N2C":
        detail = f"{record['urn']} has been withdrawn: {record['reason']}"
        tombstone_fields = {field.key: record[field.key] for field in TOMBSTONE}
        response = problem(410, detail, urn=record["urn"], **tombstone_fields)
        return cite_as(response, Name(urn=record["urn"]))  # This adds a Link header.
    urls = [] if answer.is_withdrawn else answer.urls
    if answer.service == "N2Ls":
        lines = "".join(f"{line}\r\n" for line in (f"# {key}", *urls))
        return HttpResponse(lines, content_type="text/uri-list")
    namespace = request.build_absolute_uri(reverse("api:namespace", args=[verdict.nid]))
    return JsonResponse({"urn": key, "namespace": namespace, "locators": urls, "name": record})
