"""The views of /v2/, which imitates the URN service of the German National Library (DNB).

There is one for each route and method in `routes.ROUTES`. A view takes the request and the
still-encoded parts of its path. It returns a DnbReply, or raises DnbError.

The caller is a maintainer or a depositor. Several of them can give URLs to one name, and a write
replaces only the caller's own. So to add a URL or change its priority, a view reads the caller's
URLs, changes one, and writes them all. They are passed around as `priorities`, a dict such as
{"https://example.org/1": 5}. The URL with the highest priority comes first in the name.

`vars(name)` gives a name's field values as a dict, which is the form that `names.writing` takes.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import unquote

from django.http import HttpRequest

from namespaces.locks import names_lock
from namespaces.models import Branch, Name, NameState
from namespaces.names.reading.branch_lookup import branch_meant_by, branch_of, find_branch
from namespaces.names.reading.lookup import find_name
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.depositor_rights import depositor_among
from namespaces.names.writing.deposits import Addresses
from namespaces.names.writing.minting import suggest_names
from namespaces.names.writing.move_rules import BranchMoveRules
from namespaces.names.writing.owners import taken_over
from namespaces.names.writing.plans import CREATED
from namespaces.names.writing.problems import RowsRefused, RowWarning
from namespaces.rights import Actor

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

MOST_SUGGESTIONS = 50


class DnbReply(NamedTuple):
    status: int
    body: Any = None
    warnings: Sequence[RowWarning] = ()


def create(request: HttpRequest) -> DnbReply:
    """Record a new name. One that exists gets a 409, unless the caller may take it over."""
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
            if _may_take_over(existing, by, priorities):
                warnings = _write_own_urls(existing, by, priorities)
                return DnbReply(201, Shapes(request).urn(existing), warnings)

    row = {"urn": urn, "urls": _by_priority(priorities)}
    try:
        (write,) = write_names([row], by, as_depositor=True, priorities=priorities)
    except RowsRefused as refusal:
        # If another depositor of the same branch has the name, answer 409 (taken) in place of 403.
        is_someone_elses = refusal.problems[0].code == "not-yours"
        if is_someone_elses and existing and by.depositors_in(branch_of(existing)):
            raise DnbError(409, f"{urn} is taken.") from None
        raise
    if write.outcome != CREATED:
        raise DnbError(409, f"{write.urn} is recorded already.")
    name = Name.objects.get(key=write.keyed.key)
    return DnbReply(201, Shapes(request).urn(name), write.advice)


def read(request: HttpRequest, urn: str) -> DnbReply:
    return DnbReply(200, Shapes(request).urn(name_at(urn)))


def set_successor(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    data = json_body(request, dict)
    with _locked_name(urn) as name:
        # A client may send back the whole object that it has read. Its other keys are ignored.
        unknown = data.keys() - Shapes(request).urn(name).keys()
        if unknown:
            raise DnbError(400, f"Only “successor” can be changed, and not {min(unknown)[:40]!a}.")
        changes = {}
        if "successor" in data:
            changes["successor"] = successor_in(data["successor"])
        _write(name, by, changes)
    return DnbReply(204)


def urls(request: HttpRequest, urn: str) -> DnbReply:
    name = name_at(urn)
    return DnbReply(200, Shapes(request).collection(name, name.urls, "urls"))


def own_urls(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    name = name_at(urn)
    return DnbReply(200, Shapes(request).collection(name, _own_priorities(name, by), "my-urls"))


def replace_own_urls(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    with _locked_name(urn) as name:
        priorities = priorities_in(json_body(request, list))
        warnings = _write_own_urls(name, by, priorities)
    return DnbReply(204, None, warnings)


def add_url(request: HttpRequest, urn: str) -> DnbReply:
    by = authenticate(request)
    with _locked_name(urn) as name:
        added = priorities_in([json_body(request, dict)])
        (url_as_sent,) = added
        url = _addresses(name, by).meant_by(url_as_sent)  # This differs if the URL has moved.
        had_url = url in name.urls
        # The write comes first, since it checks the caller's rights. An error below rolls it back.
        warnings = _write_own_urls(name, by, _own_priorities(name, by) | added)
        if had_url:
            raise DnbError(409, "The name has this address already.")
        if url not in name.urls:  # The write has reloaded `name`, and still the URL is missing.
            raise DnbError(409, "A maintainer has removed this address, so it stays out.")
    return DnbReply(201, Shapes(request).urls(name, [url])[0], warnings)


def url(request: HttpRequest, urn: str, encoded: str) -> DnbReply:
    name = name_at(urn)
    if name.state == NameState.WITHDRAWN:
        raise DnbError(404, "The name has been withdrawn, so it has no addresses.")
    return DnbReply(200, Shapes(request).urls(name, [address_at(encoded, name)])[0])


def set_priority(request: HttpRequest, urn: str, encoded: str) -> DnbReply:
    by = authenticate(request)
    data = json_body(request, dict)
    with _locked_name(urn) as name:
        addresses = _addresses(name, by)
        url_as_sent = address_at(encoded, name, addresses.meant_by)
        url = addresses.meant_by(url_as_sent)  # This differs if the URL has moved.
        changes_url = data.get("url", url) != url
        if "priority" not in data or changes_url:
            raise DnbError(400, "Give a “priority”, which is all that can be changed here.")
        own = _own_priorities(name, by)
        if url not in own:
            raise DnbError(403, "Only whoever gave an address can change its priority.")
        priorities = own | priorities_in([{"url": url, "priority": data["priority"]}])
        warnings = _write_own_urls(name, by, priorities)
    return DnbReply(204, None, warnings)


def remove_url(request: HttpRequest, urn: str, encoded: str) -> DnbReply:
    by = authenticate(request)
    with _locked_name(urn) as name:
        given = address_at(encoded, name, _addresses(name, by).meant_by)
        warnings = _write(name, by, {"remove_urls": [given]})
    return DnbReply(204, None, warnings)


def namespace(request: HttpRequest, prefix: str) -> DnbReply:
    """Describe a branch, which the DNB calls a namespace."""
    return DnbReply(200, Shapes(request).namespace(_branch_at(prefix)))


def suggestion(request: HttpRequest, prefix: str) -> DnbReply:
    by = authenticate(request)
    branch = _branch_at(prefix)
    count = request.GET.get("count", "1")
    if count not in map(str, range(1, MOST_SUGGESTIONS + 1)):
        raise DnbError(400, f"“count” is a whole number from 1 to {MOST_SUGGESTIONS}.")
    urns = suggest_names(branch, by, int(count))
    return DnbReply(200, Shapes(request).suggestion(branch, urns))


@contextmanager
def _locked_name(urn: str) -> Iterator[Name]:
    """Yield a name under its namespace's lock. Any exception rolls back what was written."""
    name = name_at(urn)
    with names_lock(name.namespace.nid):
        name.refresh_from_db()
        yield name


