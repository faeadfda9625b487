"""Link checks, against servers on loopback. Each port stands for a host."""

import datetime
import threading
import time
from ipaddress import ip_network
from itertools import pairwise

import pytest
from django.core.management import CommandError, call_command
from django.db.models import F
from django.utils import timezone

from namespaces.links import pacing, results, watching
from namespaces.links.probing import Prober
from namespaces.models import Link, LinkWatch
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from registry.outbox.models import Message
from tests.factories import make_account, make_branch, make_depositor, record
from tests.harness.waiting import eventually
from tests.harness.web_server import Answer
from tests.pages import buttons, press, text

from .checked_sites import PREFIX, URN, check, names_at, pages_asked, run_jobs, to


@pytest.fixture(autouse=True)
def branch(checked_branch):
    return checked_branch


def test_a_private_address_is_unknown_and_is_not_asked_for(serve, settings):
    settings.FETCH_ALLOW, server = [], serve()
    names_at(*(f"{server.url}/{number}" for number in range(5)))
    assert (check(), server.asked) == (["unknown"] * 5, [])


@pytest.mark.parametrize(
    ("days", "health"), [((0, 0, 6), "failing"), ((30,), "failing"), ((3, 4), "broken")]
)
def test_broken_takes_three_failures_and_a_week(closed, days, health):
    names_at(closed())
    check()
    assert [check(each) for each in days][-1] == [health]


def test_resolution_passes_over_a_broken_address_until_it_works_again(serve, client):
    statuses = {"/own": 404, "/copy": 200}
    server = serve(lambda asked: Answer(status=statuses[asked.path]))
    own, copy = record(URN, urls=[server.url + path for path in statuses]).urls
    check()
    assert client.get(f"/{URN}")["Location"] == own
    check(4), check(4)
    assert client.get(f"/{URN}")["Location"] == copy
    assert client.get(f"/uri-res/N2Ls?{URN}").text.split()[2:] == [copy, own]
    assert "web.archive.org" not in client.get(f"/names/{URN}").text

    statuses["/copy"] = 410
    check(), check(4), check(4)
    assert client.get(f"/{URN}")["Location"] == own
    page = client.get(f"/names/{URN}")
    assert "All its addresses are broken" in text(page)
    assert f"https://web.archive.org/web/{own}" in page.text
    statuses["/own"] = 200
    assert check() == ["ok", "broken"]


def test_each_host_is_asked_in_turn_with_a_pause_and_all_hosts_at_once(serve, settings):
    settings.LINK_PAUSE_SECONDS, together = 0.05, threading.Barrier(4, timeout=30)
    shared = serve()

    def answer(asked):
        together.wait()
        return to(shared.url + asked.path)

    servers = [serve(answer) for _ in range(4)]
    names_at(*(f"{each.url}/{number}" for each in servers for number in range(2)))
    assert check() == ["ok"] * 8
    for server in (*servers, shared):
        assert min(b.time - a.time for a, b in pairwise(server.asked)) >= 0.045


def test_retry_after_is_obeyed_even_by_a_later_check(serve):
    waits = ["3600", "1"]
    server = serve(lambda _: Answer(status=429, headers={"Retry-After": waits.pop()}))
    names_at(*(f"{server.url}/{number}" for number in range(3)))
    assert sorted(check()) == sorted(check()) == ["unchecked", "unknown", "unknown"]
    _, first, second = server.asked
    assert second.time - first.time >= 0.99


def test_a_dead_host_is_not_asked_for_each_of_its_addresses(closed, settings):
    settings.LINK_PAUSE_SECONDS, host = 0.01, closed()
    names_at(*(f"{host}/{number}" for number in range(150)))
    assert set(check()) == {"failing"}
    assert Link.objects.values("checked").distinct().count() == 2


def test_when_nearly_every_host_fails_nothing_is_counted(serve, capsys):
    status = [200]
    names_at(*(serve(lambda _: Answer(status=status[0]), robots=None).url for _ in range(4)))
    check()
    status[0] = 502
    assert (check(), "not counted" in capsys.readouterr().err) == (["ok"] * 4, True)


def test_dead_hosts_count_when_they_alone_are_due_and_another_works(closed, serve, branch, owner):
    names_at(serve().url, closed(), closed(), closed())
    watching.set_checks(branch, Actor(owner), True)
    run_jobs()
    Link.objects.filter(health="failing").update(due=timezone.now())
    watching.queue_link_work()
    run_jobs()
    assert sorted(Link.objects.values_list("failures", flat=True)) == [0, 2, 2, 2]


def test_nothing_is_checked_until_it_is_switched_on_and_never_in_a_child(
    serve, branch, as_, owner, outsider
):
    server, client = serve(), as_(owner)
    make_branch(f"{PREFIX}1", outsider)
    names_at(f"{server.url}/own")
    record(f"{PREFIX}10", urls=[f"{server.url}/childs"])
    record(f"{PREFIX}2", state="reserved", urls=[f"{server.url}/secret"])
    watching.queue_link_work()
    run_jobs()
    assert server.asked == []
    press(client, client.get(f"/branch/{branch.pk}/links/"), "Switch link checks on")
    run_jobs()
    assert pages_asked(server) == ["/own"]

    record(f"{PREFIX}3", urls=[f"{server.url}/new"])
    LinkWatch.objects.update(swept=timezone.now() - watching.SWEPT_EVERY)
    watching.queue_link_work()
    run_jobs()
    assert pages_asked(server) == ["/own", "/new"]


