"""Work out a name's addresses after a move, which replaces one URL prefix by another.

An Addresses object has the name's `urls`, and its `deposits`, which say who gave each URL. Its
`own` URLs are those of whoever makes the move. Its `removed` URLs are those that a maintainer took
off the name, and that a depositor may not put back.
"""

from .address_moves import AddressMove
from .depositor_rights import is_allowed, outside_starts
from .deposits import Addresses, with_copies_last, without_rules
from .storage import Record


def after_move(addresses: Addresses, move: AddressMove) -> Record:
    """Return `urls` and `deposits` after a move. Each address keeps its place and its giver."""
    targets = _targets_of(addresses, move)
    # If an address moves to one that the name already has, only the existing one is kept.
    staying = {url for url in addresses.urls if url not in targets}
    urls = [targets.get(url, url) for url in addresses.urls if targets.get(url) not in staying]
    deposits = []
    for url, deposit in addresses.deposits.items():
        # The move may lead to an address that a maintainer once removed. Forget that removal.
        is_brought_back = url in addresses.removed and url in urls
        if is_brought_back or targets.get(url) in staying:
            continue
        if url in targets:
            deposit = without_rules(deposit) | {"url": targets[url]}
        deposits.append(deposit)
    return with_copies_last(dict.fromkeys(urls), deposits)


def _targets_of(addresses: Addresses, move: AddressMove) -> dict[str, str]:
    """Return {old address: new address} for this writer's move.

    A depositor moves only its own addresses, and a maintainer moves everyone's.
    """
    rule_id = addresses.moves.latest_rule_of(move)
    movable = addresses.own if addresses.depositor else addresses.urls
    targets = {}
    for url in movable:
        if rule_id in addresses.deposits.get(url, {}).get("rules", ()):
            # This address was written while the move was running, so the move's rule has
            # already changed it.
            continue
        target = move.target_of(url)
        if not target:
            continue
        if addresses.depositor:
            if target in addresses.removed:
                continue
            if not is_allowed(target, addresses.depositor):
                raise outside_starts(target, addresses.depositor)
        targets[url] = target
    return targets
