"""One request must not hurt the rest, on the real server."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import requests

from registry.serving.uploads import MOST_AT_ONCE
from tests.drills.crowds import stalled_upload
from tests.harness.waiting import eventually

BUDGET_MEGABYTES = 150
READS = ("/healthz", "/api/v1/nids/", "/namespaces/isbn/", "/static/css/base.css")


def test_uploads_that_stall_hold_up_nobody(instance):
    def read_statuses():
        return {requests.get(instance.url + path, timeout=20).status_code for path in READS}

    def post():
        return requests.post(f"{instance.url}/check/", {"urn": "urn:example:a"}, timeout=20)

    instance.start()
    with ExitStack() as stalled:
        for _ in range(4):
            stalled.enter_context(stalled_upload(instance))
        assert (read_statuses(), post().status_code) == ({200}, 200)
        for _ in range(100):
            stalled.enter_context(stalled_upload(instance))
        assert read_statuses() == {200}
        assert (post().status_code, post().headers["Retry-After"]) == (503, "5")
    eventually(lambda: post().ok)
    with ThreadPoolExecutor(5 * MOST_AT_ONCE) as pool:
        assert all(pool.map(lambda _: post().ok, range(100)))


@pytest.mark.once
def test_large_forms_keep_a_worker_within_its_memory(instance):
    def post(text, path="/check/", is_multipart=False):
        body = {"files": {"urn": (None, text)}} if is_multipart else {"data": {"urn": text}}
        return requests.post(instance.url + path, **body, timeout=120)

    instance.start()
    for path in ("/check/", "/requests/new/"):
        refused = post("urn:ex:a\n" * 1_240_000, path)
        assert (refused.status_code, refused.text.count("urn:ex:a")) == (413, 1_240_000)
    assert post("x" * 30 * 2**20).status_code == 413
    assert post(":" * 690_000, "/accounts/login/").status_code == 403
    assert "limited to 10,000" in post("ab\n" * 690_000, is_multipart=True).text
    longest = [f"urn:example:{number:0190}\n" for number in range(10_000)]
    with ThreadPoolExecutor(4) as pool:
        for reply in pool.map(post, ["".join(longest)] * 4):
            assert "10000 of 10000 are valid" in reply.text
    assert "0 of 10000" in post(("🌿" + "&" * 200 + "\n") * 10_000, is_multipart=True).text
    pair = requests.post(f"{instance.url}/check/", files={"a": (None, "🌿" + '"' * 2_000_000)})
    assert "at most 4,096 characters" in pair.text
    assert instance.peak_megabytes() < BUDGET_MEGABYTES


@pytest.mark.once
def test_readers_of_the_heaviest_page_leave_no_memory_behind(instance):
    def read(_=None):
        return requests.get(f"{instance.url}/requests/{number}/", cookies={"a": "b"}).ok

    number = int(instance.script('print(heaviest_request(make_account("owner")).pk)'))
    instance.start()
    assert read()
    after_one = instance.peak_megabytes()
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(read, range(120)))
    assert instance.peak_megabytes() < min(after_one + 33, BUDGET_MEGABYTES)
