"""A branch's public pages: the list of its names, its About page, and its downloads."""

from itertools import chain

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from namespaces.caching import invalidation
from namespaces.lists.files.csv_export import csv_chunks
from namespaces.lists.files.xml_export import mapping_chunks, set_spec
from namespaces.models import Branch, HistoryEntry, NameState, Standing
from namespaces.names.branches.confirmations import is_due_soon
from namespaces.names.branches.narrowing import pattern_of
from namespaces.names.reading.branch_lookup import branch_meant_by, find_branch
from namespaces.names.reading.counts import count_public
from namespaces.names.reading.history_entries import public_history
from namespaces.names.reading.listing import NameListing
from namespaces.presenting.register import register_table
from namespaces.presenting.view_shortcuts import branch_file, page_of
from namespaces.rights import Actor, maintainers_of
from registry.accounts.current_user import account_of
from urnkit.urn.typed import unwrap

NAMES_A_PAGE = 1_000
MOST_HISTORY = 20


@require_safe
def detail(request: HttpRequest, prefix: str) -> HttpResponse:
    branch = find_branch(prefix)
    if branch is None:
        # Terminals and mail programs drop a final ":" from a link, so try adding a separator.
        if meant := branch_meant_by(prefix):
            return redirect(meant)
        raise Http404("No branch has that prefix.")
    reader = Actor(account_of(request))
    state = request.GET.get("state", "")
    # `unwrap` strips a link, brackets or quotes from around a pasted URN.
    words = unwrap(request.GET.get("q", ""))[:200]
    # The page's one filter, `?state=`, takes either a state, such as "withdrawn", or a standing,
    # such as "deprecated".
    state_filter = {}
    if state in NameState.values:
        state_filter["state"] = state
    if state in Standing.values:
        state_filter["standing"] = state
    listing = NameListing(branch.prefix, reader, words=words, **state_filter)
    names, next_after, is_ready = listing.register_page(request.GET.get("after", ""), NAMES_A_PAGE)
    count, is_exact = count_public(branch.prefix)
    context = {
        "branch": branch,
        "children": branch.children.count(),
        "table": register_table(names, branch) if names else None,
        "count": count if is_exact else round(count, -3),  # to the nearest thousand
        "is_exact": is_exact,
        "next_after": next_after,  # `?after=` for the next page, or None on the last
        "is_ready": is_ready,  # False if the list ends early, since its index is still being built
        "words": words,
        "state": state,
        "is_search": bool(words or state_filter),
        "depositors": branch.depositors.filter(is_active=True),  # the repositories that feed it
    }
    if reader.maintains(branch):
        # Some branches must confirm each year that they are still maintained.
        context |= {"maintains": True, "must_confirm": is_due_soon(branch)}
    return render(request, "branches/branch.html", context)


@require_safe
def about(request: HttpRequest, pk: int) -> HttpResponse:
    """Show who keeps the branch, how to get a name, the branches within it and its history."""
    branch = get_object_or_404(Branch, pk=pk)
    context = {
        "branch": branch,
        "maintains": Actor(account_of(request)).maintains(branch),
        "maintainers": maintainers_of(branch),
        "depositors": branch.depositors.filter(is_active=True),
        "pattern": pattern_of(branch),
        "set_spec": set_spec(branch.prefix),  # the branch's name as a set in OAI-PMH
        "page": page_of(request, branch.children.all(), 100),
        "history": public_history(branch, request.GET.get("history", 1), MOST_HISTORY),
    }
    return render(request, "branches/about.html", context)


@require_safe
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    branch = get_object_or_404(Branch, pk=pk)
    # Without the byte-order mark, Excel would not take the file for UTF-8.
    names = csv_chunks(NameListing(branch.prefix, Actor(account_of(request))))
    return branch_file(chain(["\ufeff"], names), branch, ".csv")


@require_safe
def mapping(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Send the branch's names and URLs, in the XML format that Sweden's national resolver reads.

    The ETag changes only when the registry or one of the namespace's names does. Until then, a
    resolver that polls the file gets a 304.
    """
    branch = get_object_or_404(Branch, pk=pk)
    entries = HistoryEntry.objects.filter(namespace=branch.namespace_id, public=True)
    latest = entries.values_list("pk", flat=True).last()
    # `everything` is the stamp that expires all caches whenever the registry changes.
    etag = f'"{invalidation.current().everything.hex}-{latest}"'
    chunks = mapping_chunks(branch.prefix)
    return StreamingHttpResponse(chunks, "text/xml; charset=utf-8", headers={"ETag": etag})
