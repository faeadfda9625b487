import os
import re
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import requests

from tests.drills.people import ACCOUNTS, Person
from tests.drills.programs import PREFIX, Minting, session_with
from tests.harness.instance import Instance
from tests.harness.waiting import eventually
from tests.sizes import size

pytestmark = [pytest.mark.slow, pytest.mark.once]


def test_a_first_start(empty_instance):
    instance = empty_instance
    instance.forks = False
    instance.start(workers=2)
    assert f"{instance.url}/ " in instance.output
    assert f"{instance.url}/accounts/first-registrar/" in instance.output
    style = requests.get(f"{instance.url}/static/css/base.css")
    assert (style.status_code, style.headers["Content-Encoding"]) == (200, "gzip")
    missing = requests.get(f"{instance.url}/nothing")
    assert (missing.status_code, "DEBUG" in missing.text) == (404, False)
    assert "default-src 'none'" in missing.headers["Content-Security-Policy"]
    assert (instance.folder / "data" / "secret-key").stat().st_mode & 0o077 == 0

    assert instance.url in instance.run("add_user", "a@example.org").stdout
    instance.script("""
        from django.core.mail import send_mail
        send_mail("Hello", "Printed in the terminal", None, ["a@example.org"])
    """)
    eventually(lambda: "Printed in the terminal" in instance.output)

    for charset in ("cp037", "hex", "utf-7"):
        odd = {"Content-Type": f"text/plain; charset={charset}"}
        found = requests.get(f"{instance.url}/api/v1/namespaces/?q=isbn&_={charset}", headers=odd)
        assert found.json()["count"] == 1

    head, whole = (requests.request(each, f"{instance.url}/guide/") for each in ("HEAD", "GET"))
    assert (head.headers["ETag"], head.content) == (whole.headers["ETag"], b"")

    too_large = requests.post(f"{instance.url}/api/v1/templates/lint/", b"x" * 5 * 2**20)
    assert (too_large.status_code, "2 MB" in too_large.text) == (413, True)
    lines, plain = iter([b"urn:oid:1.3\n", b"urn:oid:x"]), {"Content-Type": "text/plain"}
    chunked = requests.post(f"{instance.url}/api/v1/urns/check/", lines, headers=plain)
    assert [each["valid"] for each in chunked.json()["results"]] == [True, False]

    workers = instance.workers()
    instance.stop()
    assert (instance.process.returncode, len(workers)) == (0, 2)
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


def test_the_access_log_has_every_request_and_no_secret(instance):
    instance.env |= {"URN_REGISTRY_ACCESS_LOG": "on", "URN_REGISTRY_PROXIES": "1"}
    links = re.findall(r"http://\S+/accounts/\S+", instance.start().output)
    links.append(instance.run("add_user", "a@example.org").stdout.split()[-1])
    for address in [*links, f"{instance.url}/a%0Ab%22", *[f"{instance.url}/api/v1/nids/?_=b"] * 2]:
        requests.get(address, headers={"X-Forwarded-For": "192.0.2.7"}, allow_redirects=False)
    lines = re.findall(r'^192.0.2.7 - - \[.*\] "GET (\S+) HTTP/1.1" (\d+) ', instance.output, re.M)
    assert lines == [
        ("/accounts/first-registrar/-/", "200"),
        ("/accounts/password/reset/key/-/", "302"),
        ("/a%0Ab%22", "404"),
        *[("/api/v1/nids/?_=b", "200")] * 2,
    ]


def test_a_port_in_use(instance):
    with socket.create_server(("127.0.0.1", instance.port), reuse_port=True):
        done = instance.run("serve", "--port", instance.port, check=False)
    assert (done.returncode, done.stderr.count("\n"), "--port" in done.stderr) == (1, 1, True)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@localhost/db"),
        ("DATABASE_URL", "nonsense"),
        ("DATABASE_URL", "postgres://user:hunter2@localhost:port/db"),
        ("EMAIL_URL", "hunter2"),
        ("URN_REGISTRY_URL", "example.org"),
        ("URN_REGISTRY_URL", "https://example.org/path"),
        ("URN_REGISTRY_APPROVALS", "0"),
        ("URN_REGISTRY_THROTTLE", "maybe"),
        ("URN_REGISTRY_SECRET_KYE", "hunter2"),
        ("URN_REGISTRY_LIST_ADDRESS", "list"),
        ("URN_REGISTRY_SECRET_KEY", "hunter2"),
        ("URN_REGISTRY_DATA", os.devnull + "/data"),
    ],
)
def test_a_wrong_setting_is_one_line_that_names_it(tmp_path, name, value):
    done = Instance(tmp_path, **{name: value}).run("serve", check=False)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert name in done.stderr
    assert "hunter2" not in done.stderr


