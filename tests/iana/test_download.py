"""--download, against a server on this machine."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.management import CommandError

from namespaces.iana import download
from namespaces.models import Namespace
from tests.urnkit.registration.samples import OLD_STYLE, as_rfc
from urnkit.urn import limits

from .samples import RFC, everything, history, import_iana, index, linked, record, template

INDEX = "/iana/urn-namespaces/urn-namespaces.xml"
SHEETS = "/iana/urn-formal/sheets"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        replies = self.server.replies.get(self.path, [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if callable(reply):
            reply(self)
        elif isinstance(reply, int):
            self.answer(reply)
        else:
            self.answer(200, reply.encode())

    def answer(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


def cut_short(handler):
    handler.answer(200, template().encode()[:300], **{"Content-Length": 9000})


def silence(handler):
    handler.rfile.read(1)  # returns when the client hangs up


@pytest.fixture
def server(db, monkeypatch):
    monkeypatch.setattr(download, "RETRY_PAUSES_SECONDS", (0, 0))
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        server.replies = {
            INDEX: [
                index(
                    record("sheets", linked("sheets") + RFC.replace("99901", "99902")),
                    record("seeds", RFC),
                    record("spores", RFC),
                )
            ],
            SHEETS: [template()],
            "/rfc/rfc99901.txt": [
                as_rfc(*(OLD_STYLE.replace("sheets", nid) for nid in ("seeds", "spores")))
            ],
        }
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def fetch(server, *options):
    base = f"http://127.0.0.1:{server.server_port}"
    addresses = ["--iana-url", f"{base}/iana", "--rfc-url", f"{base}/rfc/"]
    return import_iana("--download", *addresses, *options)


def test_each_needed_file_is_fetched_once(server):
    assert "Downloading: 100%" in fetch(server)
    assert server.asked == [INDEX, SHEETS, "/rfc/rfc99901.txt"]
    assert history("sheets") == history("seeds") == history("spores") == [(1, 0)]


def test_a_template_may_lie_beside_the_index(server):
    server.replies["/iana/urn-namespaces/urn-formal/sheets"] = server.replies.pop(SHEETS)
    assert "Downloading" not in fetch(server, "--no-progress")
    assert history("sheets") == [(1, 0)]


@pytest.mark.parametrize("fault", [503, 429, cut_short])
def test_a_passing_fault_is_retried(server, fault):
    server.replies[SHEETS] = [fault, fault, template()]
    fetch(server)
    assert Namespace.objects.get(nid="sheets").current.source_text == template()


@pytest.mark.parametrize(
    ("fault", "cause", "tries"),
    [(500, "status 500", 3), (403, "status 403", 1), (cut_short, "cut short", 3)],
)
def test_a_lasting_fault_changes_nothing(server, fault, cause, tries):
    server.replies[SHEETS] = [fault]
    before = everything()
    with pytest.raises(CommandError, match=cause):
        fetch(server)
    assert server.asked.count(SHEETS) == tries
    assert everything() == before


def test_a_silent_server_times_out(server):
    server.replies[INDEX] = [silence]
    with pytest.raises(CommandError, match="timed out"):
        fetch(server, "--timeout", "0.05")


def test_an_absent_or_oversized_text_is_skipped(server):
    server.replies[SHEETS] = [template().ljust(limits.UPLOAD_BYTES + 1)]
    out = fetch(server)
    assert "larger than the limit of 2 MB" in out
    assert "rfc99902.txt was not found" in out
    assert (history("sheets"), history("seeds")) == ([], [(1, 0)])


def test_an_absent_index_stops_the_import(server):
    del server.replies[INDEX]
    with pytest.raises(CommandError, match="index cannot be used"):
        fetch(server)


def test_a_redirect_is_followed_only_on_the_same_host(server):
    server.replies["/moved"] = [template()]
    server.replies[SHEETS] = [lambda handler: handler.answer(301, Location="/moved")]
    fetch(server)
    assert history("sheets") == [(1, 0)]

    other_name = f"http://localhost:{server.server_port}/moved"
    server.replies[SHEETS] = [lambda handler: handler.answer(301, Location=other_name)]
    with pytest.raises(CommandError, match="another site"):
        fetch(server)
