"""Write the static copy: its pages, each branch's CSV file, and the configuration of nginx.

The static copy is a folder from which plain nginx can serve the site and resolve its names:

    nginx.conf
    names/names-0.map       where each name leads, written by table.py
    site/namespaces/NID/    a namespace's page and templates
    site/branch/ID/         a branch's pages and names.csv
    site/name/N.html        the pages of up to PAGES_A_FILE names

The maps, called the `table` here, give each path a target of the form `page|URL`:

    0/7|https://example.org/1   name 7 has its page in 0.html, and resolves to this URL
    ~0/7|                       this spelling shows that page, but does not resolve
    |/branch/3/                 this path has no page of a name, and only redirects
"""

import os
import re
import stat
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone

from namespaces.caching import nid_index
from namespaces.lists.files.csv_export import csv_chunks
from namespaces.models import Branch, Health, Link, Name, Namespace, SiteProfile
from namespaces.models.branch import as_path_segment
from namespaces.names.addresses import as_uri
from namespaces.names.reading.columns import headings_for, labelled
from namespaces.names.reading.listing import NameListing
from namespaces.names.reading.public_lookup import working_first
from namespaces.names.reading.replacements import successor_of
from namespaces.presenting.register import register_table
from namespaces.refusals import Refused
from registry.database.paging import each_row
from urnkit.grammar import Rules
from urnkit.registration import write_template

from .origin import LATEST_CHANGE, latest_change, require_same_registry
from .replacing import MARK, replacing
from .table import NginxMaps

NAMES_A_PAGE = 1_000  # names on each page of a branch's list
PAGES_A_FILE = 100  # names whose pages share one file
TOMBSTONE = "!"  # the address of a withdrawn name in the maps. nginx.conf answers it with a 410.
DEFAULT_LISTEN = "127.0.0.1:8080"
LISTENS_AT = ".listen"  # the file in which a copy keeps the address that nginx listens at
# A port with an optional host: 8080, 127.0.0.1:8080 or [::1]:8080. The group is the port.
_LISTEN = re.compile(r"(?:(?:[\w.*-]+|\[[0-9A-Fa-f:.]+\]):)?([0-9]{1,5})", re.ASCII)


def export_site(folder: Path, listen: str | None = None) -> int:
    """Write the copy, in place of an earlier one. Return how many public names it has."""
    if listen is None:
        listen = _earlier_listen(folder)
    found = _LISTEN.fullmatch(listen)
    has_valid_port = found is not None and 0 < int(found[1]) < 2**16
    if not has_valid_port:
        raise Refused(f"nginx cannot listen at “{listen}”. Give a port, or an address and a port.")
    with replacing(folder) as new:
        require_same_registry(folder)
        (new / LATEST_CHANGE).write_text(latest_change())
        (new / LISTENS_AT).write_text(listen)
        (new / "names").mkdir()
        with closing(NginxMaps()) as table:
            copy = _SiteWriter(new / "site", table)
            copy.write_namespaces()
            copy.write_profile()
            for branch in Branch.objects.select_related("namespace", "parent"):
                copy.write_branch(branch)
            count = copy.write_names()
            table.write(new / "names")
        context = {
            "mark": MARK,
            "listen": listen,
            "user": _user_for(new),
            "maps": range(table.maps),
            # The size of nginx's hash table. It is rounded up to a power of two, so that nginx.conf
            # seldom changes from one export to the next, and an operator's edits to it can stay.
            "size": str(2 ** max(15, table.keys.bit_length())),
        }
        (new / "nginx.conf").write_text(render_to_string("static_copy/nginx.conf", context))
    return count


def _earlier_listen(folder: Path) -> str:
    """Return where the earlier copy was told to listen, or the default."""
    if (folder / LISTENS_AT).exists():
        return (folder / LISTENS_AT).read_text()
    config = folder / "nginx.conf"  # A copy by release 0.1.0 has the address only here.
    text = config.read_text(errors="replace") if config.is_file() else ""
    found = re.search(rf"^ *listen ({_LISTEN.pattern});", text, re.MULTILINE)
    return found[1] if found else DEFAULT_LISTEN


def _user_for(new: Path) -> str:
    """Return the user that nginx must run as, or "" for its default user.

    That is "root" if root is exporting into a folder that other users cannot enter.
    """
    folders = [new / "site", *new.resolve().parents]
    is_open_to_all = all(folder.stat().st_mode & stat.S_IXOTH for folder in folders)
    if os.getuid() == 0 and not is_open_to_all:
        return "root"
    return ""


class _NamePage(NamedTuple):
    name: Name
    addresses: list[tuple[str, bool]]  # each with whether it is broken. Broken ones come last.
    successor_link: str  # "" unless the successor has a page in the copy
    successor_title: str
    values: list[tuple[str, str]]  # each with the heading of its column


def _page_of(name: Name, broken: set[tuple[int, str]], headings: dict[str, str]) -> _NamePage:
    """Return what a name's page shows. `broken` has (name's primary key, URL) for dead links."""
    dead = {url for url in name.urls if (name.pk, url) in broken}
    addresses = [(as_uri(url), url in dead) for url in working_first(name.urls, dead)]
    successor = successor_of(name)
    values = list(labelled(name.fields, headings).items())
    if successor and successor.name:
        return _NamePage(name, addresses, _link_to(successor.name), successor.name.title, values)
    return _NamePage(name, addresses, "", "", values)


