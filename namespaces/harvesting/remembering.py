"""Know what a source has said, in earlier runs and in this one."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from namespaces.models import Depositor, HarvestedName
from registry.database.paging import in_runs
from registry.database.raw_sql import insert_rows, select_among, update_rows
from registry.database.scratch import scratch_database

from .choosing import Offer, digest
from .formats import Record

ROWS_AT_ONCE = 2_000
_TABLE = HarvestedName._meta.db_table
_COLUMNS = "depositor_id", "name_id", "record", "said", "is_dropped"


class Earlier(NamedTuple):
    pk: int
    record: int
    said: int
    is_dropped: bool


class Remembered:
    """Earlier runs are in the database. This one is on disk, until it is closed."""

    def __init__(self, depositor: Depositor) -> None:
        self.depositor, self.standing = depositor, depositor.harvested.filter(is_dropped=False)
        self.count, self.ever = self.standing.count(), depositor.harvested.count()
        self._scratch = scratch_database()
        for table in ("met", "records", "spared", "kept", "dropped"):
            self._scratch.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY)")
        self._scratch.execute("CREATE TABLE offers (key PRIMARY KEY, said, record) WITHOUT ROWID")

    def close(self) -> None:
        self._scratch.close()

    def is_first_time(self, record: Record) -> bool:
        """Note a record. One comes again when a list is begun again."""
        if self.ever:
            self._add("records", digest(record.identifier))
        return self._add("met", digest(record.identifier, record.claims, record.fault))

    def has_met(self, earlier: Earlier) -> bool:
        return bool(self._scratch.execute("SELECT ? IN records", [earlier.record]).fetchone()[0])

    def spare(self, record: Record) -> None:
        """Note that a record was refused, which does not drop the names that it once gave."""
        self._add("spared", digest(record.identifier))

    def first_offer(self, offer: Offer) -> tuple[int, str] | None:
        """Note an offer, and return the digest and the record of an earlier one for its name."""
        row = offer.keyed.key, offer.said, offer.identifier
        if self._scratch.execute("INSERT OR IGNORE INTO offers VALUES (?, ?, ?)", row).rowcount:
            return None
        found = self._scratch.execute("SELECT said, record FROM offers WHERE key = ?", row[:1])
        return tuple(found.fetchone())

    def keep(self, names: Collection[int]) -> None:
        """Note that the source still gives these names."""
        if self.ever:
            self._scratch.executemany("INSERT OR IGNORE INTO kept VALUES (?)", zip(names))

    def earlier(self, names: Collection[int]) -> dict[int, Earlier]:
        query = (
            f"SELECT name_id, id, record, said, is_dropped FROM {_TABLE} "
            f"WHERE depositor_id = {self.depositor.pk:d} AND name_id {{among}}"
        )
        rows = select_among(query, names) if names else ()
        return {name: Earlier(*rest) for name, *rest in rows}

    def store(self, taken: Sequence[tuple[int, Offer, Earlier | None]]) -> None:
        """Remember the offer that was taken for each name. The caller holds the lock."""
        new, changed = [], []
        for name, offer, earlier in taken:
            now = {"record": digest(offer.identifier), "said": offer.said, "is_dropped": False}
            if earlier:
                changed.append(now | {"id": earlier.pk})
            else:
                new.append((self.depositor.pk, name, *now.values()))
        self.keep([name for name, _, _ in taken])
        if new:
            insert_rows(_TABLE, _COLUMNS, new)
        if changed:
            update_rows(_TABLE, changed)

    def find_dropped(self, *, has_read_all: bool) -> Iterator[int]:
        """Find the names that it no longer gives, and yield how many in each step."""
        for names in self._all() if has_read_all else self._of_records_met():
            self._scratch.executemany(
                "INSERT OR IGNORE INTO dropped SELECT ?1 WHERE ?1 NOT IN kept AND ?2 NOT IN spared",
                names,
            )
            yield len(names)

    @property
    def kept_count(self) -> int:
        return int(self._scratch.execute("SELECT count(*) FROM kept").fetchone()[0])

    def dropped(self) -> Iterator[list[int]]:
        return self._chunks("dropped")

    def _all(self) -> Iterator[list[tuple[int, int]]]:
        if self.count:
            names = self.standing.values_list("name_id", "record")
            yield from in_runs(names, ROWS_AT_ONCE, key="name_id")

    def _of_records_met(self) -> Iterator[list[tuple[int, int]]]:
        query = (
            f"SELECT name_id, record FROM {_TABLE} "
            f"WHERE depositor_id = {self.depositor.pk:d} AND record {{among}} AND NOT is_dropped"
        )
        for records in self._chunks("records"):
            yield select_among(query, records)

    def _chunks(self, table: str) -> Iterator[list[int]]:
        rows = self._scratch.execute(f"SELECT id FROM {table}")
        while some := rows.fetchmany(500):
            yield [each for (each,) in some]

    def _add(self, table: str, key: int) -> bool:
        return bool(
            self._scratch.execute(f"INSERT OR IGNORE INTO {table} VALUES (?)", [key]).rowcount
        )