def test_an_https_address_passes_the_deployment_checks(tmp_path):
    instance = Instance(tmp_path, URN_REGISTRY_URL="https://urn.example.org")
    assert "no issues" in instance.run("check", "--deploy", "--fail-level=WARNING").stdout


def test_hsts_covers_this_host_alone(instance):
    instance.env["URN_REGISTRY_URL"] = "https://urn.example.org"
    reply = requests.get(instance.start().url + "/healthz", headers={"X-Forwarded-Proto": "https"})
    assert reply.headers["Strict-Transport-Security"] == "max-age=31536000"


def test_the_demo_stays_apart_from_real_data(empty_instance):
    instance = empty_instance
    instance.start("demo")
    states = {request["state"] for request in instance.api("requests/")["results"]}
    assert len(states) == 7
    assert "registrar@example.org" in instance.output
    assert not (instance.folder / "data").exists()


def test_djangos_own_commands_set_the_database_up_too(empty_instance):
    instance = empty_instance
    instance.run("createsuperuser", "--noinput", "--email=root@example.org")
    assert instance.script("print(Account.objects.get().role)") == "registrar\n"


def test_it_ends_however_many_signals_come(instance):
    for _ in range(size(3, 20)):  # It is a race.
        process = instance.start(workers=2).process
        for _ in range(300):
            process.terminate()
            time.sleep(0)
        with suppress(subprocess.TimeoutExpired):
            process.wait(30)
        has_ended = process.poll() is not None
        process.kill()
        assert has_ended


def test_an_unknown_host_is_logged_in_one_line(instance):
    reply = requests.get(instance.start().url, headers={"Host": "other.example.org"})
    assert reply.status_code == 400
    assert "other.example.org" in instance.output
    assert "Traceback" not in instance.output


def test_headers_and_paths_arrive_as_they_were_sent(instance):
    instance.script(ACCOUNTS)
    session = session_with(Minting(instance).token)
    url, body = instance.start().url, {"branch": PREFIX, "names": [{}]}
    minted = [
        session.post(f"{url}/api/v1/names/mint/", json=body, headers={"Idempotency-Key": key}).text
        for key in ("kartta-ä".encode(), "kartta-ä".encode(), "kartta-ö".encode())
    ]
    assert minted[0] == minted[1] != minted[2]

    addresses = {f"{PREFIX}e/f": "https://example.org/1", f"{PREFIX}e%2Ff": "https://example.org/2"}
    names = [{"urn": urn, "urls": [address]} for urn, address in addresses.items()]
    assert session.post(f"{url}/api/v1/names/", json={"names": names}).ok
    for urn in [*addresses] * 3:  # The first goes through Django, and the others by the shortcut.
        reply = requests.get(f"{url}/{urn}", allow_redirects=False)
        assert reply.headers["Location"] == addresses[urn]

    owner = Person(url, "owner")
    cookies = "; ".join(["city=Köln", *(f"{c.name}={c.value}" for c in owner.session.cookies)])
    mine = requests.get(
        f"{url}/requests/mine/", headers={"Cookie": cookies.encode()}, allow_redirects=False
    )
    assert mine.status_code == 200


def test_a_workers_first_requests_may_come_at_once(instance):
    paths = ["schema/", "docs/", "nids/?_=1", "changes/?since=0", "urns/check/?urn=a&_=1"] * 4
    url = instance.start().url
    with ThreadPoolExecutor(len(paths)) as clients:
        replies = clients.map(requests.get, [f"{url}/api/v1/{path}" for path in paths])
    assert {reply.status_code for reply in replies} == {200}


def test_a_clean_stop_stores_the_last_counts(instance):
    instance.script(f"""
        make_branch("{PREFIX}")
        record("{PREFIX}1", urls=["https://example.org/"])
    """)
    link = f"{instance.start(workers=2).url}/{PREFIX}1"
    assert {requests.get(link, allow_redirects=False).status_code for _ in range(20)} == {303}
    instance.stop()
    assert instance.script("print(MonthlyTally.objects.get().resolved)") == "20\n"