def _write_own_urls(name: Name, by: Actor, priorities: dict[str, int]) -> Sequence[RowWarning]:
    """Replace the caller's URLs by these, each with its priority, and return any warnings."""
    return _write(name, by, {"urls": _by_priority(priorities)}, priorities)


def _write(
    name: Name, by: Actor, changes: dict[str, Any], priorities: dict[str, int] | None = None
) -> Sequence[RowWarning]:
    """Update and reload a name, and return any warnings.

    Call this under the names' lock. The result is checked only after the write, and the lock's
    transaction is what undoes the write if a check raises.
    """
    row = {"urn": name.urn, **changes}
    (write,) = write_names([row], by, update=True, as_depositor=True, priorities=priorities or {})
    name.refresh_from_db()
    if name.state == NameState.WITHDRAWN:
        raise DnbError(409, f"{name} has been withdrawn, so it takes no changes.")
    changes_urls = "urls" in changes or "remove_urls" in changes
    if changes_urls and not name.urls:
        raise DnbError(400, "That would leave the name with no address.")
    return write.advice


def _may_take_over(name: Name, by: Actor, given: Iterable[str]) -> bool:
    """Return whether registering a recorded name again makes the caller its depositor.

    The name must have no depositor yet. The caller must be a depositor with the setting
    `takes_over`, which lets it become the owner of names that the maintainers have recorded.

    If the name has URLs, the `given` URLs must also include one of them. A client that numbers its
    own names may have hit on the name of another work, and it relies on a 409 to learn that.
    """
    addresses = _addresses(name, by)
    has_setting = addresses.depositor is not None and addresses.depositor.takes_over
    if name.depositor_id or not has_setting:
        return False
    return not name.urls or any(addresses.meant_by(url) in addresses.urls for url in given)


def _addresses(name: Name, by: Actor) -> Addresses:
    """Return a name's addresses from the caller's side: which are its own, and which have moved."""
    branch = branch_of(name)
    depositor = depositor_among(by.depositors_in(branch), vars(name))
    moves = BranchMoveRules(branch).at(name.key, depositor)
    # If a write would make the caller the name's depositor, `taken_over` returns the values that
    # the name would then have, and otherwise {}. So such a name counts as the caller's already.
    record = vars(name) | taken_over(depositor, vars(name), moves)
    return Addresses(record, depositor, moves)


def _own_priorities(name: Name, by: Actor) -> dict[str, int]:
    """Return the priority of each of the caller's own addresses."""
    branch = branch_of(name)
    depositors = by.depositors_in(branch)
    if depositors:  # Someone who is both a depositor and a maintainer acts as the depositor here.
        may_write = depositor_among(depositors, vars(name)) is not None
    else:
        may_write = by.maintains(branch)
    if not may_write:
        return {}
    addresses = _addresses(name, by)
    return {url: addresses.priority_of(url) for url in addresses.own}


def _by_priority(priorities: dict[str, int]) -> list[str]:
    """Return the URLs, with the highest priority first."""
    return sorted(priorities, key=lambda url: -priorities[url])


def _branch_at(segment: str) -> Branch:
    """Return the branch whose prefix is in a part of the path.

    The DNB leaves out a prefix's final hyphen, so "urn:nbn:de:1" is first tried as "urn:nbn:de:1-".
    """
    prefix = unquote(segment)
    for text in (prefix, prefix.rstrip("/")):
        if found := find_branch(f"{text}-") or find_branch(text) or branch_meant_by(text):
            return found
    raise DnbError(404, "No branch here has that prefix.")
