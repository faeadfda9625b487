"""The static copy, under real nginx."""

import http.client
import re
import shlex
import shutil
import subprocess
from contextlib import closing, contextmanager
from html import escape
from urllib.parse import quote

import pytest
import requests

from namespaces.models.name import page_of_name
from tests.harness.waiting import eventually, free_port
from tests.sizes import size

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
pytestmark = [pytest.mark.skipif(not NGINX, reason="nginx is not installed"), pytest.mark.once]

COUNT = size(3_000, 100_000)
LONG = "https://example.org/" + "$" * 1_900
ODD = {
    "urn:example:Map": "https://example.org/upper",
    "urn:example:map": "https://example.org/lower",
    "urn:example:a$uri;'b": "https://example.org/$uri;a='b'&c=%22$%22",
    "urn:example:e/f": "https://example.org/plain",
    "urn:example:e%2Ff": "https://example.org/encoded",
    "urn:example:%C3%A4": "https://example.org/%C3%A4#top",
    "urn:example:" + "n" * 980: LONG,
    "urn:example:" + "N" * 980: LONG + "2",
    "urn:nbn:FI-feA1": "https://example.org/finnish",
}
FILLING = f"""
    owner = make_account("owner")
    registered(owner, make_account("expert", "expert"), "ferns", purpose="Names <b>ferns</b>.")
    make_branch("urn:example:", owner), make_branch("urn:nbn:fi-", owner)
    for start in range(0, {COUNT}, 1_000):
        numbers = range(start, start + 1_000)
        pairs = ((f"urn:example:{{n}}", f"https://example.org/{{n}}") for n in numbers)
        rows = [{{"urn": urn, "urls": [url]}} for urn, url in pairs]
        write_names(rows, OPERATOR)
    for urn, url in {ODD!r}.items():
        record(urn, urls=[url.replace("%22", '"')])
    record("urn:example:gone", state="withdrawn", reason="It was <lost>.")
    record("urn:example:gone2", state="withdrawn", reason="Split.", successor="urn:example:e/f")
    record("urn:example:gone3", state="withdrawn", reason="Sold.", successor="urn:isbn:0451450523")
    record("urn:example:only/slash", title='<!--# echo var="host" -->')
    record("urn:example:bare", title="No address")
    record("urn:example:secret", state="reserved")
    name = record("urn:example:dead", urls=["https://example.org/dead", "https://example.org/copy"])
    name.links.create(branch=Branch.objects.first(), url=name.urls[0], health="broken")
    from registry.management import demo_profile
    demo_profile.fill(make_account("registrar", "registrar"), "urn:example:1")
"""


@contextmanager
def nginx(folder, port):
    def get(path):
        connection.request("GET", path)
        reply = connection.getresponse()
        return reply.status, reply.getheader("Location"), reply.read().decode(errors="replace")

    def answers():
        assert server.poll() is None
        try:
            return get("/")
        except OSError:
            connection.close()

    command = [NGINX, "-p", folder, "-c", "nginx.conf", "-g", "daemon off;"]
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    with subprocess.Popen(command) as server, closing(connection):
        try:
            eventually(answers)
            yield get
        finally:
            server.terminate()


def headings(page):
    return re.findall(r"<h1[^>]*>(.*?)</h1>", page)


