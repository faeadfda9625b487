"""Find other names that have the same address, to warn before one thing gets a second name."""

from collections.abc import Iterator, Mapping, Sequence

from namespaces.models import AddressChange, Branch, Name, NameAddress
from namespaces.models.name import FirstAddress
from namespaces.names.addresses import as_uri
from namespaces.names.searching.candidates import waiting_names
from namespaces.names.searching.folding import indexed_address

from .bulk_queries import windows_of

MOST_READ = 2_000  # names of the branch, while the index of addresses is not ready
URLS_AT_ONCE = 250
MOST_FOUND = 5_000  # names, in one query


def warnings_of_other_names(
    branch: Branch, wanted: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    """Return, for each URN, a warning about each of its addresses that another name already has.

    `wanted` maps each URN that is being written to the addresses (URLs) that it is to get.
    """
    urls_by_urn = {urn: [as_uri(url.strip()) for url in urls] for urn, urls in wanted.items()}
    holders = _holders(branch, sorted({url for urls in urls_by_urn.values() for url in urls}))
    warnings: dict[str, list[str]] = {urn: [] for urn in wanted}
    for urn, urls in urls_by_urn.items():
        for url in urls:
            others = [holder for holder in holders[url] if holder != urn]
            if others:
                warnings[urn].append(f"{url} already has the name {others[0]}")
    return warnings


def _holders(branch: Branch, urls: list[str]) -> dict[str, list[str]]:
    """Return up to two names for each address. Two, as one may be the name being written."""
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

    They come from three places. A database index of first addresses is always up to date. The
    search index, NameAddress, has all addresses, but lags behind the latest writes. Its backlog
    lists the names that it has not indexed yet.
    """
    assigned = Name.objects.filter(state="assigned").values_list("urn", "urls")
    waiting = waiting_names(AddressChange)  # the ids in the backlog, or None if it is very long
    # FirstAddress is the indexed expression: a name's first address, cut to LENGTH characters.
    by_first = assigned.alias(first=FirstAddress("urls"))
    for start in range(0, len(urls), URLS_AT_ONCE):
        some = urls[start : start + URLS_AT_ONCE]
        firsts = [url[: FirstAddress.LENGTH] for url in some]
        yield from by_first.filter(first__in=firsts)[:MOST_FOUND]
        entries = NameAddress.objects.filter(
            address__in=map(indexed_address, some), state="assigned"
        )
        yield from assigned.filter(pk__in=entries.values("name_id")[:MOST_FOUND])
    # Both indexes can still miss the later addresses of a name that was just written.
    with_several = assigned.filter(urls__1__isnull=False)  # These have a second address.
    if waiting is None:  # The backlog is too long to read, so try the branch's first names.
        first_names = next(windows_of(branch.prefix, MOST_READ))  # a filter for that many names
        yield from with_several.filter(first_names)
    else:
        yield from with_several.filter(pk__in=waiting)
