"""The front page, with its search box and the results of a search.

The box takes a NID, some words, a prefix or a whole URN. It finds namespaces, recorded names and
branches, which the page calls registers. Only a namespace with branches can have recorded names.

The view first checks the query if it is a URN, or else searches the names and branches. It then
lists the namespaces that match. Last, if the query could be a new NID, it says if that is free.
"""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.caching import nid_index
from namespaces.models import Kind, Namespace, Origin, Status
from namespaces.names.reading.branch_lookup import find_branch
from namespaces.names.reading.checks import with_records
from namespaces.names.reading.search import search_registers
from namespaces.presenting.verdicts import near_nids, suggested_urn
from namespaces.presenting.view_shortcuts import page_of
from namespaces.workflow.requests.findings import nid_findings
from registry.http.read_only import allow_read_cache
from registry.http.resolver_links import is_resolving
from urnkit.grammar import check_urn
from urnkit.urn import has_errors, is_nid, limits
from urnkit.urn.typed import unwrap

from . import resolver, welcome
from .snippets import with_snippets


class SearchForm(forms.Form):
    q = forms.CharField(required=False, max_length=limits.URN_LENGTH)
    kind = forms.ChoiceField(choices=[("", "Any"), *Kind.choices], required=False)
    status = forms.ChoiceField(choices=[("", "Any"), *Status.choices], required=False)
    origin = forms.ChoiceField(choices=[("", "Any"), *Origin.choices], required=False)

    def filters_in_use(self) -> list[str]:
        """Return the label of each chosen filter, to show while the filters are folded away."""
        labels = dict([*Kind.choices, *Status.choices, *Origin.choices])
        chosen = [self.cleaned_data.get(key) for key in ("kind", "status", "origin")]
        return [str(labels[value]) for value in chosen if value]


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if is_resolving(request):  # a link such as /?identifier=urn:example:a
        return resolver.resolve(request)
    form = SearchForm(request.GET)
    status = 200 if form.is_valid() else 400
    filters = {key: value for key, value in form.cleaned_data.items() if value}
    context: dict[str, Any] = {"form": form, "is_search": bool(filters)}
    typed = filters.pop("q", "")  # What remains is for the database, as in {"kind": "formal"}.
    index = nid_index.current()
    query = _tidied(typed)
    context["tidied"] = query if query != typed else ""
    context["suggestion"] = suggested_urn(query)  # the URN for a bare identifier, such as an ISBN

    # `index.branches` is keyed by the NIDs that have branches, and so may have recorded names.
    if _starts_like_urn(query):
        nid, _, nss = query[len("urn:") :].partition(":")
        may_show_names = nid.lower() in index.branches
        branch = context["branch"] = find_branch(query) if may_show_names else None
        (result,) = with_records([check_urn(query, index.entries)], index)
        # Show the URN's verdict, unless the query is only a NID or only a branch's prefix.
        is_only_a_prefix = branch and not result.name
        if nss and not is_only_a_prefix:
            context["result"] = result
        # The rest of the view is about namespaces, so "urn:isbn:123" goes on as the query "isbn".
        query = nid
    else:
        may_show_names = bool(query and index.branches)
        if may_show_names:
            context["found"] = search_registers(query[:200])

    listed = Namespace.objects.filter(**filters)
    if not context["is_search"]:
        # The site's own namespaces are shown separately, above this list.
        listed = listed.filter(origin=Origin.IANA)
    # With `or_some`, if no namespace has all the words, those that have some of them are listed.
    page = page_of(request, listed.search(query[:200], or_some=True), 200)
    is_plain_visit = not (context["is_search"] or form.errors or page.has_previous())
    if is_plain_visit:  # Welcome the visitor with a URN to try, and with what this site keeps.
        context |= {"example": welcome.example(), "kept": welcome.kept_here()}

    # The visitor may want to register the query as a NID, so say whether it is free. That is
    # skipped if it is registered, is an identifier such as an ISBN, or has found names or branches.
    found = context.get("found")
    is_recorded = found is not None and bool(found.names or found.branches)
    is_identifier = context["suggestion"] is not None
    if is_nid(query) and query not in index.nids and not (is_identifier or is_recorded):
        findings = nid_findings(query)
        context |= {"nid": query.lower(), "is_free": not has_errors(findings), "findings": findings}
        top_result = page[0].nid if page else None
        context["near"] = [near for near in near_nids(query, index.entries) if near != top_result]
    # Names and branches are shown before namespaces, unless the query is a registered NID or this
    # is a later page of the results.
    context["namespaces_first"] = bool(page) and (query in index.nids or page.has_previous())
    context |= {"page": page, "rows": with_snippets(list(page), query)}
    response = render(request, "public/home.html", context, status=status)
    # Writing a name does not clear the cache, so a page that may show names must not be cached.
    if not may_show_names:
        allow_read_cache(request)
    return response


def _starts_like_urn(text: str) -> bool:
    return text[:4].lower() == "urn:"


def _tidied(typed: str) -> str:
    """Return a URN without the link or punctuation around it, and any other query as it is."""
    unwrapped = unwrap(typed)
    query = unwrapped if _starts_like_urn(unwrapped) else typed
    # A branch's prefix can end in a full stop. Keep the final punctuation if that finds a branch.
    with_ending = unwrap(typed, ends="")
    if query != with_ending and _starts_like_urn(query) and find_branch(with_ending):
        return with_ending
    return query
