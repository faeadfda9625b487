"""The views of /v2/, which imitates the URN service of the German National Library (DNB).

There is one for each route and method in `routes.ROUTES`. A view takes the request and the
still-encoded parts of its path. It returns a DnbReply, whose body Shapes builds, or raises
DnbError.

The caller is a maintainer or a depositor. Several of them can give URLs to one name, and a write
replaces only the caller's own. So to add a URL or change its priority, a view reads the caller's
URLs, changes one, and writes them all. They are passed around as `priorities`, a dict such as
{"https://example.org/1": 5}. The URL with the highest priority comes first in the name.

After a move, a client may still send a name's old URL. `addresses_for(name, by).meant_by(url)`
turns that into the new one.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote

from django.http import HttpRequest

from namespaces.locks import names_lock
from namespaces.models import Branch, Name, NameState
from namespaces.names.reading.branch_lookup import branch_meant_by, branch_of, find_branch
from namespaces.names.reading.lookup import find_name
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import suggest_names
from namespaces.names.writing.plans import CREATED
from namespaces.names.writing.problems import RowsRefused, RowWarning

from .requests import (
    DnbError,
    address_at,
    authenticate,
    json_body,
    name_at,
    priorities_in,
    successor_in,
)
from .shapes import Shapes
from .updating import (
    addresses_for,
    by_priority,
    locked_name,
    may_take_over,
    own_priorities,
    update_name,
    write_own_urls,
)

MOST_SUGGESTIONS = 50


class DnbReply(NamedTuple):
    status: int
    body: Any = None
    warnings: Sequence[RowWarning] = ()


def create_name(request: HttpRequest) -> DnbReply:
    """Record a new name. One that exists gets a 409, unless the caller may take it over.

    To take a name over is to become its owner in place of the maintainers. Only a depositor with
    the setting `takes_over` may do so.
    """
    by = authenticate(request)
    data = json_body(request, dict)
    priorities = priorities_in(data.get("urls") or [])
    if not priorities:
        raise DnbError(400, "Give at least one address, in “urls”.")
    urn = data.get("urn")
    existing = find_name(urn.strip()) if isinstance(urn, str) else None
    if existing and existing.is_public:
        with names_lock(existing.namespace.nid):
            existing.refresh_from_db()
            if may_take_over(existing, by, priorities):
                warnings = write_own_urls(existing, by, priorities)
                return DnbReply(201, Shapes(request).urn(existing), warnings)

    row = {"urn": urn, "urls": by_priority(priorities)}
    try:
        (write,) = write_names([row], by, as_depositor=True, priorities=priorities)
    except RowsRefused as refusal:
        # A name that is someone else's would give a 403. A depositor of its branch gets a 409.
        is_someone_elses = refusal.problems[0].code == "not-yours"
        if is_someone_elses and existing and by.depositors_in(branch_of(existing)):
            raise DnbError(409, f"{urn} is taken.") from None
        raise
    if write.outcome != CREATED:
        raise DnbError(409, f"{write.urn} is recorded already.")
    name = Name.objects.get(key=write.keyed.key)
    return DnbReply(201, Shapes(request).urn(name), write.advice)


def read_name(request: HttpRequest, urn: str) -> DnbReply:
    return DnbReply(200, Shapes(request).urn(name_at(urn)))


def set_successor(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    data = json_body(request, dict)
    with locked_name(urn) as name:
        # A client may send back the whole object that it has read. Its other keys are ignored.
        unknown = data.keys() - Shapes(request).urn(name).keys()
        if unknown:
            raise DnbError(400, f"Only “successor” can be changed, and not {min(unknown)[:40]!a}.")
        changes = {}
        if "successor" in data:
            changes["successor"] = successor_in(data["successor"])
        update_name(name, by, changes)
    return DnbReply(204)


def list_urls(request: HttpRequest, urn: str) -> DnbReply:
    name = name_at(urn)
    return DnbReply(200, Shapes(request).collection(name, name.urls, "urls"))


def list_own_urls(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    name = name_at(urn)
    return DnbReply(200, Shapes(request).collection(name, own_priorities(name, by), "my-urls"))


def replace_own_urls(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    with locked_name(urn) as name:
        priorities = priorities_in(json_body(request, list))
        warnings = write_own_urls(name, by, priorities)
    return DnbReply(204, None, warnings)


def add_url(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    with locked_name(urn) as name:
        added = priorities_in([json_body(request, dict)])
        (url_as_sent,) = added
        url = addresses_for(name, by).meant_by(url_as_sent)  # This differs if the URL has moved.
        had_url = url in name.urls
        # The write comes first, since it checks the caller's rights. An error below rolls it back.
        warnings = write_own_urls(name, by, own_priorities(name, by) | added)
        if had_url:
            raise DnbError(409, "The name has this address already.")
        if url not in name.urls:  # The write has reloaded `name`, and still the URL is missing.
            raise DnbError(409, "A maintainer has removed this address, so it stays out.")
    return DnbReply(201, Shapes(request).urls(name, [url])[0], warnings)


def read_url(request: HttpRequest, urn: str, encoded: str) -> DnbReply:
    name = name_at(urn)
    if name.state == NameState.WITHDRAWN:
        raise DnbError(404, "The name has been withdrawn, so it has no addresses.")
    return DnbReply(200, Shapes(request).urls(name, [address_at(encoded, name)])[0])


def set_priority(request: HttpRequest, urn: str, encoded: str) -> DnbReply:
    by = authenticate(request)
    data = json_body(request, dict)
    with locked_name(urn) as name:
        addresses = addresses_for(name, by)
        url_as_sent = address_at(encoded, name, addresses.meant_by)
        url = addresses.meant_by(url_as_sent)  # This differs if the URL has moved.
        changes_url = data.get("url", url) != url
        if "priority" not in data or changes_url:
            raise DnbError(400, "Give a “priority”, which is all that can be changed here.")
        own = own_priorities(name, by)
        if url not in own:
            raise DnbError(403, "Only whoever gave an address can change its priority.")
        priorities = own | priorities_in([{"url": url, "priority": data["priority"]}])
        warnings = write_own_urls(name, by, priorities)
    return DnbReply(204, None, warnings)


def remove_url(request: HttpRequest, urn: str, encoded: str) -> DnbReply:
    by = authenticate(request)
    with locked_name(urn) as name:
        given = address_at(encoded, name, addresses_for(name, by).meant_by)
        warnings = update_name(name, by, {"remove_urls": [given]})
    return DnbReply(204, None, warnings)


def read_branch(request: HttpRequest, prefix: str) -> DnbReply:
    """Describe a branch, which the DNB calls a namespace."""
    return DnbReply(200, Shapes(request).namespace(_branch_at(prefix)))


def suggest_urns(request: HttpRequest, prefix: str) -> DnbReply:
    by = authenticate(request)
    branch = _branch_at(prefix)
    count = request.GET.get("count", "1")
    if count not in map(str, range(1, MOST_SUGGESTIONS + 1)):
        raise DnbError(400, f"“count” is a whole number from 1 to {MOST_SUGGESTIONS}.")
    urns = suggest_names(branch, by, int(count))
    return DnbReply(200, Shapes(request).suggestion(branch, urns))


def _branch_at(segment: str) -> Branch:
    """Return the branch whose prefix is in a part of the path.

    The DNB leaves out a prefix's final hyphen, so "urn:nbn:de:1" is first tried as "urn:nbn:de:1-".
    It is then tried as it is, and last with any other separator added (`branch_meant_by`).
    """
    prefix = unquote(segment)
    for text in (prefix, prefix.rstrip("/")):
        if found := find_branch(f"{text}-") or find_branch(text) or branch_meant_by(text):
            return found
    raise DnbError(404, "No branch here has that prefix.")
