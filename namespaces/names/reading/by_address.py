"""Find the names that an address already has."""

from collections.abc import Iterator, Mapping, Sequence

from namespaces.models import Branch, Name
from namespaces.models.name import FirstAddress
from namespaces.names.addresses import as_uri

from .listing import windows_of

MOST_READ = 2_000  # names of the branch, for the addresses that are not a name's first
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
    by_first = assigned.alias(first=FirstAddress("urls"))
    for start in range(0, len(urls), URLS_AT_ONCE):
        some = [url[: FirstAddress.LENGTH] for url in urls[start : start + URLS_AT_ONCE]]
        yield from by_first.filter(first__in=some)[:MOST_FOUND]
    yield from assigned.filter(next(windows_of(branch.prefix, MOST_READ)), urls__1__isnull=False)
