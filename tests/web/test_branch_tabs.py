"""The tabs of a branch lead each reader to the pages that they can open, and to no other."""

import pytest
from django.test import Client

from namespaces.names.branches.maintainers import take_back
from namespaces.rights import OPERATOR
from tests.factories import make_account, make_branch, make_depositor, registered
from tests.pages import html, press, text

E = "urn:example:"


def tabs(page):
    return html(page).xpath("//nav[@class='tabs']/a/text()")


@pytest.mark.parametrize(
    ("who", "expected", "page_count"),
    [
        ("visitor", ["All names", "About"], 2),
        ("outsider", ["All names", "About"], 2),
        ("depositor", ["Names", "Links"], 5),
        ("parent", ["Names", "People"], 3),
        ("keeper", ["Names", "People", "Repositories", "Links", "Settings"], 12),
    ],
)
def test_each_link_opens_a_page_on_which_it_is_marked(db, as_, who, expected, page_count):
    people = {name: make_account(name) for name in ("outsider", "depositor", "parent", "keeper")}
    make_branch(E, people["parent"])
    branch = make_branch(f"{E}a:", people["keeper"])
    make_depositor(branch, "North", account=people["depositor"])
    client = as_(people[who]) if who in people else Client()
    to_open, opened = {branch.get_absolute_url()}, set()
    while to_open:
        address = to_open.pop()
        page = client.get(address)
        opened.add(address)
        assert (page.status_code, tabs(page)) == (200, expected)
        assert address in html(page).xpath("//nav/a[@aria-current]/@href")
        to_open |= set(html(page).xpath("//div[@class='branch-head']//nav/a/@href")) - opened
    assert len(opened) == page_count
    assert ("Upload a list" in text(client.get(branch.get_absolute_url()))) == (who == "keeper")


def test_the_people_of_a_root_branch_are_its_namespaces(as_, owner, expert, outsider):
    namespace, client = registered(owner, expert), as_(owner)
    root = namespace.branches.get()
    page = client.get(f"/branch/{root.pk}/maintainers/")
    press(client, page, "Invite a maintainer", email=outsider.email)
    press(as_(outsider), as_(outsider).get("/requests/mine/"), "Accept")
    left = press(client, client.get(f"/branch/{root.pk}/maintainers/"), "Leave")
    assert (left.status_code, list(namespace.maintainers.all())) == (200, [outsider])


def test_a_branch_that_was_taken_back_can_be_handed_on_and_delegated(as_, owner, outsider):
    make_branch(E, owner)
    take_back(child := make_branch(f"{E}a:", outsider), OPERATOR, "It has left.")
    page = as_(owner).get(f"/branch/{child.pk}/maintainers/")
    assert [each.text for each in html(page).find_class("button")] == [
        "Replace the maintainers",
        "Delegate a branch",
    ]


def test_a_long_introduction_is_cut_short_above_the_names(client, owner):
    branch = make_branch(E, owner, introduction="**" + "Ferns and mosses. " * 30 + "The end.**")
    assert "The end." not in text(client.get(branch.get_absolute_url()))
    assert "The end." in text(client.get(f"/branch/{branch.pk}/about/"))


def test_minting_asks_for_a_pattern_first(as_, owner):
    page = as_(owner).get(f"/branch/{make_branch(E, owner).pk}/mint/")
    assert "Set a pattern to mint from" in text(page)
    assert not html(page).forms
