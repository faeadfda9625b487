"""A note and its ticks outlive a sign-in, and never pass to a new round unannounced."""

import pytest

from namespaces.models import Comment
from tests.factories import resubmit, submitted
from tests.pages import form_data, html, press, text

TICKS = ["purpose", "syntax", "assignment"]
WARNING = "written for an earlier round"


@pytest.fixture
def request_(owner):
    return submitted(owner)


@pytest.fixture
def address(request_, client, expert):
    client.force_login(expert)
    return f"/admin/namespaces/request/{request_.pk}/change/"


def send_signed_out(client, address, expert):
    _, data = form_data(html(client.get(address)), "Request changes", note="Vague.", about=TICKS)
    client.logout()
    client.post(address, data)
    client.force_login(expert)


def test_every_tick_outlives_a_sign_in(client, address, expert):
    send_signed_out(client, address, expert)
    page = client.get(address)
    assert WARNING not in text(page)
    press(client, page, "Request changes")
    assert Comment.objects.get().fields == TICKS


def test_a_round_that_came_while_signed_out_is_announced(client, address, expert, request_):
    send_signed_out(client, address, expert)
    resubmit(request_, title="Sheets")
    page = client.get(address)
    assert WARNING in text(page)
    assert html(page).xpath("//input[@name='about'][@checked]/@value") == TICKS


@pytest.mark.parametrize("labels", [["Approve"], ["Comment"], ["Reject", "Back to the request"]])
def test_a_round_that_came_under_an_open_page_is_announced(client, address, request_, labels):
    page = client.get(address)
    for label in labels[:-1]:
        page = press(client, page, label)
    resubmit(request_, title="Sheets")
    page = press(client, page, labels[-1], note="Vague.", about=TICKS)
    assert (WARNING in text(page), Comment.objects.count()) == (True, 0)
    press(client, page, "Comment")
    assert (Comment.objects.get().round.number, Comment.objects.get().fields) == (2, TICKS)
