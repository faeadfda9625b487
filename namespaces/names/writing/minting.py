"""Mint names: make the next unused names from a branch's pattern, and record them.

`mint_patterns` turns a pattern and a number into a candidate. This module skips the candidates
that are taken, and moves the branch's sequence on. A call that is repeated with the same
Idempotency-Key gets the same names again, from a MintReceipt.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from django.db import IntegrityError

from namespaces.locks import names_lock
from namespaces.models import Branch, MintReceipt
from namespaces.names.reading.lookup import recorded
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Conflict, NotAllowed, Refused
from namespaces.rights import Actor

from .batches import require_few_enough, write_names
from .mint_patterns import Minter
from .plans import PlannedWrite
from .problems import RowError, RowsRefused

MOST_NAMES_SKIPPED = 10_000  # Minting gives up after so many names that are taken or invalid.
DEFAULT_PATTERN = "{random:16}"  # for suggestions in a branch with no pattern
_KEY_REUSED = "That Idempotency-Key was used for another request. Use a new one for each."


def mint_names(
    branch: Branch,
    by: Actor,
    given: Sequence[Mapping[str, Any]],
    idempotency_key: str = "",
    writes: list[PlannedWrite] | None = None,
) -> list[str]:
    """Mint and record one name for each item of `given`, and return the URNs in order.

    Each item has the new name's fields, such as its title. If one is refused, no name is recorded.
    A caller that wants the writes' warnings passes a list as `writes`, and the writes are added to
    it.
    """
    require_few_enough(given)
    errors = [
        RowError(number, "unknown-key", "Minting chooses the URN. Leave it out.")
        for number, fields in enumerate(given, 1)
        if "urn" in fields
    ]
    if errors:
        raise RowsRefused(errors)
    # The receipt keeps this digest, to tell a repeated call from another call with the same key.
    digest = hashlib.sha256(json.dumps([branch.pk, given], sort_keys=True).encode()).hexdigest()
    with names_lock(branch.namespace.nid):
        snapshot, branch = _for_minting(branch, by)
        receipts = MintReceipt.objects.filter(account=by.account, idempotency_key=idempotency_key)
        receipt = receipts.first() if idempotency_key else None
        if receipt:
            if receipt.request_digest != digest:
                raise Conflict(_KEY_REUSED)
            return list(receipt.urns)
        urns = _unused_names(snapshot, branch, len(given))
        rows = [{**fields, "urn": urn} for fields, urn in zip(given, urns, strict=True)]
        written = write_names(rows, by)
        if writes is not None:
            writes += written
        if idempotency_key and by.account:
            try:
                MintReceipt.objects.create(
                    account=by.account,
                    idempotency_key=idempotency_key,
                    request_digest=digest,
                    urns=urns,
                )
            except IntegrityError:
                # A simultaneous call has used the same key. The lock did not keep it out, because
                # that call mints in another namespace.
                raise Conflict(_KEY_REUSED) from None
    return urns


def suggest_names(branch: Branch, by: Actor, count: int) -> list[str]:
    """Return names that are free now, without recording them.

    The branch's sequence moves past them, so they will not be suggested or minted again.
    """
    with names_lock(branch.namespace.nid):
        snapshot, branch = _for_minting(branch, by)
        snapshot.require_takes_names()
        if not branch.mint:
            # `branch.mint` is the pattern. Use the default for this call only, with a check digit
            # if the namespace has one.
            branch.mint = f"{DEFAULT_PATTERN}{{check}}"
            try:
                Minter(snapshot, branch).require_check_applies()
            except Refused:
                branch.mint = DEFAULT_PATTERN
        return _unused_names(snapshot, branch, count)


def _for_minting(branch: Branch, by: Actor) -> tuple[NamespaceSnapshot, Branch]:
    """Read the namespace and the branch afresh, and check that the actor may mint there."""
    snapshot = NamespaceSnapshot.read(branch.namespace.nid)
    branch = snapshot.fresh(branch)
    by.require_may_create(branch)
    # A token can be limited to a prefix, which must enclose the branch or lie within it.
    overlaps_limit = branch.prefix.startswith(by.limit) or by.limit.startswith(branch.prefix)
    if not overlaps_limit:
        raise NotAllowed(f"This token is limited to {by.limit}")
    snapshot.require_keyed()
    return snapshot, branch


def _unused_names(snapshot: NamespaceSnapshot, branch: Branch, count: int) -> list[str]:
    """Return names that are not recorded, and move the sequence past them."""
    if not branch.mint:
        raise Refused(f"{branch} has no pattern to mint from. Set one in its settings.")
    minter = Minter(snapshot, branch)
    if minter.has_sequence and branch.sequence_paused:
        raise Conflict(
            f"{branch} was restored from a backup, which may lack the names minted since. Minting "
            "is paused until a maintainer confirms the next number, on the branch’s page."
        )
    chosen: dict[str, str] = {}  # URNs, by their keys
    number = branch.next_number
    tried = 0
    while len(chosen) < count:
        if minter.has_run_out:
            raise Conflict(
                f"The pattern has run out of valid names: {len(chosen):,} "
                f"{'is' if len(chosen) == 1 else 'are'} left, and you asked for {count:,}. "
                f"{minter.last_fault}"
            )
        skipped = tried - len(chosen)
        if skipped > MOST_NAMES_SKIPPED:
            cause = minter.last_fault or "They are all taken."
            raise Conflict(
                f"The pattern’s next {MOST_NAMES_SKIPPED:,} names cannot be used. {cause} Raise "
                "the next number, or change the pattern."
            )
        # Make at least as many candidates as are still needed. The more have been tried already,
        # the more are made at once, so that skipping many taken names needs few queries.
        size = max(count - len(chosen), min(tried, 1_000))
        number = minter.past_children(number)
        candidates = minter.candidates(range(number, number + size))  # None for an unusable name
        taken = recorded({each.urn: each.key for each in candidates if each})
        for candidate in candidates:
            if len(chosen) == count:
                break
            number += 1
            tried += 1
            if candidate and candidate.urn not in taken:
                chosen.setdefault(candidate.key, candidate.urn)
    if minter.has_sequence:
        Branch.objects.filter(pk=branch.pk).update(next_number=number)
    return list(chosen.values())
