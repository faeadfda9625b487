"""Build the tabs above every page of a branch, and the links to the pages under each tab."""

from typing import NamedTuple

from django.urls import reverse

from namespaces.models import Branch
from namespaces.rights import Actor

# Who gets a link. A delegator maintains the branch's parent. Each page checks rights itself.
ANYONE = "anyone"
MAINTAINER = "maintainer"
DEPOSITOR = "depositor"
DELEGATOR = "delegator"


class TabPage(NamedTuple):
    label: str
    route: str
    readers: set[str]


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
# The routes that have no link of their own, by the page that is marked while they are open.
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
    label: str
    url: str
    is_current: bool


def tabs_of(branch: Branch, reader: Actor, route: str) -> tuple[list[Tab], list[Tab]]:
    """Return the tabs that this reader can open, and the pages under the tab that has `route`."""
    roles = _roles_of(reader, branch)
    tabs = []
    current_pages = []
    for label, pages in TABS.items():
        links = [_link(page, branch, route) for page in pages if page.readers & roles]
        if not links:
            continue
        is_current = any(link.is_current for link in links)
        tabs.append(Tab(label, links[0].url, is_current))
        if is_current:
            current_pages = links
    if len(tabs) == 1:  # A visitor has only the public pages, so those become the tabs.
        return [_link(page, branch, route) for page in TABS["Names"] if page.readers & roles], []
    return tabs, current_pages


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
    return Tab(
        page.label, url, route == page.route or route in ROUTES_UNDER_PAGE.get(page.route, [])
    )
