"""What each route does. A function returns its status, its body and any warnings."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import unquote

from django.http import HttpRequest

from namespaces.locks import names_lock
from namespaces.models import Branch, Name, NameState
from namespaces.names.reading.lookup import branch_meant_by, branch_of, find_branch, find_name
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.deposits import Addresses, depositor_among
from namespaces.names.writing.minting import suggest_names
from namespaces.names.writing.move_rules import BranchMoveRules
from namespaces.names.writing.outcomes import CREATED
from namespaces.names.writing.owners import taken_over
from namespaces.names.writing.problems import RowsRefused, RowWarning
from namespaces.rights import Actor

from .requests import Failure, address_at, body, caller, name_at, priorities_in, successor_in
from .shapes import Shapes

MOST_SUGGESTIONS = 50


class Reply(NamedTuple):
    status: int
    body: Any = None
    advice: Sequence[RowWarning] = ()


def create(request: HttpRequest) -> Reply:
    by, data = caller(request), body(request, dict)
    if not (priorities := priorities_in(data.get("urls") or [])):
        raise Failure(400, "Give at least one address, in “urls”.")
    row = {"urn": data.get("urn"), "urls": _in_order(priorities)}
    name = find_name(row["urn"].strip()) if isinstance(row["urn"], str) else None
    if name and name.is_public:
        with names_lock(name.namespace.nid):
            name.refresh_from_db()
            if _takes_over(name, by, priorities):
                advice = _write(name, by, {"urls": row["urls"]}, priorities)
                return Reply(201, Shapes(request).urn(name), advice)
    try:
        (write,) = write_names([row], by, as_depositor=True, priorities=priorities)
    except RowsRefused as refusal:
        is_others = refusal.problems[0].code == "not-yours"
        if is_others and name and _has_part(by, name):
            raise Failure(409, f"{row['urn']} is taken.") from None
        raise
    if write.outcome != CREATED:
        raise Failure(409, f"{write.urn} is recorded already.")
    return Reply(201, Shapes(request).urn(Name.objects.get(key=write.keyed.key)), write.advice)


def read(request: HttpRequest, urn: str) -> Reply:
    return Reply(200, Shapes(request).urn(name_at(urn)))


def set_successor(request: HttpRequest, urn: str) -> Reply:
    by, data = caller(request), body(request, dict)
    with _changing(urn) as name:
        if unknown := data.keys() - {"successor"} - Shapes(request).urn(name).keys():
            raise Failure(400, f"Only “successor” can be changed, and not {min(unknown)[:40]!a}.")
        _write(name, by, {key: successor_in(data[key]) for key in data.keys() & {"successor"}})
    return Reply(204)


def urls(request: HttpRequest, urn: str) -> Reply:
    name = name_at(urn)
    return Reply(200, Shapes(request).collection(name, name.urls, "urls"))


def own_urls(request: HttpRequest, urn: str) -> Reply:
    by, name = caller(request), name_at(urn)
    return Reply(200, Shapes(request).collection(name, _own(name, by), "my-urls"))


def replace_own_urls(request: HttpRequest, urn: str) -> Reply:
    by = caller(request)
    with _changing(urn) as name:
        priorities = priorities_in(body(request, list))
        advice = _write(name, by, {"urls": _in_order(priorities)}, priorities)
    return Reply(204, None, advice)


def add_url(request: HttpRequest, urn: str) -> Reply:
    by = caller(request)
    with _changing(urn) as name:
        (given,) = added = priorities_in([body(request, dict)])
        url = _addresses(name, by).meant_by(given)
        is_there, priorities = url in name.urls, _own(name, by) | added
        advice = _write(name, by, {"urls": _in_order(priorities)}, priorities)
        if is_there:
            raise Failure(409, "The name has this address already.")
        if url not in name.urls:
            raise Failure(409, "A maintainer has removed this address, so it stays out.")
    return Reply(201, Shapes(request).urls(name, [url])[0], advice)


def url(request: HttpRequest, urn: str, encoded: str) -> Reply:
    name = name_at(urn)
    if name.state == NameState.WITHDRAWN:
        raise Failure(404, "The name has been withdrawn, so it has no addresses.")
    return Reply(200, Shapes(request).urls(name, [address_at(encoded, name)])[0])


def set_priority(request: HttpRequest, urn: str, encoded: str) -> Reply:
    by, data = caller(request), body(request, dict)
    with _changing(urn) as name:
        addresses = _addresses(name, by)
        url = addresses.meant_by(address_at(encoded, name, addresses.meant_by))
        if "priority" not in data or data.get("url", url) != url:
            raise Failure(400, "Give a “priority”, which is all that can be changed here.")
        own = _own(name, by)
        if url not in own:
            raise Failure(403, "Only whoever gave an address can change its priority.")
        priorities = own | priorities_in([{"url": url, "priority": data["priority"]}])
        advice = _write(name, by, {"urls": _in_order(priorities)}, priorities)
    return Reply(204, None, advice)


def remove_url(request: HttpRequest, urn: str, encoded: str) -> Reply:
    by = caller(request)
    with _changing(urn) as name:
        given = address_at(encoded, name, _addresses(name, by).meant_by)
        advice = _write(name, by, {"remove_urls": [given]})
    return Reply(204, None, advice)


def namespace(request: HttpRequest, name: str) -> Reply:
    return Reply(200, Shapes(request).namespace(_branch_at(name)))


def suggestion(request: HttpRequest, name: str) -> Reply:
    by, branch, count = caller(request), _branch_at(name), request.GET.get("count", "1")
    if count not in map(str, range(1, MOST_SUGGESTIONS + 1)):
        raise Failure(400, f"“count” is a whole number from 1 to {MOST_SUGGESTIONS}.")
    return Reply(200, Shapes(request).suggestion(branch, suggest_names(branch, by, int(count))))


@contextmanager
def _changing(urn: str) -> Iterator[Name]:
    """Yield a name under its lock. A Failure takes back whatever was written."""
    name = name_at(urn)
    with names_lock(name.namespace.nid):
        name.refresh_from_db()
        yield name


def _write(
    name: Name, by: Actor, said: dict[str, Any], priorities: Any = None
) -> Sequence[RowWarning]:
    row = {"urn": name.urn, **said}
    (write,) = write_names([row], by, update=True, as_depositor=True, priorities=priorities or {})
    name.refresh_from_db()
    if name.state == NameState.WITHDRAWN:
        raise Failure(409, f"{name} has been withdrawn, so it takes no changes.")
    if not name.urls and said.keys() - {"successor"}:
        raise Failure(400, "That would leave the name with no address.")
    return write.advice


def _takes_over(name: Name, by: Actor, given: Iterable[str]) -> bool:
    """Return whether registering a recorded name again makes it the caller's.

    The caller must give an address that the name has, if it has any. A client that counts its
    names may hit on another work's, and relies on a 409.
    """
    addresses = _addresses(name, by)
    if name.depositor_id or not (addresses.depositor and addresses.depositor.takes_over):
        return False
    return not name.urls or any(addresses.meant_by(url) in addresses.urls for url in given)


def _addresses(name: Name, by: Actor) -> Addresses:
    """Return a name's addresses as the caller writes them."""
    branch = branch_of(name)
    depositor = depositor_among(by.depositors_in(branch), vars(name))
    moves = BranchMoveRules(branch).at(name.key, depositor)
    return Addresses(vars(name) | taken_over(depositor, vars(name), moves), depositor, moves)


def _own(name: Name, by: Actor) -> dict[str, int]:
    """Return the priority of each of the caller's own addresses."""
    branch = branch_of(name)
    depositor = depositor_among(depositors := by.depositors_in(branch), vars(name))
    if not depositor and (depositors or not by.maintains(branch)):
        return {}
    addresses = _addresses(name, by)
    return {url: addresses.priority_of(url) for url in addresses.own}


def _has_part(by: Actor, name: Name) -> bool:
    return bool(by.depositors_in(branch_of(name)))


def _in_order(priorities: dict[str, int]) -> list[str]:
    return sorted(priorities, key=lambda url: -priorities[url])


def _branch_at(segment: str) -> Branch:
    name = unquote(segment)
    for text in (name, name.rstrip("/")):
        if found := find_branch(f"{text}-") or find_branch(text) or branch_meant_by(text):
            return found
    raise Failure(404, "No branch here has that prefix.")
