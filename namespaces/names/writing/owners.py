"""Work out the values that pass a name from the maintainers to a repository, or back.

A name's `depositor_id` says which repository owns it. Only that repository and the maintainers can
change the name. Addresses change hands with it, so its `deposits` change too: see `deposits.py`.
"""

from collections.abc import Collection

from namespaces.models import Depositor
from namespaces.names.addresses import as_uri, host_of

from .deposits import is_allowed
from .move_rules import MoveRules
from .storage import Record


def handed_to(
    depositor: Depositor, old: Record, moves: MoveRules, given: Collection[str] = ()
) -> Record:
    """Return `depositor_id` and `deposits` for a name that passes to a repository.

    The repository gets the addresses that lie on its site, so that it can replace them. A copy
    elsewhere stays the maintainers'. `given` has the addresses that it is writing now, if any.
    """
    depositor = moves.widened(depositor)
    urls = [as_uri(url) for url in old["urls"]]
    deposits = {deposit["url"]: deposit for deposit in old["deposits"]}
    maintainers_urls = [url for url in urls if "by" not in deposits.get(url, {})]
    if depositor.starts:
        passing = [url for url in maintainers_urls if is_allowed(url, depositor)]
    else:
        # Readers have been sent to the first one, so that is where the repository is, or was.
        hosts = {host_of(url) for url in (*maintainers_urls[:1], *given, depositor.source)}
        passing = [url for url in maintainers_urls if host_of(url) in hosts]
    for url in passing:
        deposits[url] = deposits.pop(url, {"url": url}) | {"by": depositor.pk}
    return {"depositor_id": depositor.pk, "deposits": list(deposits.values())}


def taken_back(old: Record) -> Record:
    """Return `depositor_id` and `deposits` for a name that goes back to the maintainers."""
    urls = [as_uri(url) for url in old["urls"]]
    deposits = []
    for deposit in old["deposits"]:
        # An address that a maintainer has removed keeps its deposit, and so stays out.
        if deposit.get("by") != old["depositor_id"] or deposit["url"] not in urls:
            deposits.append(deposit)
        elif "priority" in deposit:
            deposits.append({"url": deposit["url"], "priority": deposit["priority"]})
    return {"depositor_id": None, "deposits": deposits}


def taken_over(
    depositor: Depositor | None, old: Record, moves: MoveRules, given: Collection[str] = ()
) -> Record:
    """Return the values that hand an unowned name to a depositor that `takes_over`, or else {}."""
    if depositor and depositor.takes_over and old["depositor_id"] is None:
        return handed_to(depositor, old, moves, given)
    return {}
