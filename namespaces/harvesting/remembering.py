"""Track what a source has given, in this and earlier harvests.

Between harvests, a HarvestedName row keeps two digests for each name. The "record digest" is of the
identifier of the record that gave it, and the "content digest" is of its addresses and title. So a
harvest writes only what the source has changed, and a maintainer's corrections stay.

During a harvest, what has been seen is kept in temporary SQLite tables, since a source may have
millions of records. At the end, they show which names are "dropped": the source gave them before,
and no longer does.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from namespaces.models import Depositor, HarvestedName
from registry.database.paging import in_runs
from registry.database.raw_sql import insert_rows, select_among, update_rows
from registry.database.scratch import scratch_database

from .choosing import HarvestItem, digest
from .formats import SourceRecord

ROWS_AT_ONCE = 2_000
_TABLE = HarvestedName._meta.db_table
# The column `record` holds the record digest, and `said` the content digest.
_COLUMNS = "depositor_id", "name_id", "record", "said", "is_dropped"
# The temporary tables that are each a set of numbers.
_SETS = (
    "whole_records",  # a digest of all that each record says, to notice one that comes twice
    "identifiers",  # a digest of each record's identifier
    "refused",  # the same, for the records that were refused
    "given",  # the primary keys of the names that the source has given in this run
    "dropped",  # the primary keys of the names that it no longer gives
)


class StoredDigests(NamedTuple):
    """A HarvestedName row: what an earlier harvest took for one name."""

    pk: int
    record_digest: int  # of the record's identifier
    content_digest: int  # of the name's addresses and title
    is_dropped: bool


class HarvestState:
    """What one source gave before and gives now. Close it to delete the temporary tables."""

    def __init__(self, depositor: Depositor) -> None:
        self.depositor = depositor
        self._not_dropped = depositor.harvested.filter(is_dropped=False)
        self.given_before_count = self._not_dropped.count()  # the source's names until this run
        # This count includes dropped names too. If it is 0, the run cannot drop any name, so the
        # tables `identifiers` and `given` are not needed and stay empty.
        self.ever_given_count = depositor.harvested.count()
        self._scratch = scratch_database()
        for table in _SETS:
            self._scratch.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY)")
        # An "item" is one name as one record gives it. For each name's key, this table has the
        # content digest and the record's identifier of the first such item in this run.
        self._scratch.execute(
            "CREATE TABLE items (key PRIMARY KEY, content, identifier) WITHOUT ROWID"
        )

    def close(self) -> None:
        self._scratch.close()

    def add_record(self, record: SourceRecord) -> bool:
        """Note a record, and return whether it is new. Records repeat if a list is begun again."""
        if self.ever_given_count:
            self._add("identifiers", digest(record.identifier))
        return self._add("whole_records", digest(record.identifier, record.entries, record.fault))

    def has_seen_record(self, stored: StoredDigests) -> bool:
        """Return whether this run has seen the record that gave a name in an earlier harvest."""
        return bool(
            self._scratch.execute("SELECT ? IN identifiers", [stored.record_digest]).fetchone()[0]
        )

    def note_refused(self, record: SourceRecord) -> None:
        """Note that a record was refused, so that its earlier names do not count as dropped."""
        self._add("refused", digest(record.identifier))

    def add_item(self, item: HarvestItem) -> tuple[int, str] | None:
        """Note an item, and return None if it is this run's first for its name.

        Otherwise return the first item's content digest and its record's identifier.
        """
        key = item.keyed.key
        row = key, item.content_digest, item.identifier
        if self._scratch.execute("INSERT OR IGNORE INTO items VALUES (?, ?, ?)", row).rowcount:
            return None
        found = self._scratch.execute("SELECT content, identifier FROM items WHERE key = ?", [key])
        return tuple(found.fetchone())

    def note_still_given(self, name_ids: Collection[int]) -> None:
        """Note that the source still gives these names."""
        if self.ever_given_count:
            rows = zip(name_ids)  # This turns 1, 2 into (1,), (2,).
            self._scratch.executemany("INSERT OR IGNORE INTO given VALUES (?)", rows)

    def earlier_digests(self, name_ids: Collection[int]) -> dict[int, StoredDigests]:
        """Return what earlier harvests took for these names, by their primary keys."""
        query = (
            f"SELECT name_id, id, record, said, is_dropped FROM {_TABLE} "
            f"WHERE depositor_id = {self.depositor.pk:d} AND name_id {{among}}"
        )
        rows = select_among(query, name_ids) if name_ids else ()
        return {name_id: StoredDigests(*rest) for name_id, *rest in rows}

    def store_digests(self, items: Sequence[tuple[int, HarvestItem, StoredDigests | None]]) -> None:
        """Store each name's digests. The caller holds the lock on the names.

        `items` has each name's primary key, its item, and its earlier digests if it has any.
        """
        new = []
        changed = []
        for name_id, item, stored in items:
            now = {
                "record": digest(item.identifier),
                "said": item.content_digest,
                "is_dropped": False,
            }
            if stored:
                changed.append(now | {"id": stored.pk})
            else:
                new.append((self.depositor.pk, name_id, *now.values()))
        self.note_still_given([name_id for name_id, _, _ in items])
        if new:
            insert_rows(_TABLE, _COLUMNS, new)
        if changed:
            update_rows(_TABLE, changed)

    def find_dropped(self, *, has_read_all: bool) -> Iterator[int]:
        """Fill the table `dropped`. To show progress, yield how many names each step has checked.

        A name is dropped if this run was not given it, unless the name's record came and was
        refused. If the run has read only part of the list, it checks only the names of the records
        that it saw.
        """
        chunks = self._all_names() if has_read_all else self._names_of_seen_records()
        for names_and_records in chunks:
            # ?1 is a name's primary key, and ?2 is the digest of the record that last gave it.
            self._scratch.executemany(
                "INSERT OR IGNORE INTO dropped "
                "SELECT ?1 WHERE ?1 NOT IN given AND ?2 NOT IN refused",
                names_and_records,
            )
            yield len(names_and_records)

    @property
    def given_now_count(self) -> int:
        """How many names the source has given in this run, if it had given any before."""
        return int(self._scratch.execute("SELECT count(*) FROM given").fetchone()[0])

    def dropped(self) -> Iterator[list[int]]:
        """Yield the primary keys that `find_dropped` has found, some at a time."""
        return self._numbers_in("dropped")

    def _all_names(self) -> Iterator[list[tuple[int, int]]]:
        """Yield chunks of (name's primary key, record's digest), for all names not yet dropped."""
        if self.given_before_count:
            rows = self._not_dropped.values_list("name_id", "record")
            yield from in_runs(rows, ROWS_AT_ONCE, key="name_id")

    def _names_of_seen_records(self) -> Iterator[list[tuple[int, int]]]:
        """Yield the same as `_all_names`, but only for the records that this run has seen."""
        query = (
            f"SELECT name_id, record FROM {_TABLE} "
            f"WHERE depositor_id = {self.depositor.pk:d} AND record {{among}} AND NOT is_dropped"
        )
        for record_digests in self._numbers_in("identifiers"):
            yield select_among(query, record_digests)

    def _numbers_in(self, table: str) -> Iterator[list[int]]:
        """Yield the numbers in one of the _SETS, some at a time."""
        rows = self._scratch.execute(f"SELECT id FROM {table}")
        while chunk := rows.fetchmany(500):
            yield [number for (number,) in chunk]

    def _add(self, table: str, key: int) -> bool:
        """Add a number to one of the _SETS, and return whether it is new there."""
        return bool(
            self._scratch.execute(f"INSERT OR IGNORE INTO {table} VALUES (?)", [key]).rowcount
        )
