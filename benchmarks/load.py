"""Put load on a loopback server that is pinned to one core, from the other core."""

import http.client
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import NamedTuple, TypeVar
from urllib.parse import urlsplit

K = TypeVar("K")

SERVER_CORE = ["taskset", "--cpu-list", "0"]
CLIENT_CORE = ["taskset", "--cpu-list", "1"]
# Each request takes the next path. <n> becomes a number that no earlier one had, or, if there is a
# limit, a random one below it.
DISTINCT = """
local paths, count, limit = {%s}, %d, %d
math.randomseed(count)
request = function()
  count = count + 1
  local number = limit > 0 and math.random(0, limit - 1) or count
  return wrk.format(nil, (paths[count %% #paths + 1]:gsub("<n>", number)))
end
done = function(summary, latency)
  print("99th percentile: " .. latency:percentile(99))
end
"""


class Load(NamedTuple):
    """What wrk asks of a server. With no `paths`, it asks for `url` again and again."""

    url: str
    paths: tuple[str, ...] = ()
    random_below: int = 0
    headers: tuple[str, ...] = ()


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


def median_rates(
    loads: Mapping[K, Load | Callable[[], float]], seconds: int, times: int = 5
) -> dict[K, float]:
    """Run each load, or function that returns a rate, so many times.

    They take turns, so that a slow spell falls on every side.
    """

    def rate(load: Load | Callable[[], float]) -> float:
        return _measured(load, seconds, "Requests/sec") if isinstance(load, Load) else load()

    runs = [{key: rate(load) for key, load in loads.items()} for _ in range(times)]
    return {key: statistics.median(run[key] for run in runs) for key in loads}


def slowest_percent_ms(load: Load, seconds: int) -> float:
    return _measured(load, seconds, "99th percentile") / 1000


def _measured(load: Load, seconds: int, figure: str) -> float:
    """Run wrk, which follows no redirect, and return one figure of its report."""
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        start = time.time_ns() // 1000 % 10**9
        script.write(DISTINCT % (", ".join(map(repr, load.paths)), start, load.random_below))
        script.flush()
        options = ["--script", script.name] if load.paths else []
        options += [f"--header={each}" for each in load.headers]
        command = [*CLIENT_CORE, "wrk", "-t1", "-c16", f"-d{seconds}s", *options, load.url]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(rf"{figure}:\s+([\d.]+)", report)
    if found is None or "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(f"Requests failed, so the figure means nothing:\n{report}")
    return float(found[1])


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


def location(url: str) -> str | None:
    """Where a redirect leads. It is never followed."""
    address = urlsplit(url)
    with closing(http.client.HTTPConnection(address.netloc, timeout=120)) as connection:
        connection.request("GET", url.split(address.netloc)[1])
        return connection.getresponse().getheader("Location")


def median_seconds(url: str, times: int, body: bytes | None = None, **headers: str) -> float:
    fetch(url, body, **headers)
    return statistics.median(fetch(url, body, **headers)[0] for _ in range(times))
