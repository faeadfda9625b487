"""Write the static copy's page for each name, and tell nginx where each name leads.

A file for each name could use up a million inodes. So one file has the pages of many names, and
nginx shows only the page that was asked for.

nginx looks a path up in its maps, which give a "target" of the form `page|address`:

    0/7|https://example.org/1   name 7 has its page in name/0.html, and resolves to this URL
    ~0/7|                       this spelling shows that page, but does not resolve
"""

from collections.abc import Mapping
from itertools import groupby
from typing import Any, NamedTuple

from namespaces.caching import nid_index
from namespaces.models import Health, Link, Name
from namespaces.models.branch import as_path_segment
from namespaces.names.addresses import as_uri
from namespaces.names.reading.columns import headings_for, labelled
from namespaces.names.reading.public_lookup import working_first
from namespaces.names.reading.replacements import successor_of
from registry.database.paging import each_row

from .pages import PageWriter, link_to
from .table import NginxMaps

NAMES_AT_ONCE = 1_000  # how many names one query reads
PAGES_A_FILE = 100  # names whose pages share one file
TOMBSTONE = "!"  # the address of a withdrawn name in the maps. nginx.conf answers it with a 410.


class _NamePage(NamedTuple):
    name: Name
    addresses: list[tuple[str, bool]]  # each with whether it is broken. Broken ones come last.
    successor_link: str  # "" unless the successor has a page in the copy
    successor_title: str
    values: list[tuple[str, str]]  # each with the heading of its column


def write_names(writer: PageWriter, maps: NginxMaps) -> int:
    """Write each public name's page, and its entries in the maps. Return how many there are.

    A name's file depends only on its primary key, so an nginx that still has the maps of the
    previous export finds the right page.
    """
    namespaces = nid_index.current().entries  # each namespace's rules, by NID
    count = 0
    every_name = each_row(Name.objects.public(), NAMES_AT_ONCE)
    for file, group in groupby(every_name, lambda name: name.pk // PAGES_A_FILE):
        names = list(group)
        links = Link.objects.filter(name__in=names, health=Health.BROKEN)
        broken = set(links.values_list("name", "url"))
        headings = headings_for(name.fields for name in names)
        pages = [_page_of(name, broken, headings) for name in names]
        writer.render(f"name/{file}.html", "name", pages=pages)
        for page in pages:
            _add_to_maps(maps, page, f"{file}/{page.name.pk}", namespaces)
        count += len(names)
    return count


def _page_of(name: Name, broken: set[tuple[int, str]], headings: dict[str, str]) -> _NamePage:
    """Return what a name's page shows. `broken` has (name's primary key, URL) for dead links."""
    dead = {url for url in name.urls if (name.pk, url) in broken}
    addresses = [(as_uri(url), url in dead) for url in working_first(name.urls, dead)]
    successor = successor_of(name)
    values = list(labelled(name.fields, headings).items())
    if successor and successor.name:
        return _NamePage(name, addresses, link_to(successor.name), successor.name.title, values)
    return _NamePage(name, addresses, "", "", values)


def _add_to_maps(
    maps: NginxMaps, page: _NamePage, page_id: str, namespaces: Mapping[str, Any]
) -> None:
    """Tell nginx where a name leads. `page_id` locates the name's page, as "file/primary key"."""
    name = page.name
    if name.state == "withdrawn":
        address = TOMBSTONE
    elif page.addresses:
        address, _ = page.addresses[0]
    else:
        address = link_to(name)
    target = f"{page_id}|{address}"
    has_outdated_key = bool(name.lookup_key)
    if has_outdated_key:
        # The namespace's rules have changed, and this name has kept its key from the old rules.
        # Under the new rules it may equal another name, so only its exact spelling leads to it.
        maps.add(name.urn, target)
    else:
        nid = name.urn.split(":")[1]
        entry = namespaces[nid]
        # `key_of` returns the equivalence key of an NSS. If the namespace has equivalence rules,
        # the maps use it to learn where letter case matters.
        key_of = entry.key_of if entry.rules and entry.rules.equivalence else None
        for spelling in {name.urn, name.key}:
            maps.add(spelling, target, key_of)
    # The live site's links to the page percent-encode the URN. That spelling must lead to the
    # page without resolving the name, which is what the "~" means.
    segment = as_path_segment(name.urn)
    if segment != name.urn:
        encoded_nss = segment.split(":", 2)[2]
        maps.add_path(segment, f"~{page_id}|", encoded_nss)
