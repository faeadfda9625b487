"""The guarded client. Its table is tried as a function, and the rest on loopback alone."""

import gzip
import socket
import threading
import time
from ipaddress import ip_network

import pytest

from registry.http import fetching
from registry.http.fetch_errors import BadCertificate, FetchFailed, FetchRefused, Unreachable
from registry.http.fetching import fetch
from registry.http.public_addresses import may_connect
from tests.harness.certificates import Authority
from tests.harness.waiting import free_port
from tests.harness.web_server import Answer, WebServer

NOT_PUBLIC = """0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 100.127.255.255 127.0.0.1 127.9.9.9
    169.254.169.254 172.16.0.1 172.31.255.255 192.0.0.8 192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1
    198.51.100.1 203.0.113.1 224.0.0.1 239.1.1.1 240.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1
    ::ffff:127.0.0.1 ::ffff:8.8.8.8 64:ff9b::7f00:1 64:ff9b:1::1 100::1 2001::1 2001:2::1
    2001:db8::1 2002:7f00:1:: 3fff::1 5f00::1 fc00::1 fd00:ec2::254 fe80::1%lo fec0::1 ff02::1
    168.63.129.16 64:ff9b::168.63.129.16 64:ff9b::169.254.169.254 64:ff9b::10.0.0.1"""
PUBLIC = """1.0.0.0 100.63.255.255 100.128.0.0 168.63.129.17 172.32.0.0 223.255.255.255
    2001:200::1 2a00::1 64:ff9b::1.0.0.0"""


def test_only_public_addresses_pass():
    assert [each for each in NOT_PUBLIC.split() if may_connect(each)] == []
    assert all(map(may_connect, PUBLIC.split()))


def test_an_allowed_network_passes_and_no_other():
    allowed = [ip_network("10.1.0.0/16"), ip_network("::1")]
    verdicts = [may_connect(each, allowed) for each in ("10.1.2.3", "::1", "10.2.0.1", "127.0.0.1")]
    assert verdicts == [True, True, False, False]


def get(url, seconds=10, most_bytes=2**20):
    with fetch(url, seconds=seconds, most_bytes=most_bytes) as reply:
        return b"".join(reply.pieces())


def redirect(target):
    return Answer(status=302, headers={"Location": target})


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "2130706433", "0x7f.1"])
def test_loopback_is_refused_in_any_spelling_unless_it_is_allowed(host):
    with WebServer(lambda _: Answer("Hello")) as server:
        with pytest.raises(FetchRefused, match="URN_REGISTRY_FETCH_ALLOW"):
            get(f"http://{host}:{server.port}/")
        assert server.asked == []


def test_it_follows_redirects_and_names_the_site(may_fetch):
    pages = {"/a": redirect("b c?d=ä"), "/b%20c": Answer(gzip.compress(b"Hello"), is_gzip=True)}
    with WebServer(lambda asked: pages[asked.path]) as server:
        assert get(f"{server.url}/a") == b"Hello"
    assert "http://127.0.0.1:8000" in server.asked[1].headers["User-Agent"]


def test_each_redirect_is_judged(settings):
    settings.FETCH_ALLOW = [ip_network("127.0.0.1")]
    with WebServer(lambda _: Answer("Private"), "127.0.0.2") as inner:
        with WebServer(lambda _: redirect(inner.url)) as outer, pytest.raises(FetchRefused):
            get(outer.url)
        assert (len(outer.asked), inner.asked) == (1, [])


def trickle():
    for _ in range(200):
        yield b"x"
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda: redirect("file:///nothing"), "Only http and https"),
        (lambda: redirect("/again"), "more than 10 times"),
        (lambda: redirect("http://[/"), "is not valid"),
        (lambda: Answer(gzip.compress(bytes(2**24)), is_gzip=True), "limit of 1 MB"),
        (lambda: Answer("Plain", is_gzip=True), "not compressed"),
        (lambda: Answer("Half", headers={"Content-Length": "8"}), "cut short"),
        (lambda: Answer(trickle()), "limit of 1 seconds"),
        (lambda: Answer(trickle(), status=None), "limit of 1 seconds"),
        (lambda: Answer("220 mail\r\n", status=None), "does not speak HTTP"),
    ],
)
def test_a_bad_reply_ends_with_its_cause(may_fetch, answer, cause):
    with WebServer(lambda _: answer()) as server, pytest.raises(FetchFailed, match=cause):
        get(server.url, seconds=1 if "seconds" in cause else 30)


def test_a_closed_port_is_named(may_fetch):
    with pytest.raises(FetchFailed, match="refused the connection"):
        get(f"http://127.0.0.1:{free_port()}/")


@pytest.mark.parametrize(("hangs", "cause"), [(True, "did not answer"), (False, "not found")])
def test_a_fault_of_the_dns_is_named_within_the_limit(may_fetch, monkeypatch, hangs, cause):
    has_ended = threading.Event()

    def stand_in(*_, **__):
        has_ended.wait(30 * hangs)
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", stand_in)
    with pytest.raises(Unreachable, match=cause):
        get("http://localhost/", seconds=0.2 if hangs else 30)
    has_ended.set()


def test_the_switch_stops_everything(may_fetch, settings):
    settings.FETCH = False
    with WebServer(lambda _: Answer("Hello")) as server, pytest.raises(FetchRefused, match="off"):
        get(server.url)
    assert server.asked == []


def test_a_certificate_must_be_trusted_and_name_the_host(may_fetch, tmp_path, monkeypatch):
    authority = Authority(tmp_path)
    with WebServer(lambda _: Answer("Hello"), tls=authority.server()) as server:
        with pytest.raises(FetchFailed, match="cannot be traced to a trusted authority"):
            get(f"https://localhost:{server.port}/")
        monkeypatch.setattr(fetching, "_trust", authority.trust)
        assert get(f"https://localhost:{server.port}/") == b"Hello"
        with pytest.raises(BadCertificate, match="certificate is not valid"):
            get(f"https://127.0.0.1:{server.port}/")


def test_it_reads_past_interim_replies(may_fetch):
    statuses = ["102 Processing", "100 Continue", "103 Early Hints", "200 OK"]
    raw = "".join(f"HTTP/1.1 {each}\r\nLink: </a.css>\r\n\r\n" for each in statuses)
    with WebServer(lambda _: Answer(f"{raw}Hello", status=None)) as server:
        assert get(server.url) == b"Hello"


@pytest.mark.parametrize(
    ("given", "sent"),
    [
        ("/a%20b/100%.pdf", "/a%20b/100%.pdf"),
        ("/100%25/%2520/%c3%a4", "/100%25/%2520/%c3%a4"),
        ("/a/../ä b%#c", "/%C3%A4%20b%"),
    ],
)
def test_a_percent_sign_is_sent_as_it_is_given(may_fetch, given, sent):
    with WebServer(lambda _: Answer("Hello")) as server:
        get(server.url + given)
    assert server.asked[0].path == sent
