"""The front page: one box that takes a NID, words or a whole URN."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.caching import nid_index
from namespaces.grammar import check_urn
from namespaces.models import Namespace
from namespaces.presenting.view_shortcuts import page_of
from namespaces.urn import has_errors, is_nid
from namespaces.workflow.findings import nid_findings

from .forms import SearchForm


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    status = 200 if form.is_valid() else 400
    chosen = {key: value for key, value in form.cleaned_data.items() if value}
    context: dict[str, Any] = {"form": form, "is_search": bool(chosen)}
    query = chosen.pop("q", "")
    known = nid_index.current()
    if query[:4].lower() == "urn:":
        nid, _, nss = query[4:].partition(":")
        if nss:
            context["result"] = check_urn(query, known.entries)
        query = nid
    if is_nid(query) and query not in known.nids:
        findings = nid_findings(query)
        context |= {"nid": query.lower(), "is_free": not has_errors(findings), "findings": findings}
    rows = Namespace.objects.filter(**chosen).search(query[:200])
    return render(
        request, "home.html", context | {"page": page_of(request, rows, 200)}, status=status
    )
