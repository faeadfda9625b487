"""Write the pages, the lists and the configuration."""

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
from namespaces.names.reading.lookup import working_first
from namespaces.names.reading.replacements import successor_of
from namespaces.presenting.register import register_table
from namespaces.refusals import Refused
from registry.database.paging import each_row
from urnkit.grammar import Rules
from urnkit.registration import write_template

from .origin import LATEST_CHANGE, latest_change, require_same_registry
from .replacing import MARK, replacing
from .table import Table

NAMES_A_PAGE = 1_000
PAGES_A_FILE = 100
TOMBSTONE = "!"  # in place of an address, as nginx.conf expects
DEFAULT_LISTEN = "127.0.0.1:8080"
LISTENS_AT = ".listen"  # a file of the copy
_LISTEN = re.compile(r"(?:(?:[\w.*-]+|\[[0-9A-Fa-f:.]+\]):)?([0-9]{1,5})", re.ASCII)


def export_site(folder: Path, listen: str | None = None) -> int:
    """Write the copy, in place of an earlier one. Return how many public names it has."""
    if listen is None:
        listen = _earlier_address(folder)
    address = _LISTEN.fullmatch(listen)
    if not (address and 0 < int(address[1]) < 2**16):
        raise Refused(f"nginx cannot listen at “{listen}”. Give a port, or an address and a port.")
    with replacing(folder) as new:
        require_same_registry(folder)
        (new / LATEST_CHANGE).write_text(latest_change())
        (new / LISTENS_AT).write_text(listen)
        (new / "names").mkdir()
        with closing(Table()) as table:
            copy = _Copy(new / "site", table)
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
            # A power of two, so that nginx.conf seldom changes and an operator's edits can stay.
            "size": str(2 ** max(15, table.keys.bit_length())),
        }
        (new / "nginx.conf").write_text(render_to_string("static_copy/nginx.conf", context))
    return count


def _earlier_address(folder: Path) -> str:
    """Return where the earlier copy was told to listen, or the default."""
    if (folder / LISTENS_AT).exists():
        return (folder / LISTENS_AT).read_text()
    config = folder / "nginx.conf"  # A copy by release 0.1.0 has the address only here.
    text = config.read_text(errors="replace") if config.is_file() else ""
    found = re.search(rf"^ *listen ({_LISTEN.pattern});", text, re.MULTILINE)
    return found[1] if found else DEFAULT_LISTEN


def _user_for(new: Path) -> str:
    """Return who nginx's workers must be, if its usual user could not read the copy."""
    way = [new / "site", *new.resolve().parents]
    is_open = all(each.stat().st_mode & stat.S_IXOTH for each in way)
    return "" if is_open or os.getuid() else "root"


class _NamePage(NamedTuple):
    name: Name
    addresses: list[
        tuple[str, bool]
    ]  # each with whether it is broken, and those that are not first
    successor_link: str  # "" unless the successor has a page in the copy
    successor_title: str
    values: list[tuple[str, str]]  # each with the heading of its column


def _page_of(name: Name, broken: set[tuple[int, str]], headings: dict[str, str]) -> _NamePage:
    dead = {url for url in name.urls if (name.pk, url) in broken}
    addresses = [(as_uri(url), url in dead) for url in working_first(name.urls, dead)]
    successor, values = successor_of(name), list(labelled(name.fields, headings).items())
    if successor and successor.name:
        return _NamePage(name, addresses, _link_to(successor.name), successor.name.title, values)
    return _NamePage(name, addresses, "", "", values)


def _link_to(name: Name) -> str:
    """Return the path of a name's page. A browser would tidy the slashes of some URNs."""
    return f"/names/{quote(name.urn, safe='') if '/' in name.urn else name.urn}"


class _Copy:
    def __init__(self, root: Path, table: Table) -> None:
        self.root, self.table, self.today = root, table, timezone.localdate()
        self.namespaces = nid_index.current().entries
        self.profile = SiteProfile.read()

    def write_namespaces(self) -> None:
        namespaces = list(Namespace.objects.order_by("nid"))
        for namespace in namespaces:
            texts = {
                each.version: write_template(each.template, each.title, Rules.from_dict(each.rules))
                for each in namespace.revisions.served().order_by("version")
            }
            for number, text in texts.items():
                self._write(f"namespaces/{namespace}/versions/{number}/template.txt", text)
            tops = namespace.branches.filter(parent=None)
            context = {"namespace": namespace, "versions": texts, "branches": tops}
            latest = texts[max(texts)] if texts else ""
            self._page(f"namespaces/{namespace}/index.html", "namespace", **context, text=latest)
        self._page("index.html", "index", namespaces=namespaces)
        self._page("404.html", "unknown")
        for name in ("base", "components", "site"):
            self._write(
                f"static/{name}.css", Path(str(finders.find(f"css/{name}.css"))).read_text()
            )

    def write_profile(self) -> None:
        for page in self.profile.legal_pages:
            self._page(f"{page.slug}/index.html", "legal_page", page=page)
        if self.profile.logo:
            (self.root / "logo.png").write_bytes(self.profile.logo)

    def write_branch(self, branch: Branch) -> None:
        listing, place = NameListing(branch.prefix), f"branch/{branch.pk}"
        after: str | None = ""
        number = 0
        while after is not None:
            names, after, _ = listing.register_page(after, NAMES_A_PAGE)
            number += 1
            table = names and register_table(names, branch, _link_to)
            file = f"{place}/{number if number > 1 else 'index'}.html"
            more = {
                "number": number,
                "following": after and number + 1,
                "children": number == 1 and branch.children.all(),
            }
            self._page(file, "branch", branch=branch, table=table, **more)
        with (self.root / place / "names.csv").open("w", encoding="utf-8-sig", newline="") as csv:
            csv.writelines(csv_chunks(listing))
        segment = as_path_segment(branch.prefix)
        self.table.add_path(f"branches/{segment}", f"|/{place}/", segment)

    def write_names(self) -> int:
        """Write each public name's page, and its entries in the table. Return how many there are.

        A file has the pages of many names, and nginx shows one of them. A file each would take a
        million inodes. Files go by primary key, so an nginx that has yet to reload finds its pages.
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
        name = page.name
        if name.state == "withdrawn":
            target = TOMBSTONE
        else:
            target = page.addresses[0][0] if page.addresses else _link_to(name)
        entry = self.namespaces[name.urn.split(":")[1]]
        # One that keeps an older key may share its new one with another name.
        has_equivalents = entry.rules and entry.rules.equivalence and not name.lookup_key
        key_of = entry.key_of if has_equivalents else None
        for spelling in {name.urn} if name.lookup_key else {name.urn, name.key}:
            self.table.add(spelling, f"{place}|{target}", key_of)
        # The live site's link to its page, which is no link that resolves it.
        segment = as_path_segment(name.urn)
        if segment != name.urn:
            self.table.add_path(segment, f"~{place}|", segment.split(":", 2)[2])

    def _page(self, path: str, template: str, **context: Any) -> None:
        context |= {"today": self.today, "site_profile": self.profile}
        self._write(path, render_to_string(f"static_copy/{template}.html", context))

    def _write(self, path: str, text: str) -> None:
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text, "utf-8")