def _link_to(name: Name) -> str:
    """Return the path of a name's page.

    A URN with a slash is percent-encoded, since a browser would remove parts such as "/../".
    """
    return f"/names/{quote(name.urn, safe='') if '/' in name.urn else name.urn}"


class _SiteWriter:
    """Writes the pages under `root`, and adds to `table` the entries by which nginx finds them."""

    def __init__(self, root: Path, table: NginxMaps) -> None:
        self.root = root
        self.table = table
        self.today = timezone.localdate()
        self.namespaces = nid_index.current().entries
        self.profile = SiteProfile.read()

    def write_namespaces(self) -> None:
        namespaces = list(Namespace.objects.order_by("nid"))
        for namespace in namespaces:
            texts = {}
            for revision in namespace.revisions.served().order_by("version"):
                rules = Rules.from_dict(revision.rules)
                texts[revision.version] = write_template(revision.template, revision.title, rules)
            for number, text in texts.items():
                self._write(f"namespaces/{namespace}/versions/{number}/template.txt", text)
            top_branches = namespace.branches.filter(parent=None)
            context = {"namespace": namespace, "versions": texts, "branches": top_branches}
            latest = texts[max(texts)] if texts else ""
            self._page(f"namespaces/{namespace}/index.html", "namespace", **context, text=latest)
        registers = Branch.objects.filter(parent=None).order_by("prefix")
        self._page("index.html", "index", namespaces=namespaces, registers=registers)
        self._page("404.html", "unknown")
        for name in ("base", "components", "site"):
            stylesheet = Path(str(finders.find(f"css/{name}.css")))
            self._write(f"static/{name}.css", stylesheet.read_text())

    def write_profile(self) -> None:
        """Write the operator's logo and legal pages, such as the privacy notice."""
        for page in self.profile.legal_pages:
            self._page(f"{page.slug}/index.html", "legal_page", page=page)
        if self.profile.logo:
            (self.root / "logo.png").write_bytes(self.profile.logo)

    def write_branch(self, branch: Branch) -> None:
        """Write a branch's list of names as index.html, 2.html and so on, and as names.csv."""
        listing = NameListing(branch.prefix)
        place = f"branch/{branch.pk}"
        # `after` says where the next page starts. It is "" at first, and None after the last page.
        after: str | None = ""
        number = 0
        while after is not None:
            names, after, _ = listing.register_page(after, NAMES_A_PAGE)
            number += 1
            file_name = "index.html" if number == 1 else f"{number}.html"
            self._page(
                f"{place}/{file_name}",
                "branch",
                branch=branch,
                table=register_table(names, branch, _link_to) if names else None,
                number=number,
                following=number + 1 if after else None,
                children=branch.children.all() if number == 1 else None,
            )
        with (self.root / place / "names.csv").open("w", encoding="utf-8-sig", newline="") as csv:
            csv.writelines(csv_chunks(listing))
        segment = as_path_segment(branch.prefix)
        # Redirect the branch's path on the live site to its folder in the copy.
        self.table.add_path(f"branches/{segment}", f"|/{place}/", segment)

    def write_names(self) -> int:
        """Write each public name's page, and its entries in the table. Return how many there are.

        A file for each name could use up a million inodes. So one file has the pages of many names,
        and nginx shows only the page that was asked for. A name's file depends only on its primary
        key, so an nginx that still has the maps of the previous export finds the right page.
        """
        count = 0
        every_name = each_row(Name.objects.public(), NAMES_A_PAGE)
        for file, group in groupby(every_name, lambda name: name.pk // PAGES_A_FILE):
            names = list(group)
            links = Link.objects.filter(name__in=names, health=Health.BROKEN)
            broken = set(links.values_list("name", "url"))
            headings = headings_for(name.fields for name in names)
            pages = [_page_of(name, broken, headings) for name in names]
            self._page(f"name/{file}.html", "name", pages=pages)
            for page in pages:
                self._add_to_table(page, f"{file}/{page.name.pk}")
            count += len(names)
        return count

    def _add_to_table(self, page: _NamePage, place: str) -> None:
        """Tell nginx where a name leads. `place` locates the name's page, as "file/primary key"."""
        name = page.name
        if name.state == "withdrawn":
            target = TOMBSTONE
        elif page.addresses:
            target, _ = page.addresses[0]
        else:
            target = _link_to(name)
        if name.lookup_key:
            # The namespace's rules have changed, and this name has kept its key from the old rules.
            # Under the new rules it may equal another name, so only its exact spelling leads to it.
            self.table.add(name.urn, f"{place}|{target}")
        else:
            nid = name.urn.split(":")[1]
            entry = self.namespaces[nid]
            # With equivalence rules, the table uses `key_of` to learn where letter case matters.
            key_of = entry.key_of if entry.rules and entry.rules.equivalence else None
            for spelling in {name.urn, name.key}:
                self.table.add(spelling, f"{place}|{target}", key_of)
        # The live site's links to the page percent-encode the URN. That spelling must lead to the
        # page without resolving the name, which is what the "~" means.
        segment = as_path_segment(name.urn)
        if segment != name.urn:
            encoded_nss = segment.split(":", 2)[2]
            self.table.add_path(segment, f"~{place}|", encoded_nss)

    def _page(self, path: str, template: str, **context: Any) -> None:
        context |= {"today": self.today, "site_profile": self.profile}
        self._write(path, render_to_string(f"static_copy/{template}.html", context))

    def _write(self, path: str, text: str) -> None:
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text, "utf-8")
