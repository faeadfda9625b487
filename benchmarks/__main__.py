"""Run the parts of the benchmark, one after another, each on sites of its own."""

import argparse
import os
import shutil
import sys
import time
from argparse import Namespace as Options
from contextlib import ExitStack

import django

from tests.harness import postgres

from . import endurance, library, names, patterns, peers, repositories, scale, searching, throughput
from .load import cores_awake
from .sites import DATABASES, Sites


def run_urnkit(sites: Sites, options: Options) -> None:
    peers.install()
    library.measure(sites.folder)


def run_patterns(sites: Sites, options: Options) -> None:
    patterns.measure()


def run_throughput(sites: Sites, options: Options) -> None:
    peers.install()
    instances = {kind: sites.serving(kind, 100) for kind in DATABASES}
    throughput.measure(instances, sites.folder, options.seconds)


def run_scale(sites: Sites, options: Options) -> None:
    pairs = {kind: (sites.serving(kind, 100), sites.serving(kind, 10_000)) for kind in DATABASES}
    scale.measure(pairs)


def run_names(sites: Sites, options: Options) -> None:
    peers.install()
    pairs = {kind: (sites.serving(kind, 100), sites.serving(kind, 100)) for kind in DATABASES}
    count = options.names or 10**6
    names.measure(pairs, sites.folder, sites.new_database(), count, options.seconds)


def run_resolving(sites: Sites, options: Options) -> None:
    peers.install()
    instances = {kind: sites.serving(kind, 100) for kind in DATABASES}
    count = options.names or 10**6
    names.measure_resolutions(instances, sites.folder, sites.new_database(), count, options.seconds)


def run_searching(sites: Sites, options: Options) -> None:
    instances = {kind: sites.serving(kind, 0) for kind in DATABASES}
    searching.measure(instances, sites.folder, options.names or 10**6)


def run_repositories(sites: Sites, options: Options) -> None:
    instances = {kind: sites.empty(kind) for kind in DATABASES}
    repositories.measure(instances, options.names or 100_000)


def run_long_work(sites: Sites, options: Options) -> None:
    # This part uses the drills' clients, which import the models.
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from . import long_work

    instances = {kind: sites.empty(kind) for kind in DATABASES}
    long_work.measure(instances, sites.folder, options.names or 200_000)


def run_endurance(sites: Sites, options: Options) -> None:
    full, empty = sites.serving("PostgreSQL", 0), sites.empty("PostgreSQL")
    endurance.measure(full, empty, sites.folder, options.names or 10**7, options.seconds)


WHOLE_RUN = {
    "urnkit": run_urnkit,
    "patterns": run_patterns,
    "throughput": run_throughput,
    "names": run_names,
    "searching": run_searching,
    "repositories": run_repositories,
    "scale": run_scale,
    # Last, because it loads Django here. A command's peak memory counts from its parent's size.
    "long-work": run_long_work,
}
PARTS = WHOLE_RUN | {"resolving": run_resolving, "endurance": run_endurance}


def arguments() -> Options:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", choices=PARTS, nargs="+", help="the parts to run")
    parser.add_argument(
        "--names",
        type=int,
        help="a million; ten for endurance, a fifth for long-work, a tenth for repositories",
    )
    parser.add_argument("--seconds", type=int, default=2, help="of each wrk run")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    programs = ("wrk", "nginx", "node", "taskset", "chrt")
    if not postgres.BIN or not all(shutil.which(program) for program in programs):
        sys.exit(
            "This needs Linux, two cores, and: apt-get install wrk nginx-light nodejs postgresql"
        )
    for part in options.only or WHOLE_RUN:
        start = time.monotonic()
        with ExitStack() as stack:
            # The part "long-work" pins nothing, and times waits as an ordinary machine has them.
            if part != "long-work":
                stack.enter_context(cores_awake())
            PARTS[part](Sites(stack), options)
        print(f"\n{part} took {(time.monotonic() - start) / 60:.0f} min.", flush=True)


main()
