"""A branch that takes over names, or looks like a slip, is opened only once that is confirmed."""

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from namespaces.models import Branch
from namespaces.names.branches.requests import ask_for_branch
from tests.factories import make_branch, record
from tests.pages import press, text

MAPS = "urn:example:maps:"


@pytest.fixture
def maps(owner):
    branch = make_branch(MAPS, owner, policy="open")
    record(f"{MAPS}1:a"), record(f"{MAPS}10")
    return branch


def prefixes():
    return set(Branch.objects.values_list("prefix", flat=True)) - {MAPS}


@pytest.mark.parametrize(
    ("prefix", "doubt"),
    [
        (f"{MAPS}1", f"hands over 2 recorded names .* Did you mean “{MAPS}1:”"),
        (f"{MAPS}1:", "hands over 1 recorded name "),
        (f"{MAPS}sea", "ends in a letter"),
        ("urn:example:Maps:", "only in letter case"),
        ("urn:example:", "comes to lie within it"),
        (f"{MAPS}{MAPS}", "stands twice"),
        (f"{MAPS}*", "is literal"),
        (f"{MAPS}sea:.", "stray “.”"),
    ],
)
def test_the_command_stops_on_doubt(maps, outsider, prefix, doubt):
    with pytest.raises(CommandError, match=f"{doubt}.*--confirm"):
        call_command("add_branch", prefix, "--maintainer", outsider.email)
    assert prefixes() == set()
    call_command("add_branch", prefix, "--maintainer", outsider.email, "--confirm")
    assert prefixes() == {prefix}


def test_an_ordinary_prefix_needs_no_confirmation(maps, outsider):
    call_command("add_branch", f"{MAPS}2:", "--maintainer", outsider.email)
    assert prefixes() == {f"{MAPS}2:"}


def test_the_page_confirms_only_what_it_showed(maps, owner, as_):
    client = as_(owner)
    form = client.get(reverse("delegate-branch", args=["example"]), {"prefix": MAPS})
    page = press(client, form, "Open the branch", prefix=f"{MAPS}2", maintainers=owner.email)
    page = press(client, page, f"Use {MAPS}2:", prefix=f"{MAPS}1:")
    assert ("hands over 1 recorded name" in text(page), prefixes()) == (True, set())
    record(f"{MAPS}1:b")
    page = press(client, page, "Confirm")
    assert ("hands over 2 recorded names" in text(page), prefixes()) == (True, set())
    press(client, page, "Confirm")
    assert prefixes() == {f"{MAPS}1:"}


def test_approving_a_request_hands_over_no_name_unseen(maps, owner, outsider, as_):
    wish = ask_for_branch("example", f"{MAPS}2:", outsider, organisation="Us", purpose="Charts.")
    client = as_(owner)
    page = client.get(wish.get_absolute_url())
    record(f"{MAPS}2:a")
    page = press(client, page, "Approve")
    assert ("hands over 1 recorded name" in text(page), prefixes()) == (True, set())
    press(client, page, "Approve")
    assert prefixes() == {f"{MAPS}2:"}
