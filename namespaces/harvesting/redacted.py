"""Keep a harvest from giving a name an address that was redacted from it.

Nothing is kept of a redacted address, not even a hash, so a harvest cannot tell it from any other.
A name that has lost one therefore takes no new address from that source. Its addresses can still
be dropped, put in another order and moved, and a maintainer can add one.
"""

from collections.abc import Collection, Iterator
from itertools import permutations

from namespaces.models import Depositor, HistoryAction, HistoryEntry, Name
from namespaces.models.event import REDACTED
from namespaces.names.writing.deposits import depositor_among
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.storage import Record, read_records
from registry.database.raw_sql import select_among

from .choosing import digest_of_addresses

MOST_REORDERED = 5
LEFT_OUT = (
    "An address of this name was redacted, so it takes no new address from the source. "
    "If it needs one, add it on the name’s page."
)
_REDACTED = f"""
    SELECT name_id FROM {HistoryEntry._meta.db_table}
    WHERE action = '{HistoryAction.REDACTED.value}' AND name_id {{among}}
"""


def with_stand_ins(before: list[Record], kept: list[Record]) -> list[Record]:
    """Return the deposits that a takedown keeps, and a mark for each depositor that loses one."""
    losers = {each["by"] for each in before if each not in kept and "by" in each}
    marks = [_mark(depositor) for depositor in sorted(losers)]
    return kept + [each for each in marks if each not in kept]


def redacted_among(names: Collection[int]) -> dict[int, Record]:
    """Return the record of each of these names in which something has been redacted."""
    rows = select_among(_REDACTED, names) if names else ()
    return read_records({name for (name,) in rows})


def has_lost_an_address(
    record: Record, depositor: Depositor, moves: MoveRules, said: int | None
) -> bool:
    """Return whether a redaction took one of this source's addresses from a redacted name.

    `said` is the digest of what the source last gave it.
    """
    if _mark(depositor.pk) in record["deposits"]:
        return True
    if said is None:  # It may have lost one before it was handed to this repository.
        return not depositor.is_archive and depositor_among([depositor], record) is not None
    # Version 0.1 left no mark. There, the name no longer knows all that the source last gave.
    digests = map(digest_of_addresses, _possible_lists(record, depositor, moves))
    return said >> 32 not in digests


def keep_mark(name: int, record: Record, depositor: Depositor) -> None:
    """Mark a name that has lost an address, if it has no mark yet. The caller holds the lock."""
    if _mark(depositor.pk) not in record["deposits"]:
        Name.objects.filter(pk=name).update(deposits=[*record["deposits"], _mark(depositor.pk)])


def _possible_lists(record: Record, depositor: Depositor, moves: MoveRules) -> Iterator[list[str]]:
    """Yield each list that the source could have given from its known addresses."""
    known = [each["url"] for each in record["deposits"] if each.get("by") == depositor.pk]
    spellings = [known]
    for earlier in moves.earlier_lists(known):  # It may have given the list before a move.
        if earlier not in spellings:
            spellings.append(earlier)
    for urls in spellings:
        yield urls
        if len(urls) <= MOST_REORDERED:  # What a maintainer has removed has lost its place.
            for length in range(1, len(urls) + 1):
                yield from map(list, permutations(urls, length))


def _mark(depositor: int) -> Record:
    """Deposits are told apart by their addresses, so each depositor's mark has its own."""
    return {"url": f"{REDACTED} {depositor}", "by": depositor}
