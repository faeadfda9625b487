"""One request must not hurt the rest, on the real server."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import requests

from registry.http.input_limits import LARGEST_URLENCODED
from tests.drills.crowds import stalled_upload
from tests.sizes import size

pytestmark = pytest.mark.once

BUDGET_MEGABYTES = 150
READS = ("/healthz", "/api/v1/nids/", "/namespaces/isbn/", "/static/css/base.css")


def test_uploads_that_stall_hold_up_nobody(instance):
    def read_statuses():
        return {requests.get(instance.url + path, timeout=20).status_code for path in READS}

    def post():
        return requests.post(f"{instance.url}/check/", {"urn": "urn:example:a"}, timeout=20)

    instance.start()
    with ExitStack() as stalled:
        for _ in range(200):
            stalled.enter_context(stalled_upload(instance))
        assert read_statuses() == {200}
        with ThreadPoolExecutor(40) as pool:
            assert all(pool.map(lambda _: post().ok, range(100)))


def test_large_forms_keep_a_worker_within_its_memory(instance):
    def post(text):
        return requests.post(f"{instance.url}/check/", files={"urn": (None, text)}, timeout=120)

    def post_urlencoded(body):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        return requests.post(f"{instance.url}/accounts/login/", body, headers=form).status_code

    instance.forks = False
    instance.start()
    assert post("x" * 30 * 2**20).status_code == 413
    assert post_urlencoded("%3A" * 690_000) == 413
    assert post_urlencoded("%" * LARGEST_URLENCODED) == 413
    assert post_urlencoded("%3A" * (LARGEST_URLENCODED // 3)) == 403
    assert "limited to 10,000" in post("ab\n" * 690_000).text
    longest = [f"urn:example:{number:0190}\n" for number in range(10_000)]
    with ThreadPoolExecutor(4) as pool:
        for reply in pool.map(post, ["".join(longest)] * 4):
            assert "10000 of 10000 are valid" in reply.text
    assert "0 of 10000" in post(("🌿" + "&" * 200 + "\n") * 10_000).text
    pair = requests.post(f"{instance.url}/check/", files={"a": (None, "🌿" + '"' * 2_000_000)})
    assert "at most 4,096 characters" in pair.text
    assert instance.peak_megabytes() < BUDGET_MEGABYTES


def test_readers_of_the_heaviest_page_leave_no_memory_behind(instance):
    def read(_=None):
        return requests.get(f"{instance.url}/requests/{number}/", cookies={"a": "b"}).ok

    number = int(instance.script('print(heaviest_request(make_account("owner")).pk)'))
    instance.forks = False
    instance.start()
    assert read()
    after_one = instance.peak_megabytes()
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(read, range(size(40, 120))))
    assert instance.peak_megabytes() < min(after_one + 33, BUDGET_MEGABYTES)
