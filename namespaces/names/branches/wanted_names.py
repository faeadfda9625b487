"""Check, reserve and assign a name that someone has asked a branch's maintainers for.

requests.py calls these functions, after it has taken the namespace's lock and checked the rights.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from namespaces.models import Branch, BranchRequest, Column, Name
from namespaces.models.name_fields import BY_KEY
from namespaces.names.grammars import Grammars
from namespaces.names.reading.columns import columns_of
from namespaces.names.reading.lookup import recorded
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.plans import PlannedWrite
from namespaces.names.writing.problems import BadRow
from namespaces.names.writing.rows import key_and_fault, read_name
from namespaces.refusals import Conflict, Refused
from namespaces.rights import Actor

# What the applicant wants the name to have. "urls" is one text, with white space between addresses.
# Any other key is that of an extra column of the branch:
# {"title": "Map 2", "urls": "https://example.org/2", "c7": "MS 12"}
Details = Mapping[str, str]


def require_free(
    snapshot: NamespaceSnapshot, branch: Branch, text: str, reserved_id: int | None = None
) -> tuple[str, str]:
    """Return the URN and the key of a name that can be given out in this very branch, or refuse.

    If the request has already reserved a name, `reserved_id` is its id, and that name counts as
    free.
    """
    try:
        nid, urn = read_name(text, "urn")
    except BadRow as error:
        raise Refused(error.message, field="urn") from None
    key, namespace_fault = key_and_fault(urn, nid, snapshot.matcher)
    if not key.startswith(branch.prefix) or key == branch.prefix:
        raise Refused(f"The name must begin with {branch.spelling} and go on.", field="urn")
    innermost_branch = snapshot.branches.longest(key)
    if innermost_branch != branch:
        raise Refused(f"{urn} lies in the branch {innermost_branch}, so ask there.", field="urn")
    if namespace_fault:
        raise Refused(f"{urn} is not valid in “{nid}”. {namespace_fault}", field="urn")
    branch_fault = Grammars(snapshot.branches.enclosing(key)).fault(urn, key)
    if branch_fault:
        raise Refused(branch_fault, field="urn")
    existing = recorded({urn: key}).get(urn)
    if existing and existing.pk != reserved_id:
        raise Conflict(f"{urn} is not free. Choose another name.", field="urn")
    return urn, key


def assign(
    branch: Branch, urn: str, details: Details, by: Actor, *, dry_run: bool = False
) -> PlannedWrite:
    """Assign the name with these details, whether or not `by` maintains the branch."""
    row = {"urn": urn, "state": "assigned", **as_row(details, columns_of(branch))}
    # `on_request` tells `write_names` that the caller has checked the rights.
    return write_names([row], by, update=True, on_request=True, dry_run=dry_run)[0]


def as_row(details: Details, columns: Sequence[Column]) -> dict[str, Any]:
    """Return a request's details as the fields of a row for `write_names`."""
    by_heading = {column.label: details[column.key] for column in columns if column.key in details}
    urls = details.get("urls", "").split()
    return {"title": details.get("title", ""), "urls": urls, "fields": by_heading}


def labels_in(branch: Branch) -> dict[str, str]:
    """Return the label of each detail by its key, such as {"title": "Title", "c7": "Author"}."""
    built_in = {key: BY_KEY[key].label for key in ("title", "urls")}
    return built_in | {column.key: column.label for column in columns_of(branch)}


def reserve(request: BranchRequest, by: Actor) -> None:
    """Reserve the requested name. The caller saves the request."""
    write_names([{"urn": request.spelling, "state": "reserved"}], by, on_request=True)
    # In a request for a name, `prefix` holds the name's whole key.
    request.held = Name.objects.get(key=request.prefix)


def release(request: BranchRequest) -> None:
    """Delete the name that a request has reserved, if it is still only reserved."""
    # No name has the id 0, so this finds nothing if the request has reserved none.
    for name in Name.objects.filter(pk=request.held_id or 0, state="reserved"):
        name.history.all().delete()
        Name.objects.filter(pk=name.pk).delete()
    request.held = None
