"""One large set of names on PostgreSQL: its load, size, lookups, backup and restore."""

from pathlib import Path

import psycopg

from tests.harness.instance import Instance

from . import names
from .load import median_rates
from .report import Table


def measure(instance: Instance, empty: Instance, folder: Path, count: int, seconds: int) -> None:
    table, backup = Table(f"{count:,} names on PostgreSQL", ""), folder / "names.backup"
    taken, megabytes, _ = names.load(instance, names.write_list(folder / "all.csv", count))
    table.row("`import_names`", f"{taken:,.0f} s, in {megabytes:.0f} MB")
    with psycopg.connect(instance.env["DATABASE_URL"]) as database:
        ((size,),) = database.execute("SELECT pg_database_size(current_database())")
    table.row("the database", f"{size / 10**6:,.0f} MB")
    rate = median_rates({"ours": names.resolution(instance, count)}, seconds)["ours"]
    table.row("resolved at random", f"{rate:,.0f} a second")
    for command, where in (("backup", instance), ("restore", empty)):
        taken, megabytes = names.timed(where, command, backup)
        table.row(f"`{command}`", f"{taken:,.0f} s, in {megabytes:.0f} MB")
    table.row("the backup", f"{backup.stat().st_size / 10**6:,.0f} MB")
    names.resolution(empty.start(), count)
