"""A form that is sent after its sign-in has ended comes back with its boxes as they were left."""

from django.urls import reverse
from django.utils import timezone

from namespaces.models import Branch
from namespaces.rights import Actor
from tests.factories import make_account, make_branch, make_depositor, record
from tests.pages import html


def ticked_after_signing_in(client, account, address, data):
    client.post(address, data)
    client.force_login(account)
    return html(client.get(address)).xpath("//main//input[@type='checkbox'][@checked]")


def test_several_ticks_of_one_name(client, owner):
    program = make_account("program")
    make_depositor(make_branch("urn:example:", owner), account=program)
    urls = [f"https://example.org/{number}" for number in range(3)]
    name = record("urn:example:a", Actor(program), urls=urls)
    address = reverse("edit-name", args=[name.pk])
    boxes = ticked_after_signing_in(client, owner, address, {"remove_urls": urls[:2]})
    assert [each.get("value") for each in boxes] == urls[:2]


def test_a_box_that_was_cleared(client, owner):
    branch = make_branch("urn:example:", owner)
    Branch.objects.update(confirmations_since=timezone.now())
    address = reverse("branch-settings", args=[branch.pk])
    boxes = ticked_after_signing_in(client, owner, address, {"title": "Ferns"})
    assert "children_confirm" not in [each.name for each in boxes]
    assert html(client.get(address)).xpath("//input[@name='children_confirm'][@checked]")
