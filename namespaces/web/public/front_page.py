"""The front page: one box that takes a NID, words, a prefix or a whole URN."""

from typing import Any

from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.caching import nid_index
from namespaces.models import Namespace
from namespaces.names.reading.lookup import find_branch, with_records
from namespaces.presenting.typed_urns import suggested_urn
from namespaces.presenting.view_shortcuts import page_of, past_the_read_cache
from namespaces.web.drafts.forms import SearchForm
from namespaces.workflow.requests.findings import nid_findings
from urnkit.grammar import check_urn
from urnkit.urn import has_errors, is_nid
from urnkit.urn.typed import unwrap

from .search_results import near_nids, snippet

MOST_SNIPPETS = 25


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    status = 200 if form.is_valid() else 400
    chosen = {key: value for key, value in form.cleaned_data.items() if value}
    context: dict[str, Any] = {"form": form, "is_search": bool(chosen)}
    typed = chosen.pop("q", "")
    query = unwrap(typed) if "urn:" in typed.lower() else typed
    index, has_names = nid_index.current(), False
    context |= {
        "tidied": query != typed and query,
        "suggestion": suggested_urn(query, index.entries),
    }
    if query[:4].lower() == "urn:":
        nid, _, nss = query[4:].partition(":")
        has_names = nid.lower() in index.branches
        branch = context["branch"] = find_branch(query) if has_names else None
        (result,) = with_records([check_urn(query, index.entries)], index)
        if nss and (result["name"] or not branch):
            context["result"] = result
        query = nid
    page = page_of(request, Namespace.objects.filter(**chosen).search(query[:200]), 200)
    if is_nid(query) and query not in index.nids:
        findings = nid_findings(query)
        context |= {"nid": query.lower(), "is_free": not has_errors(findings), "findings": findings}
        context["near"] = near_nids(query, index.entries)
    first = list(page)[:MOST_SNIPPETS] if query else []
    prefetch_related_objects(first, "current")
    snippets = {namespace: snippet(namespace, query) for namespace in first}
    context |= {"page": page, "rows": [(namespace, snippets.get(namespace)) for namespace in page]}
    response = render(request, "public/home.html", context, status=status)
    return past_the_read_cache(request, response) if has_names else response
