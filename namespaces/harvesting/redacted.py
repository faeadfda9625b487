"""Keep a harvest from bringing back an address that a takedown has removed from a name.

A name's `deposits` say which depositor gave each of its addresses. One deposit is a dict such as
{"url": "https://example.org/1", "by": 7}.

Nothing is kept of a redacted address, not even a hash, so a harvest cannot recognise it. Instead
the takedown leaves a marker in `deposits`, and a name with that marker takes no new address from
that depositor. A marker is a deposit with a placeholder for its URL. The name's addresses can still
be dropped, reordered and moved, and a maintainer can add new ones.

A takedown calls `with_markers`. A harvest calls `redacted_among` to find the names to look at, then
`has_lost_an_address` for each, and `store_marker` for those that have lost one. These pass around a
`record`: a dict of a name's stored values, with keys such as "urls" and "deposits".
"""

from collections.abc import Collection, Iterator
from itertools import permutations
from typing import Any

from namespaces.models import Depositor, HistoryAction, HistoryEntry, Name
from namespaces.models.event import REDACTED
from namespaces.names.writing.depositor_rights import depositor_among
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.storage import Record, read_records
from registry.database.raw_sql import select_among

from .choosing import digest_of_addresses

Deposit = dict[str, Any]

MOST_REORDERED = 5  # `_possible_lists` tries every order of up to this many addresses.
# The harvest's warning when it leaves out a new address.
LEFT_OUT = (
    "An address of this name was redacted, so it takes no new address from the source. "
    "If it needs one, add it on the name’s page."
)
# `select_among` replaces {among} with a test for a list of ids.
_SELECT_REDACTED = f"""
    SELECT name_id FROM {HistoryEntry._meta.db_table}
    WHERE action = '{HistoryAction.REDACTED.value}' AND name_id {{among}}
"""


def with_markers(before: list[Deposit], kept: list[Deposit]) -> list[Deposit]:
    """Return the deposits that a takedown keeps, and a marker for each depositor that lost any."""
    depositor_ids = {deposit["by"] for deposit in before if deposit not in kept and "by" in deposit}
    markers = [_marker(depositor_id) for depositor_id in sorted(depositor_ids)]
    return kept + [deposit for deposit in markers if deposit not in kept]


def redacted_among(name_ids: Collection[int]) -> dict[int, Record]:
    """Return the record of each of these names in which something has been redacted."""
    rows = select_among(_SELECT_REDACTED, name_ids) if name_ids else ()
    return read_records({name_id for (name_id,) in rows})


def has_lost_an_address(
    record: Record, depositor: Depositor, moves: MoveRules, content_digest: int | None
) -> bool:
    """Return whether a redaction has taken one of this depositor's addresses from a name.

    `content_digest` is a digest of the addresses and title that the depositor last gave the name,
    or None if it has given none. `moves` has the changes of URL prefix that apply to the name.
    """
    if _marker(depositor.pk) in record["deposits"]:
        return True
    if content_digest is None:
        # The name may have lost an address before it was handed to this depositor. To be safe,
        # assume so if the depositor is a repository that may write the name.
        if depositor.is_archive:
            return False
        return depositor_among([depositor], record) is not None
    # A takedown in release 0.1 left no marker. So try to rebuild, from the addresses that remain,
    # the list that the depositor last gave. If no attempt has its digest, an address was lost.
    last_given = content_digest >> 32  # The upper half is the digest of the addresses.
    digests = map(digest_of_addresses, _possible_lists(record, depositor, moves))
    return last_given not in digests


def store_marker(name_id: int, record: Record, depositor: Depositor) -> None:
    """Give a name that has lost an address its marker, if needed. The caller holds the lock."""
    if _marker(depositor.pk) not in record["deposits"]:
        Name.objects.filter(pk=name_id).update(
            deposits=[*record["deposits"], _marker(depositor.pk)]
        )


def _possible_lists(record: Record, depositor: Depositor, moves: MoveRules) -> Iterator[list[str]]:
    """Yield each list of addresses that the depositor could last have given, if none was lost."""
    urls_now = [each["url"] for each in record["deposits"] if each.get("by") == depositor.pk]
    lists = [urls_now]
    # The depositor may have given the URLs as they were before a move changed their beginning.
    for urls_before_move in moves.earlier_lists(urls_now):
        if urls_before_move not in lists:
            lists.append(urls_before_move)
    for urls in lists:
        yield urls
        # If a maintainer has removed an address, its deposit is still there, but has changed its
        # place in the list. So try every selection of the addresses, in every order.
        if len(urls) <= MOST_REORDERED:
            for length in range(1, len(urls) + 1):
                yield from map(list, permutations(urls, length))


def _marker(depositor_id: int) -> Deposit:
    """Return a depositor's marker. Its "url" ends in the id, as no two deposits may share one."""
    return {"url": f"{REDACTED} {depositor_id}", "by": depositor_id}
