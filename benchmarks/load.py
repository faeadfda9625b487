"""Put load on a loopback server that is pinned to one core, from the other core."""

import http.client
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

SERVER_CORE = ["taskset", "--cpu-list", "0"]
CLIENT_CORE = ["taskset", "--cpu-list", "1"]
# Each request takes the next path, with a number that no earlier one had.
DISTINCT = """
local paths, count = {%s}, %d
request = function()
  count = count + 1
  return wrk.format(nil, (paths[count %% #paths + 1]:gsub("<n>", count)))
end
"""


@contextmanager
def cores_awake() -> Iterator[None]:
    """Spin on both cores at idle priority, which yields to any real work.

    A virtual core that goes idle is handed back to the host, and waking it is slow. That would
    measure the host's other guests, and most of all for whichever server lets wrk wait.
    """
    spin = ["chrt", "--idle", "0", "sh", "-c", "while kill -0 $PPID; do :; done"]
    spinners = [subprocess.Popen([*core, *spin]) for core in (SERVER_CORE, CLIENT_CORE)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def requests_per_second(url: str, seconds: int, paths: tuple[str, ...] = ()) -> float:
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(DISTINCT % (", ".join(map(repr, paths)), time.time_ns() // 1000 % 10**10))
        script.flush()
        options = ["--script", script.name] if paths else []
        command = [*CLIENT_CORE, "wrk", "-t1", "-c16", f"-d{seconds}s", *options, url]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rate = re.search(r"Requests/sec:\s+([\d.]+)", report)
    if rate is None or "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(f"Requests failed, so the figure means nothing:\n{report}")
    return float(rate[1])


def fetch(url: str, body: bytes | None = None, **headers: str) -> tuple[float, bytes]:
    """The seconds that one request takes, and its reply."""
    address = urlsplit(url)
    connection = http.client.HTTPConnection(address.netloc, timeout=120)
    connection.connect()
    if body:
        headers["Content-Type"] = "application/json"
    start = time.perf_counter()
    connection.request("POST" if body else "GET", url.split(address.netloc)[1], body, headers)
    reply = connection.getresponse()
    content = reply.read()
    seconds = time.perf_counter() - start
    connection.close()
    if reply.status != 200:
        raise RuntimeError(f"{url} answered {reply.status}")
    return seconds, content


def median_seconds(url: str, times: int, body: bytes | None = None, **headers: str) -> float:
    fetch(url, body, **headers)
    return statistics.median(fetch(url, body, **headers)[0] for _ in range(times))
