"""Work out the values that pass a name from the maintainers to a repository, or back.

A name's `depositor_id` says which repository owns it. Only that repository and the maintainers can
change the name. The name's addresses change hands with it. Its `deposits` say who gave each:

    [{"url": "https://repository.example/1", "by": 7}]

`by` is a depositor's primary key. An address with no deposit, or no `by`, is the maintainers'. In
these functions, `old` has the name's stored values.
"""

from collections.abc import Collection

from namespaces.models import Depositor
from namespaces.names.addresses import as_uri, host_of

from .depositor_rights import is_allowed
from .move_rules import MoveRules
from .storage import Record


def handed_to(
    depositor: Depositor, old: Record, moves: MoveRules, given: Collection[str] = ()
) -> Record:
    """Return `depositor_id` and `deposits` for a name that passes to a repository.

    The repository gets the addresses that lie on its site, so that it can replace them. A copy
    elsewhere stays the maintainers'. `given` has the addresses that it is writing now, if any.
    """
    # `starts` lists the URL prefixes of the repository's site. Add those to which it has moved.
    depositor = moves.widened(depositor)
    urls = [as_uri(url) for url in old["urls"]]
    deposits = {deposit["url"]: deposit for deposit in old["deposits"]}
    maintainers_urls = [url for url in urls if "by" not in deposits.get(url, {})]
    if depositor.starts:
        passing = [url for url in maintainers_urls if is_allowed(url, depositor)]
    else:
        # No prefixes are set, so guess the repository's hosts. They are those of the name's first
        # address, of the addresses that it gives now, and of the URL from which it is harvested.
        hosts = {host_of(url) for url in (*maintainers_urls[:1], *given, depositor.source)}
        passing = [url for url in maintainers_urls if host_of(url) in hosts]
    # Each deposit is popped and added again, so that the deposits end up in the order of `urls`.
    for url in passing:
        deposits[url] = deposits.pop(url, {"url": url}) | {"by": depositor.pk}
    return {"depositor_id": depositor.pk, "deposits": list(deposits.values())}


def taken_back(old: Record) -> Record:
    """Return `depositor_id` and `deposits` for a name that goes back to the maintainers."""
    urls = [as_uri(url) for url in old["urls"]]
    deposits = []
    for deposit in old["deposits"]:
        is_other_writers = deposit.get("by") != old["depositor_id"]
        # A deposit with no address in `urls` records that a maintainer removed that address. It is
        # kept, so that the repository cannot put the address back.
        was_removed = deposit["url"] not in urls
        if is_other_writers or was_removed:
            deposits.append(deposit)
        elif "priority" in deposit:
            # The address becomes the maintainers', and would need no deposit. But a client of the
            # API has given it a priority, and only a deposit can store that number.
            deposits.append({"url": deposit["url"], "priority": deposit["priority"]})
    return {"depositor_id": None, "deposits": deposits}


def taken_over(
    depositor: Depositor | None, old: Record, moves: MoveRules, given: Collection[str] = ()
) -> Record:
    """Return the values that make a depositor the owner of a name that it writes, or else {}.

    That happens only if the depositor has the setting `takes_over`, and no repository owns the
    name.
    """
    if depositor and depositor.takes_over and old["depositor_id"] is None:
        return handed_to(depositor, old, moves, given)
    return {}
