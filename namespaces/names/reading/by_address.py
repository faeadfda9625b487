"""Find the names that an address already has."""

from collections.abc import Iterator, Mapping, Sequence

from namespaces.models import AddressChange, Branch, Name, NameAddress
from namespaces.models.name import FirstAddress
from namespaces.names.addresses import as_uri
from namespaces.names.searching.candidates import waiting_names
from namespaces.names.searching.folding import indexed_address

from .listing import windows_of

MOST_READ = 2_000  # names of the branch, while the index of addresses is not ready
URLS_AT_ONCE, MOST_FOUND = 250, 5_000


def warnings_of_other_names(
    branch: Branch, wanted: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    """Return, for each URN, a sentence on each of its addresses that another name has too."""
    urls = sorted({as_uri(url.strip()) for each in wanted.values() for url in each})
    holders: dict[str, list[str]] = {url: [] for url in urls}
    for urn, addresses in _candidates(branch, urls) if urls else ():
        for url in holders.keys() & addresses:
            holders[url] += [urn] * (len(holders[url]) < 2 and urn not in holders[url])
    return {
        urn: [
            f"{url} already has the name {other}"
            for url in (as_uri(each.strip()) for each in own)
            if (other := next((each for each in holders[url] if each != urn), None))
        ]
        for urn, own in wanted.items()
    }


def _candidates(branch: Branch, urls: list[str]) -> Iterator[tuple[str, list[str]]]:
    assigned = Name.objects.filter(state="assigned").values_list("urn", "urls")
    waiting = waiting_names(AddressChange)
    # A name's first address is in an index that has no backlog.
    by_first = assigned.alias(first=FirstAddress("urls"))
    for start in range(0, len(urls), URLS_AT_ONCE):
        some = urls[start : start + URLS_AT_ONCE]
        firsts = [url[: FirstAddress.LENGTH] for url in some]
        yield from by_first.filter(first__in=firsts)[:MOST_FOUND]
        entries = NameAddress.objects.filter(
            address__in=map(indexed_address, some), state="assigned"
        )
        yield from assigned.filter(pk__in=entries.values("name_id")[:MOST_FOUND])
    with_several = assigned.filter(urls__1__isnull=False)
    if waiting is None:
        yield from with_several.filter(next(windows_of(branch.prefix, MOST_READ)))
    else:
        yield from with_several.filter(pk__in=waiting)
