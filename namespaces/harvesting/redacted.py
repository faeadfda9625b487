"""Keep a harvest from bringing back an address that a takedown has removed from a name.

A name's `deposits` say which depositor gave each of its addresses. One deposit is a dict such as
{"url": "https://example.org/1", "by": 7}. A `record` here is a dict of a name's stored values, with
keys such as "urls" and "deposits". The type `Record` is used for both kinds of dict.

Nothing is kept of a redacted address, not even a hash, so a harvest cannot recognise it. Instead
the takedown leaves a marker in `deposits`, and a name with that marker takes no new address from
that depositor. A marker is a deposit with a placeholder for its URL. The name's addresses can still
be dropped, reordered and moved, and a maintainer can add new ones.
"""

from collections.abc import Collection, Iterator
from itertools import permutations

from namespaces.models import Depositor, HistoryAction, HistoryEntry, Name
from namespaces.models.event import REDACTED
from namespaces.names.writing.depositor_rights import depositor_among
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.storage import Record, read_records
from registry.database.raw_sql import select_among

from .choosing import digest_of_addresses

MOST_REORDERED = 5  # `_possible_lists` tries every order of up to this many addresses.
LEFT_OUT = (
    "An address of this name was redacted, so it takes no new address from the source. "
    "If it needs one, add it on the name’s page."
)
_SELECT_REDACTED = f"""
    SELECT name_id FROM {HistoryEntry._meta.db_table}
    WHERE action = '{HistoryAction.REDACTED.value}' AND name_id {{among}}
"""


def with_markers(before: list[Record], kept: list[Record]) -> list[Record]:
    """Return the deposits that a takedown keeps, and a marker for each depositor that lost any."""
    depositor_ids = {deposit["by"] for deposit in before if deposit not in kept and "by" in deposit}
    markers = [_marker(depositor) for depositor in sorted(depositor_ids)]
    return kept + [deposit for deposit in markers if deposit not in kept]


def redacted_among(name_ids: Collection[int]) -> dict[int, Record]:
    """Return the record of each of these names in which something has been redacted."""
    rows = select_among(_SELECT_REDACTED, name_ids) if name_ids else ()
    return read_records({name_id for (name_id,) in rows})


def has_lost_an_address(
    record: Record, depositor: Depositor, moves: MoveRules, content_digest: int | None
) -> bool:
    """Return whether a redaction took one of this source's addresses from a redacted name.

    `content_digest` is the digest of what the source last gave the name, if anything.
    """
    if _marker(depositor.pk) in record["deposits"]:
        return True
    if content_digest is None:
        # The name may have lost an address before it was handed to this repository. To be safe,
        # assume so if the repository may write the name.
        return not depositor.is_archive and depositor_among([depositor], record) is not None
    # A takedown in release 0.1 left no marker. So try to rebuild, from the addresses that remain,
    # the list that the source last gave. If no attempt has that list's digest, an address was lost.
    last_given = content_digest >> 32  # The upper half is the digest of the addresses.
    digests = map(digest_of_addresses, _possible_lists(record, depositor, moves))
    return last_given not in digests


def keep_marker(name_id: int, record: Record, depositor: Depositor) -> None:
    """Give a name that has lost an address its marker, if needed. The caller holds the lock."""
    if _marker(depositor.pk) not in record["deposits"]:
        Name.objects.filter(pk=name_id).update(
            deposits=[*record["deposits"], _marker(depositor.pk)]
        )


def _possible_lists(record: Record, depositor: Depositor, moves: MoveRules) -> Iterator[list[str]]:
    """Yield each list of addresses that the source could last have given, if none was lost."""
    known = [deposit["url"] for deposit in record["deposits"] if deposit.get("by") == depositor.pk]
    versions = [known]
    for earlier in moves.earlier_lists(known):  # It may have given the list before a move.
        if earlier not in versions:
            versions.append(earlier)
    for urls in versions:
        yield urls
        # A deposit stays after a maintainer removes its address, but not in its original position.
        # So try every selection of the addresses, in every order.
        if len(urls) <= MOST_REORDERED:
            for length in range(1, len(urls) + 1):
                yield from map(list, permutations(urls, length))


def _marker(depositor: int) -> Record:
    """Return a depositor's marker. Its "url" ends in the id, as no two deposits may share one."""
    return {"url": f"{REDACTED} {depositor}", "by": depositor}
