"""A name's permanent page, which becomes its tombstone once it is withdrawn."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.names.reading.lookup import branch_of, find_name, may_see
from namespaces.rights import Actor
from registry.accounts.current_user import account_of

UNKNOWN = "No such name is recorded here."


@require_safe
def detail(request: HttpRequest, urn: str) -> HttpResponse:
    return show_name(request, urn)


def show_name(request: HttpRequest, urn: str, status: int = 200) -> HttpResponse:
    name, reader = find_name(urn), Actor(account_of(request))
    if name is None or not may_see(reader, name):
        raise Http404(UNKNOWN)
    branch = branch_of(name)
    maintains = reader.maintains(branch)
    context = {
        "name": name,
        "branch": branch,
        "maintains": maintains,
        "is_registrar": reader.is_registrar,
        "history": name.public_history()[::-1],
    }
    return render(request, "names/name.html", context, status=status)
