"""Write the static copy's pages for the site itself, its namespaces and its branches.

The static copy is a folder from which plain nginx can serve the site. Each page is rendered from a
template in templates/static_copy/.
"""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone

from namespaces.lists.files.csv_export import csv_chunks
from namespaces.models import Branch, Name, Namespace, SiteProfile
from namespaces.models.branch import as_path_segment
from namespaces.names.reading.listing import NameListing
from namespaces.presenting.register import register_table
from urnkit.grammar import Rules
from urnkit.registration import write_template

from .table import NginxMaps

NAMES_A_PAGE = 1_000  # names on each page of a branch's list


class PageWriter:
    """Writes pages into the folder `root`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.today = timezone.localdate()
        self.profile = SiteProfile.read()

    def write_namespaces(self) -> None:
        """Write each namespace's page and templates, and the front page, 404 page and styles."""
        namespaces = list(Namespace.objects.order_by("nid"))
        for namespace in namespaces:
            texts = {}  # the template of each version, by its number
            for revision in namespace.revisions.served().order_by("version"):
                rules = Rules.from_dict(revision.rules)
                texts[revision.version] = write_template(revision.template, revision.title, rules)
            for number, text in texts.items():
                self._write(f"namespaces/{namespace}/versions/{number}/template.txt", text)
            top_branches = namespace.branches.filter(parent=None)
            context = {"namespace": namespace, "versions": texts, "branches": top_branches}
            latest = texts[max(texts)] if texts else ""
            self.render(f"namespaces/{namespace}/index.html", "namespace", **context, text=latest)
        registers = Branch.objects.filter(parent=None).order_by("prefix")
        self.render("index.html", "index", namespaces=namespaces, registers=registers)
        self.render("404.html", "unknown")
        for name in ("base", "components", "site"):
            stylesheet = Path(str(finders.find(f"css/{name}.css")))
            self._write(f"static/{name}.css", stylesheet.read_text())

    def write_profile(self) -> None:
        """Write the operator's logo and legal pages, such as the privacy notice."""
        for page in self.profile.legal_pages:
            self.render(f"{page.slug}/index.html", "legal_page", page=page)
        if self.profile.logo:
            (self.root / "logo.png").write_bytes(self.profile.logo)

    def write_branch(self, branch: Branch, maps: NginxMaps) -> None:
        """Write a branch's list of names as index.html, 2.html and so on, and as names.csv."""
        listing = NameListing(branch.prefix)
        folder = f"branch/{branch.pk}"
        # `after` says where the next page starts. It is "" at first, and None after the last page.
        after: str | None = ""
        number = 0
        while after is not None:
            names, after, _ = listing.register_page(after, NAMES_A_PAGE)
            number += 1
            file_name = "index.html" if number == 1 else f"{number}.html"
            self.render(
                f"{folder}/{file_name}",
                "branch",
                branch=branch,
                table=register_table(names, branch, link_to) if names else None,
                number=number,
                following=number + 1 if after else None,
                children=branch.children.all() if number == 1 else None,
            )
        with (self.root / folder / "names.csv").open("w", encoding="utf-8-sig", newline="") as csv:
            csv.writelines(csv_chunks(listing))
        segment = as_path_segment(branch.prefix)
        # Have nginx redirect the branch's path on the live site to its folder in the copy. A value
        # in nginx's maps has the form "name's page|URL", and here there is only the URL.
        maps.add_path(f"branches/{segment}", f"|/{folder}/", segment)

    def render(self, path: str, template: str, **context: Any) -> None:
        context |= {"today": self.today, "site_profile": self.profile}
        self._write(path, render_to_string(f"static_copy/{template}.html", context))

    def _write(self, path: str, text: str) -> None:
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text, "utf-8")


def link_to(name: Name) -> str:
    """Return the path of a name's page.

    A URN with a slash is percent-encoded, since a browser would remove parts such as "/../".
    """
    return f"/names/{quote(name.urn, safe='') if '/' in name.urn else name.urn}"
