"""A person's own page lists what waits for them, and for nobody else."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from namespaces import workflow
from namespaces.models import Depositor, Stance
from namespaces.names.branches.requests import ask_for_branch
from tests.factories import make_account, make_branch, make_depositor, record, submitted
from tests.pages import html

E = "urn:example:"


def tasks(client):
    """The text of each task's link, after a check that the link opens."""
    links = html(client.get("/requests/mine/")).xpath("//section[h2='Waiting for you']//li//a")
    assert all(client.get(link.get("href")).status_code == 200 for link in links)
    return [link.text for link in links]


def test_a_request_waits_for_whoever_has_the_turn(as_, owner, expert, outsider):
    request = submitted(owner)
    assert tasks(as_(expert)) == [f"Review request {request.pk}: herbarium"]
    assert tasks(as_(owner)) == []
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "More.")
    assert tasks(as_(owner)) == [f"Change request {request.pk}: herbarium"]
    assert tasks(as_(expert)) == tasks(as_(outsider)) == []


def test_what_waits_in_a_branch(as_, owner, outsider):
    branch, manager = make_branch(E, owner), make_account("manager")
    ask_for_branch("example", f"{E}a:", outsider, "Example Library", "Maps.")
    source = make_depositor(branch, "South", source="http://127.0.0.1:9/", format="epicur")
    Depositor.objects.filter(pk=source.pk).update(trouble="failing")
    north, name = make_depositor(branch, "North", account=manager), record(f"{E}1")
    for health, depositor in (("broken", north), ("broken", None), ("failing", None)):
        name.links.create(
            branch=branch, url="https://example.org/", health=health, depositor=depositor
        )
    assert tasks(as_(owner)) == [
        f"Answer the request for {E}a:",
        "Check the harvest of South",
        f"Mend 2 broken addresses in {E}",
    ]
    assert tasks(as_(manager)) == [f"Mend 1 broken address in {E}"]
    assert tasks(as_(outsider)) == []

    name.links.update(branch=make_branch(f"{E}b:", outsider))
    assert tasks(as_(manager)) == [f"Mend 1 broken address in {E}"]


def test_every_branch_is_listed_and_all_but_the_first_are_folded(as_, owner, monkeypatch):
    monkeypatch.setattr("namespaces.web.people.my_page.MOST_SHOWN", 5)
    for letter in "abcdefghijkl":
        make_branch(f"{E}{letter}:", owner)
    page = html(as_(owner).get("/requests/mine/"))
    assert len(page.xpath("//main//li//code")) == 12
    assert page.xpath("//details[summary='2 more']//code/text()") == [f"{E}k:", f"{E}l:"]


def test_requests_wait_for_whoever_decides_them_and_cost_no_queries(
    as_, owner, outsider, registrar
):
    make_branch(f"{E}top:", owner)
    client, counts = as_(owner), []
    for letters in ("a", "bcd"):
        for letter in letters:
            make_branch(f"{E}top:{letter}:", owner)
            ask_for_branch("example", f"{E}top:{letter}:x:", outsider, "Example Library", "Maps.")
        client.get("/requests/mine/")
        with CaptureQueriesContext(connection) as queries:
            client.get("/requests/mine/")
        counts.append(len(queries))
    assert counts[0] == counts[1]

    ask_for_branch("example", f"{E}other:", outsider, "Example Library", "Maps.")
    assert tasks(client) == [f"Answer the request for {E}top:{letter}:x:" for letter in "abcd"]
    assert tasks(as_(registrar)) == [f"Answer the request for {E}other:"]
