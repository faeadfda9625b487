"""A branch's page: who maintains it, its children and its names."""

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from namespaces.models import Branch, NameState
from namespaces.names.branches.confirmations import is_due_soon
from namespaces.names.reading.listing import NameListing
from namespaces.names.reading.lookup import branch_meant_by, find_branch
from namespaces.presenting.view_shortcuts import csv_download, page_of
from namespaces.rights import Actor, maintainers_of
from namespaces.web.names.forms import AddForm, RecordForm, UploadForm
from registry.accounts.current_user import account_of
from urnkit.urn.typed import unwrap

NAMES_A_PAGE = 50
MOST_HISTORY = 20


@require_safe
def detail(request: HttpRequest, prefix: str) -> HttpResponse:
    branch = find_branch(prefix)
    if branch is None:
        # Terminals and mail programs leave the punctuation at its end out of a link.
        if meant := branch_meant_by(prefix):
            return redirect(meant)
        raise Http404("No branch has that prefix.")
    reader, state = Actor(account_of(request)), request.GET.get("state", "")
    words = unwrap(request.GET.get("q", ""))[:200]
    listing = NameListing(branch.prefix, reader, state if state in NameState.values else "", words)
    names, next_after = listing.page(request.GET.get("after", ""), NAMES_A_PAGE)
    context = {
        "branch": branch,
        "maintainers": maintainers_of(branch),
        "page": page_of(request, branch.children.all(), 100),
        "names": names,
        "next_after": next_after,
        "words": words,
        "state": state,
        "history": branch.history.select_related("actor").reverse()[:MOST_HISTORY],
        "may_take_back": reader.may_take_back(branch),
        "is_registrar": reader.is_registrar,
    }
    if reader.maintains(branch):
        context |= {
            "maintains": True,
            "must_confirm": is_due_soon(branch),
            "add_form": AddForm(initial={"urn": branch.spelling}),
            "mint_form": RecordForm(auto_id="mint_%s"),
            "upload_form": UploadForm(),
        }
    return render(request, "branches/branch.html", context)


@require_safe
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    branch = get_object_or_404(Branch, pk=pk)
    # Without the byte-order mark, Excel would not take the file for UTF-8.
    response = csv_download(NameListing(branch.prefix, Actor(account_of(request))), first="\ufeff")
    name = "-".join(filter(None, branch.prefix.replace("/", ":").split(":")))[:100]
    response["Content-Disposition"] = str(content_disposition_header(True, f"{name}.csv"))
    return response
