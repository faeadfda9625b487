"""Build the tabs above every page of a branch, and the links to the pages under each tab."""

from typing import NamedTuple

from django.urls import reverse

from namespaces.models import Branch
from namespaces.rights import Actor

# The roles that a reader can have in a branch. Here they only decide which links are shown. Each
# page checks the reader's rights again.
ANYONE = "anyone"
MAINTAINER = "maintainer"
DEPOSITOR = "depositor"  # writes names in the branch for a repository or an archive
DELEGATOR = "delegator"  # maintains the branch's parent


class TabPage(NamedTuple):
    """A page that belongs to a tab. The tab itself leads to the first that the reader may open."""

    label: str
    route: str  # the name of its URL pattern
    readers: set[str]  # the roles that get a link to it


TABS = {
    "Names": [
        TabPage("All names", "branch", {ANYONE}),
        TabPage("Batches", "branch-batches", {MAINTAINER}),
        TabPage("Figures", "branch-figures", {MAINTAINER}),
        TabPage("About", "about-branch", {ANYONE}),
    ],
    "People": [TabPage("People", "branch-maintainers", {MAINTAINER, DELEGATOR})],
    "Repositories": [TabPage("Repositories", "branch-depositors", {MAINTAINER})],
    "Links": [
        TabPage("Link checks", "branch-links", {MAINTAINER, DEPOSITOR}),
        TabPage("Dead addresses", "branch-dead-links", {MAINTAINER, DEPOSITOR}),
        TabPage("Move addresses", "move-addresses", {MAINTAINER, DEPOSITOR}),
    ],
    "Settings": [
        TabPage("General", "branch-settings", {MAINTAINER}),
        TabPage("Columns", "branch-columns", {MAINTAINER}),
        TabPage("Grammar", "branch-grammar", {MAINTAINER}),
    ],
}
# Some routes have no link of their own. While one of those is open, the link of a related page is
# marked as current. For example, "undo-batch" marks the link to "branch-batches".
ROUTES_UNDER_PAGE = {
    "branch": [
        "add-name",
        "mint-name",
        "upload-names",
        "upload-preview",
        "ask-for-name",
        "confirm-list",
    ],
    "branch-batches": ["undo-batch"],
    "about-branch": ["ask-for-branch"],
    "branch-maintainers": [
        "delegate-branch",
        "hand-over-branch",
        "take-back-branch",
        "confirm-branch",
    ],
    "branch-depositors": ["depositor", "edit-depositor", "hand-over", "harvest-run"],
    "branch-dead-links": ["vouch-for-address"],
    "move-addresses": ["retire-move"],
    "branch-settings": ["confirm-sequence"],
    "branch-columns": ["branch-column"],
}


class Tab(NamedTuple):
    """A link to show: either a tab, or one of the links in the row under the current tab."""

    label: str
    url: str
    is_current: bool


def tabs_of(branch: Branch, reader: Actor, route: str) -> tuple[list[Tab], list[Tab]]:
    """Return the tabs that this reader can open, and the links under the current tab.

    `route` is the URL name of the page that is being shown.
    """
    roles = _roles_of(reader, branch)
    tabs = []
    links_under_current_tab = []
    for label, pages in TABS.items():
        links = [_link(page, branch, route) for page in pages if page.readers & roles]
        if not links:
            continue
        is_current = any(link.is_current for link in links)
        tabs.append(Tab(label, links[0].url, is_current))
        if is_current:
            links_under_current_tab = links
    if len(tabs) == 1:  # A visitor has only the public pages, so those become the tabs.
        return [_link(page, branch, route) for page in TABS["Names"] if page.readers & roles], []
    return tabs, links_under_current_tab


def _roles_of(reader: Actor, branch: Branch) -> set[str]:
    roles = {ANYONE}
    if reader.account is None:
        return roles
    if reader.maintains(branch):
        return roles | {MAINTAINER}
    if reader.depositors_in(branch):
        roles.add(DEPOSITOR)
    if reader.may_take_back(branch):
        roles.add(DELEGATOR)
    return roles


def _link(page: TabPage, branch: Branch, route: str) -> Tab:
    if page.route == "branch":
        url = branch.get_absolute_url()
    else:
        url = reverse(page.route, args=[branch.pk])
    is_current = route == page.route or route in ROUTES_UNDER_PAGE.get(page.route, [])
    return Tab(page.label, url, is_current)
