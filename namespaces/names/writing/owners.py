"""Pass a name, with its addresses, from the maintainers to a repository or back.

A name's `depositor_id` says whose it is. Only that repository and the maintainers can change it.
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
    """Return `depositor_id` and `deposits` once a name of the maintainers is a repository's.

    It gets those of the maintainers' addresses that are its own, so that it can replace them. A
    copy elsewhere stays theirs. `given` has the addresses that it is writing now, if any.
    """
    depositor = moves.widened(depositor)
    urls = [as_uri(url) for url in old["urls"]]
    deposits = {each["url"]: each for each in old["deposits"]}
    theirs = [url for url in urls if "by" not in deposits.get(url, {})]
    if depositor.starts:
        passing = [url for url in theirs if is_allowed(url, depositor)]
    else:
        # Readers have been sent to the first one, so that is where the repository is, or was.
        hosts = {host_of(url) for url in (*theirs[:1], *given, depositor.source)}
        passing = [url for url in theirs if host_of(url) in hosts]
    for url in passing:
        deposits[url] = deposits.pop(url, {"url": url}) | {"by": depositor.pk}
    return {"depositor_id": depositor.pk, "deposits": list(deposits.values())}


def taken_back(old: Record) -> Record:
    """Return `depositor_id` and `deposits` once a repository's name is the maintainers'."""
    urls, deposits = [as_uri(url) for url in old["urls"]], []
    for each in old["deposits"]:
        # An address that a maintainer has removed keeps its deposit, and so stays out.
        if each.get("by") != old["depositor_id"] or each["url"] not in urls:
            deposits.append(each)
        elif "priority" in each:
            deposits.append({"url": each["url"], "priority": each["priority"]})
    return {"depositor_id": None, "deposits": deposits}


def taken_over(
    depositor: Depositor | None, old: Record, moves: MoveRules, given: Collection[str] = ()
) -> Record:
    """Return what a write changes by taking a name over, or nothing if it takes none over."""
    if depositor and depositor.takes_over and old["depositor_id"] is None:
        return handed_to(depositor, old, moves, given)
    return {}