def test_nginx_alone_resolves_every_name_and_serves_every_page(instance, tmp_path):
    folder, port = tmp_path / "the copy", free_port()
    instance.script(FILLING)
    instance.run("export_site", folder, "--listen", f"127.0.0.1:{port}")
    with nginx(folder, port) as get:
        numbered = {f"urn:example:{n}": f"https://example.org/{n}" for n in range(COUNT)}
        assert [urn for urn, url in numbered.items() if get(f"/{urn}")[:2] != (303, url)] == []
        shapes = "/ /uri-res/N2L? /resolve?urn= /?identifier= /redirect/ /urn/resolver.pl?urn="
        for urn, url in ODD.items():
            for spelling in (urn, quote(urn, safe=""), urn[:8].upper() + urn[8:]):
                for shape in shapes.split():
                    assert get(shape + spelling)[:2] == (303, url), (shape, spelling[:80])
        assert get("/URN:NBN:fi-feA1")[1] == ODD["urn:nbn:FI-feA1"]
        for link in ("/urn:example:%c3%a4", "/?identifier=urn%3aexample%3aa%24uri%3b'b"):
            assert get(link)[0] == 303
        assert get("/urn:example:dead?fbclid=a")[1] == "https://example.org/copy"
        for urn in ("urn:example:MAP", "urn:nbn:fi-fea1", "urn:example:secret", "urn:example:x"):
            assert get(f"/{urn}")[0] == get(f"/?identifier={urn}")[0] == 404
        status, _, page = get("/urn:example:gone")
        assert (status, "It was &lt;lost&gt;." in page) == (410, True)
        assert "No address" in get(get("/urn:example:bare")[1])[2]

        for urn, url in ODD.items():
            for spelling in (urn, quote(urn, safe="")):
                status, _, page = get(f"/names/{spelling}")
                assert (status, headings(page), escape(url) in page) == (200, [escape(urn)], True)
        for urn in ("urn:example:only/slash", "urn:example:%C3%A4", "urn:example:gone"):
            status, _, page = get(page_of_name(urn))
            assert (status, headings(page), "<!--#" in page) == (200, [urn], False)
        assert "&lt;!--# echo" in get(get("/urn:example:only/slash")[1])[2]
        for path in ("/urn:example:only%2Fslash", "/names/urn:example:secret", "/name/0.html"):
            assert get(path)[0] == 404
        for urn, count in (("urn:example:gone2", 1), ("urn:example:gone3", 0)):
            status, _, page = get(f"/{urn}")
            links = re.findall(r'href="(/[^"]*)"', page)
            assert (status, {get(link)[0] for link in links}) == (410, {200})
            assert ("Its successor" in page, page.count('href="/names/')) == (True, count)

        assert "/namespaces/ferns/" in get("/")[2]
        assert "Names &lt;b&gt;ferns" in get("/namespaces/ferns/")[2]
        assert "Names <b>ferns" in get("/namespaces/ferns/versions/1/template.txt")[2]
        place = get("/branches/urn:example:")[1]
        assert "urn:example:map" in get(f"{place}{COUNT // 1_000 + 1}.html")[2]
        assert len(get(f"{place}names.csv")[2].splitlines()) == 1 + COUNT + len(ODD) + 5
        assert headings(get("/privacy/")[2]) == ["Privacy notice"]
        logo = requests.get(f"http://127.0.0.1:{port}/logo.png?v=1")
        assert (logo.headers["Content-Type"], logo.content[1:4]) == ("image/png", b"PNG")
        assert get("/nginx.conf")[0] == 404

        instance.script('record("urn:example:0", update=True, urls=["https://example.org/new"])')
        said = instance.run("export_site", folder).stdout
        subprocess.run([NGINX, *shlex.split(said.partition("reload it: nginx")[2])], check=True)
        link = f"http://127.0.0.1:{port}/urn:example:0"
        eventually(lambda: requests.head(link).headers["Location"] == "https://example.org/new")
    assert (folder / "error.log").read_text().count("[warn]") == 0
    assert not any(b"secret" in each.read_bytes() for each in folder.rglob("*.[mhc]*"))


def test_it_replaces_an_earlier_copy_and_nothing_else(instance, tmp_path):
    instance.script("make_branch('urn:example:')")
    instance.run("export_site", folder := tmp_path / "copy")
    (folder / "site" / "robots.txt").touch()
    instance.run("export_site", folder, "--listen", "[::1]:81")
    assert (folder / "site" / "robots.txt").exists()
    assert "listen [::1]:81;" in (folder / "nginx.conf").read_text()
    assert "holds other files" in instance.run("export_site", tmp_path, check=False).stderr
    assert (
        "cannot listen"
        in instance.run("export_site", folder, "--listen", "80;", check=False).stderr
    )
