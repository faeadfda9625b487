import argparse
import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.harness import postgres
from tests.harness.instance import Instance

from . import peers, scale, throughput
from .load import SERVER_CORE, cores_awake


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", choices=["throughput", "scale"])
    parser.add_argument("--seconds", type=int, default=3, help="of each of five wrk runs")
    parser.add_argument("--let-cores-idle", action="store_true", help="see load.cores_awake")
    options = parser.parse_args()
    if not (postgres.BIN and all(map(shutil.which, ("wrk", "nginx", "taskset", "chrt")))):
        sys.exit("This needs Linux, two cores, and: apt-get install wrk nginx-light postgresql")

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if not options.let_cores_idle:
            stack.enter_context(cores_awake())
        cluster = stack.enter_context(postgres.Cluster())

        def serving(count: int) -> dict[str, Instance]:
            urls = {
                "SQLite": "",
                "PostgreSQL": stack.enter_context(postgres.new_database(cluster.url)),
            }
            instances = {db: Instance(folder / f"{db}-{count}", url) for db, url in urls.items()}
            for instance in instances.values():
                instance.script(f"from benchmarks.dataset import fill; fill({count})")
                stack.enter_context(instance).start(prefix=SERVER_CORE)
            return instances

        small = serving(100)
        if options.only != "scale":
            peers.install()
            throughput.measure(small, folder, options.seconds)
        if options.only != "throughput":
            large = serving(10_000)
            scale.measure({db: (small[db], large[db]) for db in small})


main()