def test_a_check_on_demand_leaves_nothing_due_where_checks_are_off(closed, serve):
    names_at(serve().url, closed())
    check()
    assert not Link.objects.exclude(due=None).exists()


def test_results_go_with_their_address(closed, serve):
    host = closed()
    names_at(f"{host}/a", f"{host}/b", f"{host}/quillon-zephyrine", f"{host}/d")
    check()
    record(URN, update=True, urls=[serve().url])
    record(f"{PREFIX}1", update=True, state="withdrawn", reason="Lost.")
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert [each.url for each in Link.objects.all()] == [f"{host}/d"]


def test_each_is_told_of_their_own_addresses_and_at_most_weekly(
    closed, branch, as_, owner, outsider
):
    own, theirs, north = closed(), closed(), make_account("north")
    make_depositor(branch, "=North", account=north)
    record(URN, urls=[own])
    record(f"{PREFIX}1", Actor(north), urls=[theirs])
    LinkWatch.objects.create(branch=branch)
    check()
    Message.objects.all().delete()
    results.mail_changes()
    mails = {each.recipient: each.body for each in Message.objects.all()}
    assert (mails[owner.email].count("1 now failing"), own[7:] in mails[north.email]) == (2, False)

    page = as_(north).get(f"/branch/{branch.pk}/links/")
    assert (theirs[7:] in text(page), own[7:] in text(page), buttons(page)) == (True, False, [])
    lines = b"".join(as_(north).get(f"/branch/{branch.pk}/links.csv")).decode().splitlines()
    assert [(",failing," in line, ",'=North," in line) for line in lines[1:]] == [(True, True)]
    assert as_(outsider).get(f"/branch/{branch.pk}/links/").status_code == 403

    check(4), check(4)
    for days, count in [(6, 2), (1, 4), (7, 4)]:
        LinkWatch.objects.update(mailed=F("mailed") - datetime.timedelta(days=days))
        results.mail_changes()
        assert Message.objects.count() == count
    assert "1 now broken" in Message.objects.last().body


def test_a_rest_that_ends_during_its_round_does_not_hold_the_checker(serve, branch, monkeypatch):
    usual_visit = Prober.visit

    def outlast_the_rest(prober, visit, deadline):
        usual_visit(prober, visit, deadline)
        eventually(lambda: time.time() > visit.rests_until)

    monkeypatch.setattr(Prober, "visit", outlast_the_rest)
    monkeypatch.setattr(pacing, "LONGEST_WAIT_SECONDS", 0.5)
    answers = [Answer("Here"), Answer(status=429, headers={"Retry-After": "1"})]
    resting = serve(lambda _: answers.pop())
    names_at(f"{resting.url}/a", f"{resting.url}/b", serve().url)
    LinkWatch.objects.create(branch=branch)
    assert sorted(check()) == ["ok", "ok", "unknown"]


def test_a_host_that_is_never_asked_is_no_sign_that_our_network_works(closed, settings):
    settings.FETCH_ALLOW = [ip_network("127.0.0.1")]
    names_at(closed(), closed(), closed(), closed("127.0.0.2"))
    assert check() == ["unchecked"] * 3 + ["unknown"]


def test_a_loop_that_sets_cookies_is_unknown_and_that_erases_no_failure(serve):
    answer = [Answer(status=404)]
    names_at(serve(lambda _: answer[0]).url + "/a")
    check(), check(4)
    answer[0] = Answer(status=302, headers={"Location": "/a", "Set-Cookie": "a=b"})
    assert check(4) == ["unknown"]
    answer[0] = Answer(status=404)
    assert check() == ["broken"]


def test_the_command_checks_one_name(serve, capsys):
    server = serve(lambda asked: Answer(status=int(asked.path[1:])))
    record(URN, urls=[f"{server.url}/200", f"{server.url}/404"])
    record(f"{PREFIX}1", urls=[f"{server.url}/410"])
    call_command("check_links", "URN:Example:0")
    assert capsys.readouterr().out.splitlines() == [
        f"{server.url}/200: ok.",
        f"{server.url}/404: failing. It answers 404.",
    ]
    assert sorted(pages_asked(server)) == ["/200", "/404"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [(URN, "is reserved"), (f"{PREFIX}9", "neither a recorded name"), ("nonsense", "neither")],
)
def test_the_command_says_why_it_checks_nothing(closed, text, cause):
    record(URN, state="reserved", urls=[closed()])
    with pytest.raises(CommandError, match=cause):
        call_command("check_links", text)


def test_the_api_dates_each_health(serve, client):
    def address():
        return client.get(f"/api/v1/names/lookup/?urn={URN}").json()["addresses"][0]

    names_at(serve().url)
    assert (address()["health"], address()["checked"]) == ("unchecked", None)
    check()
    checked = datetime.datetime.fromisoformat(address()["checked"])
    assert address()["health"] == "ok"
    assert abs(checked - Link.objects.get().checked) < datetime.timedelta(seconds=1)
