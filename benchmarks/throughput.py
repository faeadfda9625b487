"""Requests, names and parses a second, beside the peers."""

import json
import subprocess
import sys
import uuid
from functools import partial
from pathlib import Path

from tests.harness.instance import Instance

from . import peers
from .load import SERVER_CORE, Load, fetch, median_rates, median_seconds
from .report import Table, verdict

# Conforming, nonconforming, registered, unregistered and malformed.
MIXED = (
    "urn:fdc:example.org:2002:A<n>",
    "urn:oid:1.3.6.1.<n>",
    "urn:ietf:rfc:<n>",
    "urn:isbn:978<n>",
    "urn:3gpp:service:<n>",
    "urn:nothing:<n>",
    "urn:example:a?<n>",
)
CHECKS = tuple(f"/api/v1/urns/check/?urn={name}" for name in MIXED)
REFERENCE = "/api/reference/chebi:24867"
READS = {"nids": "/api/v1/nids/", "namespace": "/api/v1/namespaces/sample-1/"}
PARSE = """
import sys, timeit
{setup}
names = sys.stdin.read().split()
print(len(names) / min(timeit.repeat(lambda: [parse(name) for name in names], number=1, repeat=9)))
"""


def measure(instances: dict[str, Instance], folder: Path, seconds: int) -> None:
    for name, path in READS.items():
        (folder / name).write_bytes(fetch(instances["SQLite"].url + path)[1])
    with peers.bioregistry() as peer, peers.nginx(folder) as nginx:
        loads: dict[tuple[str, str], Load] = {
            ("Bioregistry", "record"): Load(f"{peer}/api/registry/isbn"),
            ("Bioregistry", "reference"): Load(peer + REFERENCE),
        }
        for name, path in READS.items():
            loads["nginx", name] = Load(f"{nginx}/{name}")
            loads |= {(db, name): Load(each.url + path) for db, each in instances.items()}
        loads |= {(db, "check"): Load(each.url, CHECKS) for db, each in instances.items()}
        posts = {(db, "batch"): partial(_batch_rate, each) for db, each in instances.items()}
        rate = median_rates(loads | posts, seconds)
    record, reference = rate["Bioregistry", "record"], rate["Bioregistry", "reference"]

    table = Table("work, a second", *instances, "beside", "target", "")
    for name in READS:
        ours, limit = [rate[db, name] for db in instances], rate["nginx", name]
        table.row(
            f"GET {name}, {(folder / name).stat().st_size:,} bytes",
            *(f"{each:,.0f}" for each in ours),
            f"Bioregistry's record {record:,.0f}; nginx {limit:,.0f}",
            f"15 × the first ({15 * record:,.0f})",
            verdict(min(ours) >= 15 * record),
        )
    checks = [rate[db, "check"] for db in instances]
    batches = [rate[db, "batch"] for db in instances]
    for work, ours, factor in (
        ("distinct URNs checked", checks, 10),
        ("names in a batch", batches, 45),
    ):
        table.row(
            work,
            *(f"{each:,.0f}" for each in ours),
            f"Bioregistry's reference {reference:,.0f}",
            f"{factor} × ({factor * reference:,.0f})",
            verdict(min(ours) > factor * reference),
        )
    well_formed = _names(MIXED[:-1])
    parses = rate_in_process(sys.executable, "from urnkit.urn import parse", well_formed)
    theirs = rate_in_process(peers.PYTHON, peers.URNPARSE, well_formed)
    table.row(
        "parses in process",
        *[f"{parses:,.0f}"] * len(instances),
        f"urnparse {theirs:,.0f}",
        f"3 × ({3 * theirs:,.0f})",
        verdict(parses >= 3 * theirs),
    )


def _names(patterns: tuple[str, ...]) -> list[str]:
    patterns += ("urn:uuid:<u>", "urn:example:caf%C3%A9/<n>?+r?=q#f")
    return [
        patterns[n % len(patterns)].replace("<n>", str(n + 1)).replace("<u>", str(uuid.uuid4()))
        for n in range(10_000)
    ]


def _batch_rate(instance: Instance) -> float:
    body = json.dumps({"urns": _names(MIXED)}).encode()
    return 10_000 / median_seconds(f"{instance.url}/api/v1/urns/check/", 5, body)


def rate_in_process(python: str, setup: str, names: list[str]) -> float:
    """Return how many names a second the function `parse` takes, which `setup` defines."""
    command = [*SERVER_CORE, python, "-P", "-c", PARSE.format(setup=setup)]
    return float(
        subprocess.run(command, input="\n".join(names), capture_output=True, text=True).stdout
    )
