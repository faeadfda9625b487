import argparse
import os
import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import django

from tests.harness import postgres
from tests.harness.instance import Instance

from . import endurance, library, names, patterns, peers, repositories, scale, searching, throughput
from .load import SERVER_CORE, cores_awake

USUAL = ["urnkit", "throughput", "scale", "names", "searching", "repositories"]
DATABASES = ("SQLite", "PostgreSQL")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "--only", choices=[*USUAL, "resolving", "endurance", "long-work", "patterns"]
    )
    parser.add_argument(
        "--names",
        type=int,
        help="a million; ten for endurance, a fifth for long-work, a tenth for repositories",
    )
    parser.add_argument("--seconds", type=int, default=3, help="of each wrk run")
    parser.add_argument("--let-cores-idle", action="store_true", help="see load.cores_awake")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    if options.only == "patterns":
        patterns.measure()
        return
    parts = [options.only] if options.only else USUAL
    if not (postgres.BIN and all(map(shutil.which, ("wrk", "nginx", "taskset", "chrt")))):
        sys.exit("This needs Linux, two cores, and: apt-get install wrk nginx-light postgresql")
    if {"urnkit", "throughput", "names", "resolving"} & {*parts}:
        peers.install()

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if not options.let_cores_idle:
            stack.enter_context(cores_awake())
        if "urnkit" in parts:
            library.measure(folder)
            if options.only:
                return
        cluster = stack.enter_context(postgres.Cluster())

        def database() -> str:
            return stack.enter_context(postgres.new_database(cluster.url))

        def empty(kind: str) -> Instance:
            url = database() if kind == "PostgreSQL" else ""
            return stack.enter_context(Instance(tempfile.mkdtemp(dir=folder), url))

        def serving(kind: str, namespaces: int) -> Instance:
            instance = empty(kind)
            instance.script(f"from benchmarks.dataset import fill; fill({namespaces})")
            return instance.start(prefix=SERVER_CORE)

        if "endurance" in parts:
            instances = serving("PostgreSQL", 0), empty("PostgreSQL")
            endurance.measure(*instances, folder, options.names or 10**7, options.seconds)
            return
        if "long-work" in parts:
            # The drills' clients, which it shares, import the models.
            os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
            django.setup()
            from . import long_work

            long_work.measure(
                {kind: empty(kind) for kind in DATABASES}, folder, options.names or 200_000
            )
            return
        if "repositories" in parts:
            instances = {kind: empty(kind) for kind in DATABASES}
            repositories.measure(instances, options.names or 100_000)
            if options.only:
                return
            for each in instances.values():
                each.stop()
        if "searching" in parts:
            instances = {kind: serving(kind, 0) for kind in DATABASES}
            searching.measure(instances, folder, options.names or 10**6)
            if options.only:
                return
            for each in instances.values():
                each.stop()
        small = {kind: serving(kind, 100) for kind in DATABASES}
        if "throughput" in parts:
            throughput.measure(small, folder, options.seconds)
        if "resolving" in parts:
            count = options.names or 10**6
            names.measure_resolutions(small, folder, database(), count, options.seconds)
        if "scale" in parts:
            pairs = {kind: (small[kind], serving(kind, 10_000)) for kind in DATABASES}
            scale.measure(pairs)
            for _, large in pairs.values():
                large.stop()
        if "names" in parts:
            pairs = {kind: (small[kind], serving(kind, 100)) for kind in DATABASES}
            names.measure(pairs, folder, database(), options.names or 10**6, options.seconds)


main()
