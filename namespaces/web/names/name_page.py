"""A name's permanent page. If the name is withdrawn, the page stays and says why."""

from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.caching import nid_index
from namespaces.models import BranchRequest, Health, Name
from namespaces.names.reading.addressbook import Addressbook
from namespaces.names.reading.branch_lookup import branch_of, may_see
from namespaces.names.reading.columns import columns_of
from namespaces.names.reading.history_entries import public_history
from namespaces.names.reading.lookup import find_name
from namespaces.names.reading.replacements import predecessors_of, replacement_from, successor_of
from namespaces.names.reading.resolution import resolve_name
from namespaces.rights import Actor
from registry.accounts.current_user import account_of
from registry.http.resolver_links import raw_path, spellings_in
from urnkit.grammar import Unresolvable

from .wrong_link import show_wrong_link

UNKNOWN = "No such name is recorded here."


@require_safe
def detail(request: HttpRequest, urn: str) -> HttpResponse:
    """Show the name in the URL.

    A URN can contain percent signs, so the path may or may not need decoding. Try the likelier
    spelling first, and the other if that finds nothing.
    """
    likelier, other = spellings_in(raw_path(request).removeprefix("/names/"))
    if likelier != other:
        name = find_name(likelier)
        if name is None or not may_see(Actor(account_of(request)), name):
            return show_name(request, other)
    return show_name(request, likelier)


def show_name(request: HttpRequest, urn: str, status: int = 200) -> HttpResponse:
    name = find_name(urn)
    reader = Actor(account_of(request))
    if name is None or not may_see(reader, name):
        return show_wrong_link(request, urn, UNKNOWN, 404)
    branch = branch_of(name)
    maintains = reader.maintains(branch)
    columns = [(each, name.fields.get(each.key)) for each in columns_of(branch)]
    successor = successor_of(name)
    addresses = Addressbook([name]).addresses_of(name)
    context = {
        "name": name,
        "branch": branch,
        "addresses": addresses,
        "are_all_broken": {each.health for each in addresses} == {Health.BROKEN},
        "maintains": maintains,
        "is_registrar": reader.is_registrar,
        "values": [(column, value) for column, value in columns if value],
        "successor": successor,
        "history": public_history(name, request.GET.get("history", 1)),
    }
    if name.state == "withdrawn" or name.standing == "deprecated":
        context["replacement"] = replacement_from(successor)
    if name.is_public:
        context["predecessors"] = predecessors_of(name)
    else:
        # The name is reserved. Someone may have asked for it, and be waiting for an answer.
        context["wish"] = BranchRequest.objects.filter(held=name).first()
        # To the public a reserved name looks unrecorded, so a resolver may send them elsewhere.
        with suppress(Unresolvable):
            context["elsewhere"] = resolve_name(name.urn, nid_index.current()).resolution.url
    page = render(request, "names/name.html", context, status=status)
    return cite_as(page, name) if name.is_public else page


def cite_as(response: HttpResponse, name: Name) -> HttpResponse:
    """Tell programs which link to cite (RFC 8574)."""
    response["Link"] = f'<{settings.SITE_URL}{name.resolver_address()}>; rel="cite-as"'
    return response
