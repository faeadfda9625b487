"""Find other names that have the same address, to warn before one thing gets a second name."""

from collections.abc import Iterator, Mapping, Sequence

from namespaces.models import AddressChange, Branch, Name, NameAddress
from namespaces.models.name import FirstAddress
from namespaces.names.addresses import as_uri
from namespaces.names.searching.candidates import waiting_names
from namespaces.names.searching.folding import indexed_address

from .bulk_queries import windows_of

MOST_SCANNED = 2_000  # names of the branch, if the search index is too far behind to rely on
URLS_AT_ONCE = 250
MOST_FOUND = 5_000  # names, in one query


def warnings_of_other_names(
    branch: Branch, wanted: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    """Return, for each URN, a warning about each of its addresses that another name already has.

    `wanted` maps each URN that is being written to the addresses (URLs) that it is to get.
    """
    urls_by_urn = {urn: [as_uri(url.strip()) for url in urls] for urn, urls in wanted.items()}
    holders = _names_by_address(
        branch, sorted({url for urls in urls_by_urn.values() for url in urls})
    )
    warnings: dict[str, list[str]] = {urn: [] for urn in wanted}
    for urn, urls in urls_by_urn.items():
        for url in urls:
            others = [holder for holder in holders[url] if holder != urn]
            if others:
                warnings[urn].append(f"{url} already has the name {others[0]}")
    return warnings


def _names_by_address(branch: Branch, urls: list[str]) -> dict[str, list[str]]:
    """Return the URNs with each address: up to two, since one may be the name being written."""
    if not urls:
        return {}
    holders: dict[str, list[str]] = {url: [] for url in urls}
    for urn, addresses in _candidates(branch, urls):
        for url in holders.keys() & addresses:
            if len(holders[url]) < 2 and urn not in holders[url]:
                holders[url].append(urn)
    return holders


def _candidates(branch: Branch, urls: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield the URN and the addresses of assigned names that may have one of these addresses.

    No one index has them all, so they come from three places:

    1. The database's index of each name's first address, which is always up to date.
    2. The search index, NameAddress, which has all addresses but lags behind the latest writes.
    3. The search index's backlog, which lists the names that it has not indexed yet.
    """
    assigned = Name.objects.filter(state="assigned").values_list("urn", "urls")
    backlog_ids = waiting_names(AddressChange)  # None if the backlog is too long to read
    # FirstAddress is the indexed expression: a name's first address, cut to LENGTH characters.
    with_first_address = assigned.alias(first_address=FirstAddress("urls"))
    for start in range(0, len(urls), URLS_AT_ONCE):
        chunk = urls[start : start + URLS_AT_ONCE]
        shortened = [url[: FirstAddress.LENGTH] for url in chunk]
        yield from with_first_address.filter(first_address__in=shortened)[:MOST_FOUND]
        entries = NameAddress.objects.filter(
            address__in=map(indexed_address, chunk), state="assigned"
        )
        yield from assigned.filter(pk__in=entries.values("name_id")[:MOST_FOUND])
    # The backlog matters only for names with a second address, since step 1 covered the others.
    with_several = assigned.filter(urls__1__isnull=False)
    if backlog_ids is not None:
        yield from with_several.filter(pk__in=backlog_ids)
    else:
        # Make do with the start of the branch. A "window" is a filter for a run of its names.
        window = next(windows_of(branch.prefix, MOST_SCANNED))
        yield from with_several.filter(window)
